#include "rsvp-te/model/units.h"

#include <cmath>

namespace swb {
namespace {

/// Forgives the error of writing a decimal in binary, so that 0.1 + 0.2 fills 0.3 exactly.
double exactBitsOf(double mbps) {
  const double bits = mbps * 1e6;
  const double whole = std::round(bits);
  return std::abs(bits - whole) <= bits * 4e-16 ? whole : bits;
}

}  // namespace

Bandwidth Bandwidth::atLeast(double mbps) { return Bandwidth(static_cast<std::int64_t>(std::ceil(exactBitsOf(mbps)))); }

Bandwidth Bandwidth::atMost(double mbps) { return Bandwidth(static_cast<std::int64_t>(std::floor(exactBitsOf(mbps)))); }

void checkNumber(const Place& place, std::string_view field, double value, double most) {
  if (std::isnan(value)) throw InputError(place, field, " is missing or not a number");
  if (value < 0) throw InputError(place, field, " is negative");
  if (value > most) throw InputError(place, field, " is over the limit of ", most);
}

void LabelBlock::check(const Place& place) const {
  if (count == 0 && first != 0) throw InputError(place, "the label block has a first label but no count");
  if (count != 0 && (first < kFirstUnreserved || first > kEnd || count > kEnd - first)) {
    throw InputError(place, "the label block must lie within ", kFirstUnreserved, " to ", kEnd - 1);
  }
}

}  // namespace swb
