#pragma once

#include <switchback/switchback.capnp.h>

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
  struct Place {
    uint32_t file;
    uint32_t line;  ///< 0 for an item that was generated.
  };
  struct Places {
    std::vector<std::string> files;
    std::map<std::string, std::vector<Place>> items;  ///< By the name of their list.
  };

  /// These two throw InputError.
  NetworkFile(Input input, const Warn& warn);
  NetworkFile(const JsonDocument& document, const Warn& warn);
  NetworkFile(switchback::schema::Network::Reader network, Places places, const Warn& warn);

  [[nodiscard]] const Places& places() const { return places_; }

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
  void warnOfSimilarNames(const Warn& warn) const;
  [[noreturn]] void failAtItem(const std::string& cause) const;

  Places places_;
  FlatMessage message_;
  switchback::Bytes update_;
};

}  // namespace swb::tools
