#include "rsvp-te/vpn_trees/hazards.h"

namespace swb {

Hazards::Hazards(Memory& memory, const FailureModel& failures, const Members& members)
    : memory_(memory),
      failures_(failures),
      members_(members),
      graph_(members.topology().graph()),
      known_(memory),
      latest_(graph_.arcCount() / 2, 0, memory),
      current_(memory),
      together_(memory),
      queue_(memory),
      seen_(graph_.nodeCount(), 0, memory) {}

bool Hazards::reachesAll(NodeId start, const Bans& bans) {
  seen_[start] = ++search_;
  queue_.assign(1, start);
  std::uint32_t found = members_.at(start).sites;
  for (std::size_t i = 0; i < queue_.size() && found < members_.all().sites; ++i) {
    for (const ArcId arc : graph_.out(queue_[i])) {
      const NodeId head = graph_.head(arc);
      if (seen_[head] == search_ || !bans.allows(arc)) continue;
      seen_[head] = search_;
      found += members_.at(head).sites;
      if (bans.transits(head)) queue_.push_back(head);
    }
  }
  return found == members_.all().sites;
}

NodeId Hazards::hubOf(const Bans& bans) {
  for (const NodeId site : members_.routers()) {
    if (bans.transits(site)) return reachesAll(site, bans) ? site : NodeId::none;
  }
  for (const ArcId arc : graph_.out(members_.routers()[0])) {
    if (bans.transits(graph_.head(arc)) && reachesAll(graph_.head(arc), bans)) return graph_.head(arc);
  }
  return NodeId::none;
}

const Hazard& Hazards::hazardOf(std::span<const LinkId> links) {
  std::size_t& place = latest_[links[0]];
  if (place < used_ && std::ranges::equal(known_[place]->links, links)) return *known_[place];
  if (used_ == known_.size()) known_.push_back(makeOwned<Hazard>(memory_, memory_));
  Hazard& hazard = *known_[place = used_++];
  hazard.links.assign(links.begin(), links.end());
  Vec<FailureId>& threats = hazard.threats;
  threats.clear();
  for (const LinkId link : links) {
    for (const ArcId arc : {forwardArc(link), reverseOf(forwardArc(link))})
      threats.insert(threats.end(), failures_.threats(arc).begin(), failures_.threats(arc).end());
  }
  const auto rank = [&](FailureId id) {
    const Failure::Kind kind = failures_[id].kind;
    return std::pair(kind == Failure::Kind::srlg ? 2 : kind == Failure::Kind::node ? 1 : 0, id);
  };
  std::ranges::sort(threats, {}, rank);
  threats.erase(std::unique(threats.begin(), threats.end()), threats.end());

  const auto tryFirst = [&](std::size_t count) {
    const NodeId hub = hubOf({failures_, members_, std::span(threats).first(count)});
    if (hub != NodeId::none) std::tie(hazard.avoided, hazard.hub) = std::pair(count, hub);
    return hub != NodeId::none;
  };
  hazard.avoided = 0;
  const auto own = std::ranges::count_if(threats, [&](FailureId id) { return rank(id).first == 0; });
  if (tryFirst(threats.size()) || !tryFirst(own)) return hazard;
  for (std::size_t i = own; i < threats.size(); ++i) {
    std::swap(threats[i], threats[hazard.avoided]);
    tryFirst(hazard.avoided + 1);
  }
  return hazard;
}

std::span<const Hazard* const> Hazards::of(std::span<const LinkId> tree) {
  const auto lanOf = [&](LinkId link) {
    for (const NodeId end : {graph_.tail(forwardArc(link)), graph_.head(forwardArc(link))}) {
      if (members_.topology().isLan(end)) return end;
    }
    return NodeId::none;
  };
  current_.clear();
  std::size_t complete = 0;
  for (const LinkId link : tree) {
    const NodeId lan = lanOf(link);
    together_.assign(lan == NodeId::none ? 1 : 0, link);
    for (const LinkId other : lan == NodeId::none ? std::span<const LinkId>() : tree) {
      if (lanOf(other) == lan) together_.push_back(other);
    }
    if (together_[0] != link) continue;
    const Hazard* hazard = current_.emplace_back(&hazardOf(together_));
    if (hazard->avoided == hazard->threats.size()) std::swap(current_[complete++], current_.back());
  }
  return current_;
}

}  // namespace swb
