#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <switchback/switchback.hpp>
#include <vector>

#include "tools/formats/input.h"
#include "tools/formats/json_reader.h"
#include "tools/formats/message.h"

namespace swb::tools {

/// A network file as an Update message. Of the file itself it keeps only the line of each item.
class NetworkFile {
 public:
  /// Throws InputError.
  NetworkFile(Input input, const Warn& warn);

  /// Replaces whatever an engine knew with this network.
  [[nodiscard]] switchback::Bytes update() const { return update_; }

  /// Sends the update to an engine or a lab. What is wrong with it becomes an InputError at the item's line.
  template <class Target>
  void describeTo(Target& target) const {
    try {
      target.update(update_);
    } catch (const switchback::Error& error) {
      if (error.status() != SWB_ERR_INVALID) throw;
      failAtItem(error.what());
    }
  }

 private:
  NetworkFile(const JsonDocument& document, const Warn& warn);
  void warnOfSimilarNames(const Warn& warn) const;
  [[noreturn]] void failAtItem(const std::string& cause) const;

  std::string name_;
  FlatMessage message_;
  switchback::Bytes update_;
  std::map<std::string, std::vector<uint32_t>> itemLines_;
};

}  // namespace swb::tools
