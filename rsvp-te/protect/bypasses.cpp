#include "rsvp-te/protect/bypasses.h"

#include <algorithm>

namespace swb {

Bypasses::Bypass* Bypasses::find(const Route& route, const Backup& backup) {
  for (Bypass& bypass : byArc_[route.arcs[backup.hop]]) {
    if (std::ranges::equal(bypass.path, route.path(backup))) return &bypass;
  }
  return nullptr;
}

void Bypasses::add(const Route& route) {
  for (const Backup& backup : route.backups) {
    if (find(route, backup) != nullptr) continue;
    const Path path = route.path(backup);
    byArc_[route.arcs[backup.hop]].push_back({Vec<ArcId>(path.begin(), path.end(), byArc_.get_allocator()), 0});
  }
  for (const Backup& backup : route.backups) ++find(route, backup)->users;
}

void Bypasses::remove(const Route& route) {
  for (const Backup& backup : route.backups) --find(route, backup)->users;
}

void Bypasses::sweep(const Route& route) {
  for (const Backup& backup : route.backups) {
    std::erase_if(byArc_[route.arcs[backup.hop]], [](const Bypass& bypass) { return bypass.users == 0; });
  }
}

void Bypasses::sort(const Route& route) {
  for (const Backup& backup : route.backups) std::ranges::sort(byArc_[route.arcs[backup.hop]], {}, &Bypass::path);
}

}  // namespace swb
