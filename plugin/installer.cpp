#include "plugin/installer.h"

#include <algorithm>
#include <cerrno>

#include "plugin/errors.h"

namespace swb {
namespace {

constexpr std::size_t kMaxNextHops = 4096;
/// A binding label and an IP route, or a transit label and a detour's.
constexpr std::size_t kSpareEntriesPerLsp = 2;
constexpr std::size_t kSpareChanges = 256;
/// Linux gives the loopback device this index in every network namespace.
constexpr shim::Adjacency kLoopback{1};

static_assert(LabelBranches::kMost <= shim::Fan::kMostBranches && HoseOptions::kSlots <= shim::Fan::kMostWeight &&
              Spread::kMostSlots <= shim::Fan::kMostWeight);

/// Whether `link` leads to `neighbor`, directly or across a LAN.
bool isInUse(const Topology& topology, std::string_view link, std::string_view neighbor) {
  const LinkId id = topology.findLink(link);
  if (id == LinkId::none || !topology.skipReason(id).empty()) return false;
  const Graph& graph = topology.graph();
  const auto reaches = [&](ArcId arc) { return topology.node(graph.head(arc)).name == neighbor; };
  return std::ranges::any_of(std::array{forwardArc(id), reverseOf(forwardArc(id))}, [&](ArcId arc) {
    return topology.isLan(graph.head(arc)) ? std::ranges::any_of(graph.out(graph.head(arc)), reaches) : reaches(arc);
  });
}

shim::Key keyOf(const TableRow& row) { return row.prefix ? swb::keyOf(*row.prefix) : swb::keyOf(row.entry.in); }

}  // namespace

void KeyName::printTo(Text& text) const {
  if (key.isLabel()) {
    text.add(raw(key.label()));
  } else {
    text.add(Prefix{key.address().value, key.length()});
  }
}

Installer::Installer(Memory& memory, const swb_config& config)
    : memory_(memory),
      spareEntries_(config.spare_lsps * kSpareEntriesPerLsp),
      callbacks_(config),
      socket_(config.netlink_send == nullptr ? makeOwned<shim::NetlinkSocket>(memory) : nullptr),
      fib_(socket_ ? static_cast<shim::Transport&>(*socket_) : callbacks_,
           static_cast<std::uint8_t>(config.route_protocol), &memory),
      steering_(memory, fib_),
      nextHops_(1, NextHop{String(memory), String(memory)}, memory),
      changes_(memory),
      prepared_(memory),
      retiring_(memory) {
  fib_.bind(fib_.addNextHop(), kLoopback);
}

std::optional<shim::NextHopId> Installer::findNextHop(std::string_view link, std::string_view neighbor) const {
  for (const shim::NextHopId id : nextHops_.ids()) {
    if (nextHops_[id].link == link && nextHops_[id].neighbor == neighbor) return id;
  }
  return std::nullopt;
}

std::optional<shim::NextHopId> Installer::boundNextHop(std::string_view link, std::string_view neighbor) const {
  const auto id = findNextHop(link, neighbor);
  return id && fib_.adjacency(*id).ifindex != 0 ? id : std::nullopt;
}

std::optional<shim::NextHopId> Installer::idleNextHop() const {
  if (!changes_.empty()) return std::nullopt;
  for (const shim::NextHopId id : nextHops_.ids()) {
    if (fib_.adjacency(id).ifindex == 0 && !steering_.uses(id)) return id;
  }
  return std::nullopt;
}

void Installer::bind(std::string_view link, std::string_view neighbor, shim::Adjacency adjacency) {
  std::optional<shim::NextHopId> id = findNextHop(link, neighbor);
  if (!id) {
    if (adjacency.ifindex == 0) return;
    NextHop fresh{String(link, memory_), String(neighbor, memory_)};
    if (nextHops_.size() > kMaxNextHops) id = idleNextHop();
    if (id) {
      fib_.revert(*id);
      nextHops_[*id] = std::move(fresh);
    } else {
      checkCount("next hops", nextHops_.size(), kMaxNextHops);
      makeRoom(nextHops_, 1);
      id = fib_.addNextHop();
      nextHops_.push_back(std::move(fresh));
    }
  }
  fib_.bind(*id, adjacency);
  fib_.flush();
}

std::size_t Installer::setDown(std::string_view link, std::string_view neighbor, bool down) {
  std::size_t failed = 0;
  bool found = false;
  for (const shim::NextHopId id : nextHops_.ids()) {
    if (id == kToSelf || nextHops_[id].link != link || (!neighbor.empty() && nextHops_[id].neighbor != neighbor))
      continue;
    found = true;
    failed += down ? fib_.repair(id) : fib_.revert(id);
  }
  if (!steering_.setDown(link, neighbor, down) && !found) {
    throw StatusError(SWB_ERR_NOT_FOUND, "this router has no such next hop on link ", Quoted{link});
  }
  return failed + (steering_.steer() ? fib_.flush() : 0);
}

shim::Route Installer::handOver(shim::Key key, const shim::Fan& fan) {
  if (fan.size() == 1) return {key, {kToSelf, {fan.label(0)}}};
  return {key, {kToSelf}, std::nullopt, fan};
}

shim::Action Installer::actionOf(const Topology& topology, const LabelAction& action) {
  shim::Action out{kToSelf};
  if (action.arc != ArcId::none) {
    const std::string_view link = topology.link(action.arc).name;
    const auto nextHop = findNextHop(link, topology.node(action.neighbor).name);
    if (!nextHop) throw InternalError("the plan uses link ", Quoted{link}, ", which has no next hop");
    out.nextHop = *nextHop;
  }
  for (const Label label : action.labels()) out.labels.append(shim::Label{raw(label)});
  return out;
}

std::optional<shim::Action> Installer::actionOf(const Topology& topology, const std::optional<LabelAction>& action) {
  return action ? std::optional(actionOf(topology, *action)) : std::nullopt;
}

shim::Route Installer::routeOf(const Topology& topology, const TableRow& row) {
  if (row.entry.branches.all().empty()) {
    return {keyOf(row), actionOf(topology, row.entry.primary), actionOf(topology, row.entry.backup)};
  }
  shim::Fan fan;
  for (const auto [label, weight] : row.entry.branches.all()) fan.add(shim::Label{raw(label)}, weight);
  return handOver(keyOf(row), fan);
}

Installer::Change Installer::changeOf(const Plan& plan, const TableRow& row) {
  const Topology& topology = plan.topology();
  Change change{routeOf(topology, row), row.entry.role == LabelEntry::Role::ingress ? Kind::ingress : Kind::transit, 0};
  plan.entryMaker().forEachWatch(row.entry, [&](const LabelWatch& watch) {
    steering_.addWatch(change.watches, change.route, topology.link(watch.arc).name, topology.node(watch.neighbor).name,
                       actionOf(topology, watch.backup));
  });
  return change;
}

void Installer::want(Vec<Change> table) {
  const std::size_t rows = table.size();
  std::size_t fresh = 0;
  for (Change& change : table) {
    change.order = order_++;
    fresh += fib_.find(change.route.key) == nullptr ? 1 : 0;
  }
  std::size_t cursor = 0;
  while (const shim::Route* route = fib_.nextRoute(cursor)) {
    const auto keyOfChange = [](const Change& change) { return change.route.key; };
    if (!std::ranges::binary_search(std::span(table).first(rows), route->key, {}, keyOfChange)) {
      table.push_back({{route->key}, Kind::erase, order_++});
    }
  }
  table.reserve(kSpareChanges);
  prepared_.reserve(kSpareChanges);
  retiring_.reserve(kSpareChanges);
  fib_.reserve(fresh + spareEntries_);
  changes_ = std::move(table);
  wanting_ = replaced_ = true;
  ownPlan_ = false;
}

void Installer::want(const Plan& plan, NodeId router) {
  Vec<Change> table(memory_);
  if (router != NodeId::none) {
    const Table own(memory_, plan, router);
    for (const TableRow& row : own.rows) table.push_back(changeOf(plan, row));
  }
  if (switchesUpstream(plan.options().scheme)) steering_.reserve(spareEntries_ / kSpareEntriesPerLsp);
  std::sort(table.begin(), table.end());
  want(std::move(table));
  ownPlan_ = true;
}

template <class Item>
void Installer::prepare(const Plan& plan, NodeId router, const Item* before, const Item* after) {
  prepared_.clear();
  retiring_.clear();
  if (after != nullptr) {
    forEachRow(plan, *after, router, [&](const TableRow& row) { prepared_.push_back(changeOf(plan, row)); });
  }
  if (before != nullptr)
    forEachRow(plan, *before, router, [&](const TableRow& row) { retiring_.push_back(keyOf(row)); });
  const std::size_t rows = prepared_.size() + retiring_.size();
  if (changes_.size() + rows > changes_.capacity()) keepLatestChanges();
  makeRoom(changes_, rows);
  if (after != nullptr) fib_.reserve(changes_.size() + rows);
}

template void Installer::prepare(const Plan&, NodeId, const Lsp*, const Lsp*);
template void Installer::prepare(const Plan&, NodeId, const PlacedTree*, const PlacedTree*);

void Installer::follow(const Plan& plan, NodeId router) noexcept {
  for (const shim::Key key : retiring_) {
    if (!key.isLabel() || !plan.labels().inUse(router, idAt<Label>(raw(key.label()))))
      changes_.push_back({{key}, Kind::erase, order_++});
  }
  for (Change& change : prepared_) changes_.emplace_back(std::move(change)).order = order_++;
  prepared_.clear();
}

void Installer::keepLatestChanges() {
  std::sort(changes_.begin(), changes_.end());
  const auto latest = std::unique(changes_.rbegin(), changes_.rend(),
                                  [](const Change& x, const Change& y) { return x.route.key == y.route.key; });
  changes_.erase(changes_.begin(), latest.base());
}

std::uint32_t Installer::stageOf(const Change& change) const {
  const shim::Key key = change.route.key;
  if (change.kind == Kind::erase) return key.isLabel() ? SWB_STAGE_BREAK : SWB_STAGE_SWITCH;
  const bool fresh = fib_.find(key) == nullptr && !fib_.holds(key);
  return change.kind == Kind::transit && fresh ? SWB_STAGE_MAKE : SWB_STAGE_SWITCH;
}

void Installer::send(std::uint32_t stage, bool labels) {
  auto kept = changes_.begin();
  for (Change& change : changes_) {
    if (change.route.key.isLabel() != labels || stageOf(change) != stage) {
      if (&*kept != &change) *kept = std::move(change);
      ++kept;
    } else if (change.kind == Kind::erase) {
      steering_.erase(change.route.key);
    } else {
      steering_.set(change.route, std::move(change.watches));
    }
  }
  changes_.erase(kept, changes_.end());
}

int Installer::advance(std::uint32_t stage) noexcept {
  if (!wanting_) return 0;
  // Routes of ours from an earlier run keep forwarding until they are replaced, or until the last stage.
  if (!adopted_) {
    const int result = fib_.adopt();
    adopted_ = result == 0 || result == EINPROGRESS;
    if (!adopted_) return result;
  }
  keepLatestChanges();
  for (std::uint32_t now = SWB_STAGE_MAKE; now <= stage; ++now) {
    // Labels first, as a prefix may lead to one.
    send(now, true);
    send(now, false);
  }
  if (stage == SWB_STAGE_BREAK && std::exchange(replaced_, false)) steering_.forgetUnwatched();
  if (stage == SWB_STAGE_BREAK && fib_.counts().orphans != 0) fib_.removeOrphans();
  fib_.flush();
  return 0;
}

bool Installer::anyHopDown(const Topology& topology, Text& why) const {
  why.set();
  const auto check = [&](std::string_view link, std::string_view neighbor) {
    if (!isInUse(topology, link, neighbor)) return;
    why.set("the next hop on link ", Quoted{link}, " is down, and the plan covers no second failure");
  };
  for (const shim::NextHopId id : nextHops_.ids()) {
    if (fib_.isDown(id)) check(nextHops_[id].link, nextHops_[id].neighbor);
  }
  steering_.forEachDown(check);
  return !why.empty();
}

bool Installer::isSet(const Plan& plan, const TableRow& row) {
  const Topology& topology = plan.topology();
  const shim::Route* known = steering_.find(keyOf(row));
  bool same = known != nullptr && *known == routeOf(topology, row);
  std::span<const Steering::Watch> rest = steering_.watchesOf(keyOf(row));
  plan.entryMaker().forEachWatch(row.entry, [&](const LabelWatch& watch) {
    const Steering::Hop* hop = steering_.findHop(topology.link(watch.arc).name, topology.node(watch.neighbor).name);
    same = same && !rest.empty() && rest[0].hop == hop &&
           (watch.backup ? rest[0].backup == actionOf(topology, *watch.backup) : !rest[0].backup);
    if (same) rest = rest.subspan(1);
  });
  return same && rest.empty();
}

bool Installer::confirmsAll(const Topology& topology, Text& why) const {
  if (anyHopDown(topology, why)) return false;
  const shim::Counts counts = fib_.counts();
  if (counts.failed != 0) {
    why.set("some of this router's entries have failed");
  } else if (!ownPlan_ || !changes_.empty() || counts.pending != 0) {
    why.set("some of this router's entries are not yet in the kernel");
  }
  return why.empty();
}

bool Installer::confirms(const Plan& plan, NodeId router, const Lsp& lsp, Text& why) {
  if (anyHopDown(plan.topology(), why)) return false;
  forEachRow(plan, lsp, router, [&](const TableRow& row) {
    const KeyName name{keyOf(row)};
    const shim::Status status = fib_.status(name.key);
    if (status.state == shim::State::Failed) {
      why.set("entry ", name, " failed: ", Errno{status.error}, status.text.empty() ? "" : ": ", status.text);
    } else if (why.empty() && (status.state != shim::State::Installed || !isSet(plan, row))) {
      why.set("entry ", name, " is not yet in the kernel");
    } else if (why.empty() && status.backupUnbound) {
      why.set("the backup of entry ", name, " has no next hop");
    }
  });
  return why.empty();
}

}  // namespace swb
