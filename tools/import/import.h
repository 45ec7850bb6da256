// A network from files of any format, which their content tells.
#pragma once

#include <optional>

#include "tools/formats/network_file.h"

namespace swb::tools {

struct ImportOptions {
  std::vector<std::string> more{};   ///< Files that add to the first.
  std::optional<double> capacity{};  ///< For the links that have none. These three are Mbit/s.
  std::optional<double> mesh{};
  std::optional<double> gravity{};
};

/// Throws InputError.
NetworkFile importNetwork(const std::string& path, const ImportOptions& options, const Warn& warn);

}  // namespace swb::tools
