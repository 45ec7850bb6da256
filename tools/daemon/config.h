#pragma once

#include <swb_daemon/files.capnp.h>
#include <switchback/switchbackd.capnp.h>

#include <array>
#include <string>

#include "tools/daemon/frozen.h"
#include "tools/formats/json_reader.h"

namespace swb::daemon {

/// A configuration file and its network file, both found valid.
struct Settings {
  std::string path;
  /// With the defaults filled in, paths absolute, and the daemon's own router among the planner's.
  Frozen<files::Config> config;
  Frozen<switchback::schema::Network> network;
  /// In which the router's RSVP finds paths.
  Frozen<switchback::schema::Network> teDatabase;
};

/// Throws InputError.
Settings readSettings(const std::string& path, const tools::Warn& warn);

/// Throws unless a running daemon can go from one to the other.
void checkReloadable(const Settings& running, const Settings& next);

using Ipv4 = std::array<uint8_t, 4>;
/// 0.0.0.0 if it is no address.
Ipv4 parseIpv4(const char* text);

}  // namespace swb::daemon
