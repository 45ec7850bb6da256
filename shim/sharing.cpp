#include "shim/sharing.h"

#include <algorithm>
#include <utility>

namespace swb::shim {
namespace {

std::uint32_t bytesOf(const LabelStack& labels) { return 4 * static_cast<std::uint32_t>(labels.size()); }

}  // namespace

Sharing::Sharing(Fib& fib, const Monitor* monitor, const Settings& settings, std::pmr::memory_resource* memory)
    : fib_(fib),
      monitor_(monitor),
      mode_(settings.mode),
      names_(memory),
      stage_(fib, settings.firstPrivate, mode_ == RepairMode::TwoStage ? settings.privateCount : 0, memory) {
  if (settings.watched) {
    gates_.emplace(fib, *monitor, settings.protocol, mode_ == RepairMode::Gate ? Gates::kMost : 0, memory);
  }
}

void Sharing::reserveNextHops(std::size_t count) {
  if (count > names_.size()) names_.resize(count);
}

void Sharing::set(const Route& route) {
  if (mode_ == RepairMode::Batch) return fib_.set(route);
  const Group before = fib_.formOf(route.key).group;
  fib_.set(route, join(route));
  leave(before);
}

void Sharing::erase(Key key) noexcept {
  leave(fib_.formOf(key).group);
  fib_.erase(key);
}

void Sharing::setDown(NextHopId nextHop, bool down) {
  if (gates_) gates_->setDown(nextHop, down);
  down ? fib_.repair(nextHop) : fib_.revert(nextHop);
}

bool Sharing::backsUp(NextHopId primary, NextHopId backup) const {
  return (gates_ && gates_->backsUp(primary, backup)) || fib_.backsUp(primary, backup);
}

Status Sharing::status(Key key) const {
  Status own = fib_.status(key);
  const std::optional<Relay> relay = fib_.formOf(key).relay;
  if (relay && own.state == State::Installed && fib_.status(Key::ofLabel(relay->labels[0])).state != own.state) {
    own.state = State::Pending;
  }
  return own;
}

void Sharing::reshape() {
  reshaped_ = mode_ != RepairMode::Batch;
  mendGates(true);
}

void Sharing::mendGates(bool all) {
  if (gates_) gates_->mend(all);
}

// Setting the routes again can fail some, or claim a label, and so call for another round.
void Sharing::tend() {
  constexpr int kMostRounds = 3;
  for (int round = 0; round < kMostRounds && mode_ != RepairMode::Batch; ++round) {
    bool outdated = std::exchange(reshaped_, false);
    if (stage_.takeChange()) outdated = true;
    if (mode_ == RepairMode::Gate && gates_) {
      // A binding label may have failed, or recovered.
      const bool newFailures = std::exchange(failuresEver_, fib_.failuresEver()) != fib_.failuresEver();
      const bool otherCount = std::exchange(failed_, fib_.counts().failed) != fib_.counts().failed;
      if (gates_->takeChange() || newFailures || otherCount) outdated = true;
    }
    if (!outdated) return;
    std::size_t cursor = 0;
    while (const Route* wanted = fib_.nextRoute(cursor)) {
      if (!wanted->backup || isPrivate(wanted->key)) continue;
      const Route route = *wanted;
      const Form before = fib_.formOf(route.key);
      const Form form = join(route);
      // Not if it is the same, which would retry a route that has failed.
      if (form != before) fib_.set(route, form);
      leave(before.group);
    }
    fib_.flush();
  }
}

void Sharing::collect() {
  if ((mode_ == RepairMode::Batch && !gates_) || fib_.holdsOutdated()) return;
  stage_.collect();
  if (gates_) gates_->collect();
  if (fib_.counts().pending == 0) return;
  fib_.flush();
  if (!fib_.holdsOutdated()) stage_.collect();
}

Form Sharing::join(const Route& route) {
  if (!route.backup || isLoopback(route.primary.nextHop)) return {};
  Form form;
  if (mode_ == RepairMode::TwoStage) {
    form = stage_.join(route, names_);
  } else if (isLoopback(route.backup->nextHop) || !gates_) {
    return {};
  } else if (route.key.isLabel()) {
    form = gates_->join(route, names_);
  } else if (route.binding && handsOver(route)) {
    form.relay = Relay{{*route.binding}};
  }
  if (form.relay && !route.key.isLabel()) form.relay->mtu = mtuOf(route, form.relay->labels);
  return form;
}

void Sharing::leave(Group group) {
  if (group == Group::None) return;
  if (mode_ == RepairMode::TwoStage) {
    stage_.leave(group);
  } else if (gates_) {
    gates_->leave(group);
  }
}

// An IPv4 route cannot name a link-layer address, so it borrows the gates of its binding label.
bool Sharing::handsOver(const Route& route) const {
  const Key binding = Key::ofLabel(route.binding.value_or(kExplicitNull));
  return fib_.find(binding) != nullptr && fib_.status(binding).state != State::Failed;
}

// The loopback's MTU would let through packets that the second lookup drops without ICMP. The route stays as it is in a
// repair, so it admits only what fits both actions.
std::uint32_t Sharing::mtuOf(const Route& route, const LabelStack& relayed) const {
  std::uint32_t mtu = 0;
  for (const Action& action : {route.primary, route.backup.value_or(route.primary)}) {
    const std::uint32_t device = monitor_->reach(action.nextHop).mtu;
    if (device <= bytesOf(action.labels)) continue;
    const std::uint32_t fits = device - bytesOf(action.labels) + bytesOf(relayed);
    mtu = mtu == 0 ? fits : std::min(mtu, fits);
  }
  constexpr std::uint32_t kMostMtu = 65520;  // Linux cuts a route's to this
  return std::min(mtu, kMostMtu);
}

}  // namespace swb::shim
