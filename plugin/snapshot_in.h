// The parts of reading a snapshot. Each throws InputError.
#pragma once

#include "plugin/snapshot_codes.h"

namespace swb {

PlanOptions readStored(stored::Options::Reader in);
SharedBrief readStored(Memory& memory, stored::Brief::Reader in);
/// `path` is scratch.
Request readStored(Memory& memory, const Place& place, stored::Request::Reader in, Vec<std::string_view>& path);
Vec<SiteSpec> readStored(Memory& memory, capnp::List<stored::Site>::Reader in);

/// `brief` is the snapshot's own.
Owned<Plan> readStoredPlan(Memory& memory, stored::Plan::Reader in, SharedTopology topology, const SharedBrief& brief,
                           const RestoreTerms& terms);

template <class Id>
Id checkedId(std::string_view what, std::uint32_t number, std::size_t count) {
  if (number >= count) throw InputError("there is no ", what, " ", number);
  return static_cast<Id>(number);
}

}  // namespace swb
