#include "tools/daemon/board.h"

#include <algorithm>

#include "tools/daemon/hops.h"

namespace swb::daemon {

void Board::changed() {
  ++facts_.version;
  bell_.ring();
}

void Board::postStatus(const Frozen<schema::RouterStatus>& status, const swb_counters& counters) {
  const std::lock_guard lock(mutex_);
  counters_ = counters;
  posted_ = Clock::now();
  if (std::ranges::equal(status.bytes(), facts_.status.bytes())) return;
  facts_.status = status;
  changed();
}

void Board::postFaults(const std::vector<std::string>& faults) {
  const std::lock_guard lock(mutex_);
  if (std::exchange(facts_.faults, faults) != faults) changed();
}

void Board::postConfig(const Frozen<files::Config>& config) {
  const std::lock_guard lock(mutex_);
  facts_.config = config;
  changed();
}

void Board::postStage(uint64_t digest, uint32_t stage) {
  const std::lock_guard lock(mutex_);
  facts_.digest = digest;
  facts_.stage = stage;
  changed();
}

uint64_t Board::version() const {
  const std::lock_guard lock(mutex_);
  return facts_.version;
}

bool Board::isFresh() const {
  const std::lock_guard lock(mutex_);
  return Clock::now() - posted_ < std::chrono::seconds(1);
}

swb_counters Board::counters() const {
  const std::lock_guard lock(mutex_);
  return counters_;
}

Frozen<schema::RouterState> Board::state() const {
  std::unique_lock lock(mutex_);
  const Facts facts = facts_;
  lock.unlock();
  return Frozen<schema::RouterState>::build([&](schema::RouterState::Builder out) {
    out.setName(facts.router);
    out.setStatus(*facts.status);
    auto faults = out.initFaults(countOf(facts.faults));
    for (unsigned i = 0; i < faults.size(); ++i) faults.set(i, facts.faults[i]);
    out.setVersion(facts.version);
    out.setDigest(facts.digest);
    out.setStage(facts.stage);
    if (!facts.config) return;
    const auto hops = facts.config->getRouter().getNextHops();
    auto list = out.initNextHops(hops.size());
    for (unsigned i = 0; i < hops.size(); ++i) {
      list[i].setLink(hops[i].getLink());
      list[i].setNeighbor(hops[i].getNeighbor());
      list[i].setAddress(hops[i].getAddress());
    }
  });
}

}  // namespace swb::daemon
