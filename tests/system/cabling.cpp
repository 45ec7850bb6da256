#include "tests/system/cabling.h"

#include <fmt/core.h>

#include <algorithm>

namespace swb::test {

Cabling::Cabling(Names links) : links_(std::move(links)), breaks_(2 * links_.size()) {
  for (Wire first = 0; first < breaks_.size(); ++first) {
    for (Wire last = 0; last < breaks_.size(); ++last) {
      const char from = sender(first);
      const char to = sender(last ^ 1);
      const bool joined = first == last || (sender(first ^ 1) == 'Z' && sender(last) == 'Z');
      if (!joined || from == 'Z' || to == 'Z' || from == to) continue;
      const auto gateway = shim::Ipv4::of(10, 0, static_cast<std::uint8_t>(first), static_cast<std::uint8_t>(to));
      crossings_.push_back({links_[first / 2], {from}, {to}, first, last, deviceOf(first), gateway});
    }
  }
}

Wire Cabling::wireOf(std::string_view link) const {
  return 2 * static_cast<Wire>(std::ranges::find(links_, link) - links_.begin());
}

const Crossing& Cabling::find(char from, std::string_view link, std::string_view to) const {
  for (const Crossing& each : crossings_) {
    if ((from == 0 || each.from[0] == from) && each.link == link && each.to == to) return each;
  }
  throw Violation(fmt::format("there is no hop on {} to {}", link, to));
}

const Crossing* Cabling::find(char from, const shim::Forwarded& sent) const {
  for (const Crossing& each : crossings_) {
    if (each.gateway == sent.via && each.ifindex == sent.ifindex && each.from[0] == from) return &each;
  }
  return nullptr;
}

void Cabling::add(const Breakage& breakage, int times) {
  for (const Wire wire : breakage.wires) breaks_[wire] += times;
}

}  // namespace swb::test
