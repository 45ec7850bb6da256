#pragma once

#include <switchback/switchbackd.capnp.h>

#include <map>
#include <string>

#include "tools/daemon/frozen.h"
#include "tools/daemon/hops.h"

namespace swb::daemon {

namespace schema = switchback::schema;
using Table = Frozen<schema::RouterTable>;
/// By router.
using Tables = std::map<std::string, Table>;

/// Whether its router carries nothing of the plan. With RSVP, any router that has a link in use may carry a bypass.
inline bool isIdle(const Table& table) {
  for (const auto room : table->getRooms()) {
    if (!room.getSkipped()) return false;
  }
  return table->getEntries().size() == 0;
}

inline std::map<std::string, schema::Entry::Reader> entriesByKey(const Table& table) {
  std::map<std::string, schema::Entry::Reader> entries;
  for (const auto entry : table->getEntries()) entries.emplace(keyOf(entry), entry);
  return entries;
}

}  // namespace swb::daemon
