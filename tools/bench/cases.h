#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "tools/formats/network_file.h"

namespace swb::tools {

/// The reference cases, which lie beside the checkout.
std::filesystem::path casesDir();

NetworkFile readCase(const std::string& file);

/// An engine that plans on the calling thread.
switchback::Engine singleThreadedEngine();

/// Means over the cases that optima.tsv lists for a scheme, each planned with --strict.
struct RevenueShares {
  int cases = 0;
  double ofOptimum = 0;
  double paperOfOptimum = 0;
  double ofPaper = 0;
  double leastOfPaper = 0;  ///< Not a mean: the worst case.
};

RevenueShares measureRevenue(std::string_view scheme);

}  // namespace swb::tools
