#include "shim/second_stage.h"

#include <algorithm>
#include <cerrno>
#include <limits>
#include <utility>

#include "shim/hash.h"

namespace swb::shim {
namespace {

constexpr std::size_t kMostProbes = 64;

// What the backup puts on top of the primary's labels, if it does only that.
std::optional<LabelStack> bypassOf(const LabelStack& primary, const LabelStack& backup) {
  if (backup.size() < primary.size() || primary.size() == LabelStack::kCapacity) return std::nullopt;
  const Label* rest = backup.end() - primary.size();
  if (!std::equal(primary.begin(), primary.end(), rest)) return std::nullopt;
  LabelStack bypass;
  std::for_each(backup.begin(), rest, [&](Label label) { bypass.append(label); });
  return bypass;
}

}  // namespace

SecondStage::SecondStage(Fib& fib, Label first, std::uint32_t count, std::pmr::memory_resource* memory)
    : fib_(fib),
      first_(static_cast<std::uint32_t>(first)),
      slots_(std::min(count, kMostLabels), memory),
      claimed_(memory) {
  claimed_.reserve(slots_.size());
}

Form SecondStage::join(const Route& route, std::span<const std::uint64_t> names) {
  if (!route.backup) return {};
  const std::optional<LabelStack> bypass = bypassOf(route.primary.labels, route.backup->labels);
  if (!bypass) return {};
  StableHash hash;
  for (const NextHopId hop : {route.primary.nextHop, route.backup->nextHop}) {
    hash.add(names[static_cast<std::size_t>(hop)]);
  }
  for (const Label label : *bypass) hash.add(static_cast<std::uint32_t>(label));
  const Route shared{.primary = {route.primary.nextHop},
                     .backup = Action{route.backup->nextHop, *bypass},
                     .importance = std::numeric_limits<float>::infinity()};

  if (isBlind()) {
    deferred_ = true;
    return {};
  }
  Form form{.group = place(shared, hash.value())};
  if (form.group == Group::None) return form;
  const auto slot = static_cast<std::size_t>(form.group);
  ++slots_[slot].users;
  if (!slots_[slot].ready) return form;
  Relay& relay = form.relay.emplace(Relay{{keyOf(slot).label()}});
  for (const Label label : route.primary.labels) relay.labels.append(label);
  return form;
}

// Until the first dump has ended, any label may still mean something to the routes of an earlier run.
bool SecondStage::isBlind() {
  surveyed_ = surveyed_ || (fib_.adoptions() != 0 && fib_.dumpResult() == 0);
  return !surveyed_ && fib_.dumpResult() != 0;
}

bool SecondStage::takeChange() {
  if (!isBlind() && std::exchange(deferred_, false)) changed_ = true;
  for (const std::size_t slot : claimed_) {
    const bool ready = isReady(slot);
    if (std::exchange(slots_[slot].ready, ready) != ready) changed_ = true;
  }
  return std::exchange(changed_, false);
}

void SecondStage::collect() {
  // All that was on its way out has gone by now.
  if (starved_ && std::exchange(labelsMayFree_, false)) {
    starved_ = false;
    changed_ = true;
  }
  std::erase_if(claimed_, [&](std::size_t slot) {
    if (slots_[slot].users != 0) return false;
    fib_.erase(keyOf(slot));
    labelsMayFree_ = starved_;
    return true;
  });
}

bool SecondStage::isReady(std::size_t slot) const {
  return fib_.holds(keyOf(slot)) && fib_.status(keyOf(slot)).state != State::Failed;
}

// The place depends on nothing but the hash and the labels in its way, so that a restart comes to the same one.
Group SecondStage::place(Route shared, std::uint64_t hash) {
  const std::size_t probes = std::min(slots_.size(), kMostProbes);
  for (const bool claiming : {false, true}) {
    for (std::size_t probe = 0; probe < probes; ++probe) {
      const std::size_t slot = (hash % slots_.size() + probe) % slots_.size();
      shared.key = keyOf(slot);
      const Route* present = fib_.find(shared.key);
      if (present != nullptr ? *present == shared : claiming && claim(slot, shared)) return static_cast<Group>(slot);
    }
  }
  starved_ = true;
  return Group::None;
}

bool SecondStage::claim(std::size_t slot, const Route& shared) {
  // Routes of an earlier run still lead to its labels, which must therefore keep their meaning.
  const bool inherited =
      fib_.orphanDoes(shared.key, shared.primary) || (shared.backup && fib_.orphanDoes(shared.key, *shared.backup));
  if (!inherited && fib_.status(shared.key).state != State::Absent) {
    labelsMayFree_ = true;
    return false;
  }
  fib_.set(shared);
  if (!inherited) {
    fib_.hurry(shared.key);
    fib_.finishHurry();
  }
  if (fib_.status(shared.key).error == EEXIST) {
    fib_.erase(shared.key);
    return false;
  }
  slots_[slot].ready = isReady(slot);
  claimed_.push_back(static_cast<std::uint16_t>(slot));
  return true;
}

}  // namespace swb::shim
