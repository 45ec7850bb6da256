// The engine's calls on its router's kernel.
#include "plugin/engine.h"
#include "plugin/errors.h"
#include "plugin/messages_in.h"
#include "plugin/status_out.h"
#include "rsvp-te/model/limits.h"

namespace swb {

int Engine::fd() {
  if (!installer_) return notifier_.open({}, false);
  const bool timed =
      config_.clock == nullptr && ((config_.flags & SWB_CONFIG_WATCH_KERNEL) != 0 || config_.hold_down_ms != 0);
  return notifier_.open(installer_->fds(), timed);
}

void Engine::setNextHop(const swb_next_hop& nextHop) {
  const Place place{"swb_next_hop", Place::kAlone, ""};
  const std::string_view link = nameOf(nextHop.link);
  const std::string_view neighbor = nameOf(nextHop.neighbor);
  checkName(place, "link", link);
  checkName(place, "neighbor", neighbor);
  const auto address = shim::Ipv4::of(nextHop.address[0], nextHop.address[1], nextHop.address[2], nextHop.address[3]);
  if (nextHop.ifindex != 0 && address.value == 0) throw InputError(place, "address is 0.0.0.0");
  if (nextHop.ifindex > INT32_MAX) throw InputError(place, "ifindex is out of range");
  if (signaller_ && nextHop.ifindex != 0 && std::ranges::equal(nextHop.address, nextHop.local_address)) {
    throw InputError(place, "address and local_address are the same");
  }
  checkNumber(place, "bandwidth", nextHop.bandwidth, kMaxRate);

  const auto wasBound = installer().boundNextHop(link, neighbor);
  const shim::Adjacency before = wasBound ? installer_->fib().adjacency(*wasBound) : shim::Adjacency{};
  installer_->bind(link, neighbor, {nextHop.ifindex, nextHop.ifindex == 0 ? shim::Ipv4{} : address});
  // The speaker needs the id that binding gives. Binding a known next hop allocates nothing.
  Undo rebind([&] { installer_->bind(link, neighbor, before); });
  if (signaller_) signaller_->setHop(nextHop);
  rebind.dismiss();
  announceWork();
  if (wasBound.has_value() != (nextHop.ifindex != 0) && backlog_.topology()->findLink(link) != LinkId::none) {
    nextHopsChanged_ = true;
    overtakeJob();
  }
}

void Engine::loadTable(MessageIn& table) {
  const auto root = table.getRoot<switchback::schema::RouterTable>();
  Undo forget([&own = installer()] { own.forgetUnwantedHops(); });
  Vec<Installer::Change> entries = readTable(memory_, root, router_, grantedLabels(), *installer_);
  Owned<SignalTable> signals = signaller_ ? readSignals(memory_, root, grantedLabels(), entries) : nullptr;
  if (!signaller_ && root.getTunnels().size() + root.getGrants().size() != 0) {
    throw InputError("the table is for a router that speaks RSVP");
  }
  installer_->want(std::move(entries));
  forget.dismiss();
  if (signaller_) signaller_->want(std::move(signals));
  loadsTables_ = true;
  overtakeJob();
  planAwaited_ = false;
  sync();
}

// A misspelt name, or a plan before the first update, must not cost the routes of an earlier run.
void Engine::wantEntries(const Plan* plan, NodeId self) {
  if (self != NodeId::none) {
    installer_->want(*plan, self);
  } else if (self_ != NodeId::none) {
    installer_->want(Vec<Installer::Change>(memory_));
  }
}

void Engine::sync() {
  if (!installer_ || (config_.flags & SWB_CONFIG_STAGED_INSTALL) != 0) return;
  if (const int error = installer_->advance(SWB_STAGE_BREAK)) {
    logTo(config_, SWB_LOG_ERROR, Text().add("nothing is installed: cannot read the kernel's routes: ", Errno{error}));
  }
  if (signaller_) signaller_->advance(SWB_STAGE_BREAK);
  announceWork();
}

void Engine::announceWork() {
  if (installer_->fib().counts().failed != 0) notifier_.raise();
  scheduleWork();
}

void Engine::scheduleWork() {
  if (installer_->hasWork()) notifier_.raise();
  notifier_.raiseAt(installer_->repairer().nextDeadline());
}

void Engine::install(std::uint32_t stage) {
  if (stage < SWB_STAGE_MAKE || stage > SWB_STAGE_BREAK) throw InputError("unknown stage ", stage);
  installer().fib().retryFailed();
  if (const int error = installer_->advance(stage)) {
    throw StatusError(SWB_ERR_SYSTEM, "cannot read the kernel's routes: ", Errno{error});
  }
  // Second, so that an entry which takes over a tunnel's label or prefix leaves no gap.
  if (signaller_) signaller_->advance(stage);
  announceWork();
  // An entry that its dead device refuses must not hold up the plan that replaces it.
  if (const std::size_t failed = installer_->fib().counts().failed - installer_->fib().failedOnDownHops()) {
    throw StatusError(SWB_ERR_SYSTEM, "entries failed: ", failed, "; the events name them");
  }
}

void Engine::setDown(std::string_view link, std::string_view neighbor, bool down) {
  const std::size_t failed = installer().setDown(link, neighbor, down);
  announceWork();
  if (failed != 0) throw StatusError(SWB_ERR_SYSTEM, "entries failed: ", failed, "; the events name them");
}

void Engine::reconcile() {
  const int error = installer().reconcile();
  announceWork();
  if (error != 0) throw StatusError(SWB_ERR_SYSTEM, "cannot read the kernel's routes: ", Errno{error});
}

Owned<swb_message> Engine::exportRouterStatus() { return writeStatus(memory_, installer(), signaller_.get()); }

Owned<swb_message> Engine::exportSessions() { return writeSessions(memory_, signaller(), installer_->repairer()); }

Time Engine::runSignalling(Time now) {
  const Time deadline = signaller().run(now);
  announceWork();
  if (signaller_->hasEvent()) notifier_.raise();
  return deadline;
}

bool Engine::takeKernelEvent(swb_event& event) {
  installer_->work();
  const auto move = installer_->repairer().takeMove();
  scheduleWork();
  if (move) {
    event.type = move->down ? SWB_EVENT_HOP_DOWN : SWB_EVENT_HOP_UP;
    name_.set(move->hop.link);
    neighbor_.set(move->hop.neighbor);
    text_.set(move->down ? move->hop.cause : "");
    return true;
  }
  if (signaller_ && signaller_->takeEvent(event.type, name_, text_)) return true;
  const auto failure = installer_->fib().popFailure();
  if (!failure) return false;
  event.type = SWB_EVENT_ENTRY_FAILED;
  event.status = SWB_ERR_SYSTEM;
  name_.set(KeyName{failure->key});
  installer_->describeFault(failure->key, text_);
  return true;
}

}  // namespace swb
