#include "plugin/installer.h"

#include <algorithm>
#include <cerrno>

#include "plugin/errors.h"

namespace swb {
namespace {

/// A binding label and an IP route, or a transit label and a detour's.
constexpr std::size_t kSpareEntriesPerLsp = 2;
constexpr std::size_t kSpareChanges = 256;

static_assert(LabelBranches::kMost <= shim::Fan::kMostBranches && HoseOptions::kSlots <= shim::Fan::kMostWeight &&
              Spread::kMostSlots <= shim::Fan::kMostWeight);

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
      config_(config),
      spareEntries_(config.spare_lsps * kSpareEntriesPerLsp),
      kernel_(memory, config),
      fib_(kernel_.fib),
      steering_(memory, fib_, kernel_.sharing),
      repairer_(memory, config, kernel_, steering_),
      changes_(memory),
      prepared_(memory),
      retiring_(memory),
      signalledKeys_(memory) {}

std::optional<shim::NextHopId> Installer::boundNextHop(std::string_view link, std::string_view neighbor) const {
  const auto id = repairer_.find(link, neighbor);
  return id && repairer_.isBound(*id) ? id : std::nullopt;
}

void Installer::bind(std::string_view link, std::string_view neighbor, shim::Adjacency adjacency) {
  repairer_.bind(link, neighbor, adjacency, changes_.empty());
  fib_.flush();
  tidy();
}

std::size_t Installer::setDown(std::string_view link, std::string_view neighbor, bool down) {
  const std::size_t before = fib_.failuresEver();
  repairer_.report(link, neighbor, down);
  kernel_.sharing.tend();
  return fib_.failuresEver() - before;
}

shim::Route Installer::handOver(shim::Key key, const shim::Fan& fan) {
  if (fan.size() == 1) return {key, {kToSelf, {fan.label(0)}}};
  return {key, {kToSelf}, std::nullopt, fan};
}

shim::Action Installer::actionOf(const Topology& topology, const LabelAction& action) {
  shim::Action out{kToSelf};
  if (action.arc != ArcId::none) {
    const std::string_view link = topology.link(action.arc).name;
    const auto nextHop = repairer_.find(link, topology.node(action.neighbor).name);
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
    return {keyOf(row),
            actionOf(topology, row.entry.primary),
            actionOf(topology, row.entry.backup),
            {},
            row.importance,
            row.prefix ? std::optional(shim::Label{raw(row.entry.in)}) : std::nullopt};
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
    if (!isPrivate(route->key) && !isSignalled(route->key) &&
        !std::ranges::binary_search(std::span(table).first(rows), route->key, {}, keyOfChange)) {
      table.push_back({{route->key}, Kind::erase, order_++});
    }
  }
  table.reserve(kSpareChanges);
  prepared_.reserve(kSpareChanges);
  retiring_.reserve(kSpareChanges);
  kernel_.sharing.reserve(fresh + spareEntries_);
  changes_ = std::move(table);
  wanting_ = replaced_ = true;
}

void Installer::want(const Plan& plan, NodeId router) {
  Vec<Change> table(memory_);
  for (const Table own(memory_, plan, router, RouterIndex(memory_, plan, router).at(router));
       const TableRow& row : own.rows)
    table.push_back(changeOf(plan, row));
  if (switchesUpstream(plan.options().scheme)) steering_.reserve(spareEntries_ / kSpareEntriesPerLsp);
  std::sort(table.begin(), table.end());
  want(std::move(table));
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
  if (after != nullptr) kernel_.sharing.reserve(changes_.size() + rows);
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

void Installer::forgetUnwantedHops() noexcept {
  for (const Change& change : changes_) Steering::spare(change.watches);
  steering_.forgetUnwatched();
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
      if (!isSignalled(change.route.key)) steering_.erase(change.route.key);
    } else {
      signalledKeys_.erase(change.route.key);
      steering_.set(change.route, std::move(change.watches));
    }
  }
  changes_.erase(kept, changes_.end());
}

// Routes of ours from an earlier run keep forwarding until they are replaced, or until the last stage.
int Installer::adoptOnce() {
  if (adopted_ && !dumpFailed()) return 0;
  repairer_.lookAround();
  startReconciling(true);
  if (dumpFailed()) return fib_.dumpResult();
  adopted_ = true;
  return 0;
}

int Installer::advance(std::uint32_t stage) noexcept {
  if (!wanting_) return 0;
  if (const int error = adoptOnce()) return error;
  repairer_.reconsider();
  kernel_.sharing.tend();
  const std::size_t orphans = fib_.counts().orphans;
  keepLatestChanges();
  for (std::uint32_t now = SWB_STAGE_MAKE; now <= stage; ++now) {
    // Labels first, as a prefix may lead to one.
    send(now, true);
    send(now, false);
  }
  const bool inherits = fib_.counts().orphans < orphans;
  finished_ = stage == SWB_STAGE_BREAK;
  if (finished_ && std::exchange(replaced_, false)) steering_.forgetUnwatched();
  if (finished_) removeOrphans();
  // A dump confirms the inherited routes that are right already, so that they are not sent.
  if (inherits) {
    startReconciling(false);
  } else {
    fib_.flush();
  }
  repairer_.reconsider();
  tidy();
  return 0;
}

int Installer::reconcile() noexcept {
  repairer_.lookAround();
  startReconciling(false);
  tidy();
  return dumpFailed() ? fib_.dumpResult() : 0;
}

void Installer::work() noexcept {
  const bool mayRetry = repairer_.work();
  if (mayRetry && dumpFailed()) kernel_.monitor->news.routes = true;
  if (reconciliationDue() && fib_.dumpResult() != EINPROGRESS) {
    startReconciling(false);
  } else {
    fib_.receive();
  }
  tidy();
}

bool Installer::hasWork() const {
  return fib_.paused() || repairer_.hasWork() || (reconciliationDue() && fib_.dumpResult() != EINPROGRESS);
}

bool Installer::reconciliationDue() const { return adopted_ && kernel_.watched() && kernel_.monitor->news.routes; }

bool Installer::dumpFailed() const { return fib_.dumpResult() != 0 && fib_.dumpResult() != EINPROGRESS; }

void Installer::startReconciling(bool atOnce) {
  if (kernel_.monitor) kernel_.monitor->news.routes = false;
  restoring_ = true;
  atOnce ? fib_.adoptAtOnce() : fib_.adopt();
}

void Installer::tidy() {
  kernel_.sharing.tend();
  if (fib_.dumpResult() == 0 && fib_.counts().pending == 0) restoring_ = false;
  if (fib_.counts().pending == 0) revertsSettled_ = repairer_.reverts();
  if (finished_ && changes_.empty() && !replaced_ && fib_.dumpResult() == 0) {
    if (fib_.counts().orphans != 0) {
      removeOrphans();
      fib_.flush();
    }
    kernel_.sharing.collect();
    kernel_.sharing.tend();
  }
  if (const int error = kernel_.sharing.takeGateError()) {
    logTo(config_, SWB_LOG_WARNING, Text().add("a gate has failed, so its routes go in the batch: ", Errno{error}));
  }
}

}  // namespace swb
