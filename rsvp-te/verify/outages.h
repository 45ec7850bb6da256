#pragma once

#include <algorithm>

#include "rsvp-te/model/options.h"
#include "rsvp-te/topology/topology.h"

namespace swb {

/// The verifier's own reading of the failure model.
class Outages {
 public:
  Outages(Memory& memory, const Topology& topology, const Options& options);

  [[nodiscard]] std::size_t size() const { return all_.size(); }
  [[nodiscard]] Failure operator[](std::size_t index) const { return all_[index]; }
  [[nodiscard]] std::span<const std::uint32_t> of(ArcId arc) const { return byArc_[arc]; }

  [[nodiscard]] bool takesDown(Failure failure, ArcId arc) const {
    switch (failure.kind) {
      case Failure::Kind::link:
        return raw(linkOf(arc)) == failure.element;
      case Failure::Kind::arc:
        return raw(arc) == failure.element;
      case Failure::Kind::srlg:
        return std::ranges::count(topology_.srlgsOf(linkOf(arc)), idAt<SrlgId>(failure.element)) != 0;
      default:
        return raw(topology_.graph().tail(arc)) == failure.element ||
               raw(topology_.graph().head(arc)) == failure.element;
    }
  }

  /// Calls `visit` once with the index of each outage that takes down part of `path`.
  template <class Visit>
  void forEachOn(Path path, const Visit& visit) const {
    for (std::size_t i = 0; i < path.size(); ++i) {
      for (const std::uint32_t outage : byArc_[path[i]]) {
        const auto down = [&](ArcId earlier) { return takesDown(all_[outage], earlier); };
        if (std::ranges::none_of(path.first(i), down)) visit(outage);
      }
    }
  }

 private:
  const Topology& topology_;
  Vec<Failure> all_;
  IdVec<ArcId, Vec<std::uint32_t>> byArc_;
};

}  // namespace swb
