#pragma once

#include <capnp/dynamic.h>
#include <switchback/switchback.capnp.h>

#include <functional>
#include <string>
#include <switchback/switchback.hpp>

#include "tools/formats/json_writer.h"

namespace swb::tools {

/// What a report shows.
struct Page {
  std::string title;
  switchback::schema::Network::Reader network;
  switchback::schema::Loads::Reader loads;
  std::string violation;
  std::function<void(JsonWriter&)> writeOptions;
  std::string command{};  ///< The one that made the result.
  capnp::DynamicStruct::Reader result{};
  switchback::schema::Requests::Reader requests{};
  switchback::schema::Prices::Reader prices{};
  /// A RouterTable message. Unset if the labels are not known.
  std::function<switchback::Message(const char* router)> tableOf{};
};

/// One HTML file that needs nothing else. Its scripts draw it from JSON, so no name ever becomes markup.
std::string writePage(const Page& page);

}  // namespace swb::tools
