// The entries that RSVP sets, beside those of the table.
#include "plugin/installer.h"

namespace swb {

bool Installer::isSignalled(shim::Key key) const {
  return (key.isLabel() && signalledLabels_.contains(idAt<Label>(raw(key.label())))) || signalledKeys_.contains(key);
}

void Installer::setSignalled(const shim::Route& route) {
  // If the dump fails, the entry is not sound, and the next one tries again.
  adoptOnce();
  kernel_.sharing.reserve(changes_.size() + 1);
  if (!isSignalled(route.key)) signalledKeys_.emplace(route.key, true);
  steering_.set(route, {});
  fib_.flush();
  kernel_.sharing.tend();
}

void Installer::eraseSignalled(shim::Key key) noexcept {
  // A table may have taken the key over.
  if (!isSignalled(key)) return;
  signalledKeys_.erase(key);
  steering_.erase(key);
  fib_.flush();
}

bool Installer::dropSignalledOrphans() noexcept {
  if (adoptOnce() != 0) return false;
  sparesSignalled_ = false;
  std::size_t cursor = 0;
  while (const std::optional<shim::Key> key = fib_.nextKey(cursor)) {
    if (isSignalled(*key) && fib_.find(*key) == nullptr) fib_.erase(*key);
  }
  fib_.flush();
  return true;
}

void Installer::removeOrphans() noexcept {
  if (!sparesSignalled_) return fib_.removeOrphans();
  // Only a dump finds more of them.
  if (spared_ == fib_.adoptions()) return;
  std::size_t cursor = 0;
  while (const std::optional<shim::Key> key = fib_.nextKey(cursor)) {
    if (!isSignalled(*key) && fib_.status(*key).state == shim::State::Orphan) fib_.erase(*key);
  }
  if (fib_.dumpResult() == 0) spared_ = fib_.adoptions();
}

bool Installer::isSound(shim::Key key) const {
  return isSignalled(key) && kernel_.sharing.status(key).state == shim::State::Installed &&
         backupTroubleOf(key).empty();
}

}  // namespace swb
