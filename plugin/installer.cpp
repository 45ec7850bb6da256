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
      nextHops_(memory),
      changes_(memory) {}

std::optional<shim::NextHopId> Installer::findNextHop(std::string_view link, std::string_view neighbor) const {
  for (const shim::NextHopId id : nextHops_.ids()) {
    if (nextHops_[id].link == link && nextHops_[id].neighbor == neighbor) return id;
  }
  return std::nullopt;
}

shim::NextHopId Installer::nextHop(std::string_view link, std::string_view neighbor) {
  if (const auto known = findNextHop(link, neighbor)) return *known;
  checkCount("next hops", nextHops_.size() + 1, kMaxNextHops);
  NextHop fresh{String(link, memory_), String(neighbor, memory_)};
  makeRoom(nextHops_, 1);
  const shim::NextHopId id = fib_.addNextHop();
  nextHops_.push_back(std::move(fresh));
  return id;
}

bool Installer::isBound(std::string_view link, std::string_view neighbor) const {
  const auto id = findNextHop(link, neighbor);
  return id && fib_.adjacency(*id).ifindex != 0;
}

void Installer::bind(shim::NextHopId id, shim::Adjacency adjacency) {
  fib_.bind(id, adjacency);
  fib_.flush();
}

std::size_t Installer::setDown(std::string_view link, std::string_view neighbor, bool down) {
  std::size_t failed = 0;
  bool found = false;
  for (const shim::NextHopId id : nextHops_.ids()) {
    if (nextHops_[id].link != link || (!neighbor.empty() && nextHops_[id].neighbor != neighbor)) continue;
    found = true;
    failed += down ? fib_.repair(id) : fib_.revert(id);
  }
  if (!found) throw StatusError(SWB_ERR_NOT_FOUND, "this router has no such next hop on link ", Quoted{link});
  return failed;
}

shim::Action Installer::actionOf(const Topology& topology, const LabelAction& action) {
  shim::Action out{nextHop(topology.link(action.arc).name, topology.node(action.neighbor).name)};
  for (const Label label : action.labels()) out.labels.append(shim::Label{raw(label)});
  return out;
}

Installer::Change Installer::changeOf(const Topology& topology, const TableRow& row) {
  shim::Route route{keyOf(row), actionOf(topology, row.entry.primary)};
  if (row.entry.backup) route.backup = actionOf(topology, *row.entry.backup);
  return {route, row.entry.role == LabelEntry::Role::ingress ? Kind::ingress : Kind::transit, order_++};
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
  fib_.reserve(fresh + spareEntries_);
  changes_ = std::move(table);
  wanting_ = true;
}

void Installer::want(const Plan& plan, NodeId router) {
  Vec<Change> table(memory_);
  if (router != NodeId::none) {
    for (const TableRow& row : tableOf(memory_, plan, router)) table.push_back(changeOf(plan.topology(), row));
  }
  std::sort(table.begin(), table.end());
  want(std::move(table));
}

void Installer::prepare(const Plan& plan, NodeId router, const Lsp* before, const Lsp* after) {
  std::size_t rows = 0;
  if (before != nullptr) forEachRow(plan, *before, router, [&](const TableRow&) { ++rows; });
  if (after != nullptr) {
    forEachRow(plan, *after, router, [&](const TableRow& row) {
      changeOf(plan.topology(), row);  // so that its next hops exist
      ++rows;
    });
  }
  if (changes_.size() + rows > changes_.capacity()) keepLatestChanges();
  makeRoom(changes_, rows);
  if (after != nullptr) fib_.reserve(changes_.size() + rows);
}

void Installer::follow(const Plan& plan, NodeId router, const Lsp* before, const Lsp* after) noexcept {
  if (before != nullptr) {
    forEachRow(plan, *before, router, [&](const TableRow& row) {
      if (row.prefix || !plan.labels().inUse(router, row.entry.in))
        changes_.push_back({{keyOf(row)}, Kind::erase, order_++});
    });
  }
  if (after != nullptr) {
    forEachRow(plan, *after, router, [&](const TableRow& row) { changes_.push_back(changeOf(plan.topology(), row)); });
  }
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
    std::erase_if(changes_, [&](const Change& change) {
      if (stageOf(change) != now) return false;
      if (change.kind == Kind::erase) {
        fib_.erase(change.route.key);
      } else {
        fib_.set(change.route);
      }
      return true;
    });
  }
  if (stage == SWB_STAGE_BREAK && fib_.counts().orphans != 0) fib_.removeOrphans();
  fib_.flush();
  return 0;
}

bool Installer::confirms(const Plan& plan, NodeId router, const Lsp& lsp, Text& why) {
  const Topology& topology = plan.topology();
  for (const shim::NextHopId id : nextHops_.ids()) {
    if (!fib_.isDown(id)) continue;
    const LinkId link = topology.findLink(nextHops_[id].link);
    if (link == LinkId::none || !topology.skipReason(link).empty()) continue;
    why.set("the next hop on link ", Quoted{nextHops_[id].link}, " is down, and the plan covers no second failure");
    return false;
  }
  why.set();
  forEachRow(plan, lsp, router, [&](const TableRow& row) {
    const shim::Route wanted = changeOf(topology, row).route;
    const shim::Route* known = fib_.find(wanted.key);
    const shim::Status status = fib_.status(wanted.key);
    if (status.state == shim::State::Failed) {
      why.set("entry ", KeyName{wanted.key}, " failed: ", Errno{status.error}, status.text.empty() ? "" : ": ",
              status.text);
    } else if (why.empty() && (known == nullptr || *known != wanted || status.state != shim::State::Installed)) {
      why.set("entry ", KeyName{wanted.key}, " is not yet in the kernel");
    } else if (why.empty() && status.backupUnbound) {
      why.set("the backup of entry ", KeyName{wanted.key}, " has no next hop");
    }
  });
  return why.empty();
}

}  // namespace swb
