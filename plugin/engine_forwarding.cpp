// The engine's calls on its router's kernel.
#include "plugin/engine.h"
#include "plugin/errors.h"
#include "plugin/messages_in.h"

namespace swb {

int Engine::fd() { return notifier_.open(installer_ ? installer_->fd() : -1); }

void Engine::setNextHop(const swb_next_hop& nextHop) {
  const Place place{"swb_next_hop", Place::kAlone, ""};
  const std::string_view link = nameOf(nextHop.link);
  const std::string_view neighbor = nameOf(nextHop.neighbor);
  checkName(place, "link", link);
  checkName(place, "neighbor", neighbor);
  const auto address = shim::Ipv4::of(nextHop.address[0], nextHop.address[1], nextHop.address[2], nextHop.address[3]);
  if (nextHop.ifindex != 0 && address.value == 0) throw InputError(place, "address is 0.0.0.0");
  if (nextHop.ifindex > INT32_MAX) throw InputError(place, "ifindex is out of range");

  const bool wasBound = installer().isBound(link, neighbor);
  installer_->bind(link, neighbor, {nextHop.ifindex, nextHop.ifindex == 0 ? shim::Ipv4{} : address});
  announceFailures();
  if (wasBound != (nextHop.ifindex != 0) && backlog_.topology()->findLink(link) != LinkId::none) {
    nextHopsChanged_ = true;
    overtakeJob();
  }
}

void Engine::loadTable(MessageIn& table) {
  installer().want(
      readTable(memory_, table.getRoot<switchback::schema::RouterTable>(), router_, grantedLabels(), installer()));
  sync();
}

void Engine::sync() {
  if (!installer_ || (config_.flags & SWB_CONFIG_STAGED_INSTALL) != 0) return;
  if (const int error = installer_->advance(SWB_STAGE_BREAK)) {
    logTo(config_, SWB_LOG_ERROR, Text().add("nothing is installed: cannot read the kernel's routes: ", Errno{error}));
  }
  announceFailures();
}

void Engine::announceFailures() {
  if (installer_->fib().counts().failed != 0) notifier_.raise();
}

void Engine::install(std::uint32_t stage) {
  if (stage < SWB_STAGE_MAKE || stage > SWB_STAGE_BREAK) throw InputError("unknown stage ", stage);
  installer().fib().retryFailed();
  if (const int error = installer_->advance(stage)) {
    throw StatusError(SWB_ERR_SYSTEM, "cannot read the kernel's routes: ", Errno{error});
  }
  announceFailures();
  if (const std::size_t failed = installer_->fib().counts().failed) {
    throw StatusError(SWB_ERR_SYSTEM, "entries failed: ", failed, "; the events name them");
  }
}

void Engine::setDown(std::string_view link, std::string_view neighbor, bool down) {
  const std::size_t failed = installer().setDown(link, neighbor, down);
  ++(down ? counters_.repairs : counters_.reverts);
  if (failed == 0) return;
  announceFailures();
  throw StatusError(SWB_ERR_SYSTEM, "entries failed: ", failed, "; the events name them");
}

bool Engine::takeKernelEvent(swb_event& event) {
  installer_->fib().receive();
  const auto failure = installer_->fib().popFailure();
  if (!failure) return false;
  event.type = SWB_EVENT_ENTRY_FAILED;
  event.status = SWB_ERR_SYSTEM;
  name_.set(KeyName{failure->key});
  text_.set(failure->erasing ? "cannot remove it: " : "cannot install it: ", Errno{failure->error},
            failure->text.empty() ? "" : ": ", failure->text);
  return true;
}

void Engine::reconcile() { throw InternalError("not built yet"); }
Owned<swb_message> Engine::exportStatus() { throw InternalError("not built yet"); }

}  // namespace swb
