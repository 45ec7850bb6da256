#include "shim/causes.h"

#include <algorithm>

namespace swb::shim {

Causes::Id Causes::acquire(std::string_view text) {
  if (text.empty()) return Id::None;
  text = text.substr(0, slots_[0].characters.size());
  auto slot = std::find_if(slots_.begin(), slots_.end(), [&](const Slot& candidate) {
    return std::string_view(candidate.characters.data(), candidate.size) == text;
  });
  if (slot == slots_.end()) {
    slot = std::find_if(slots_.begin(), slots_.end(), [](const Slot& candidate) { return candidate.users == 0; });
    if (slot == slots_.end()) return Id::None;
    slot->size = static_cast<std::uint8_t>(text.copy(slot->characters.data(), text.size()));
  }
  ++slot->users;
  return static_cast<Id>(slot - slots_.begin());
}

void Causes::release(Id id) {
  if (id != Id::None) --slots_[static_cast<std::size_t>(id)].users;
}

std::string_view Causes::text(Id id) const {
  if (id == Id::None) return "";
  const Slot& slot = slots_[static_cast<std::size_t>(id)];
  return {slot.characters.data(), slot.size};
}

}  // namespace swb::shim
