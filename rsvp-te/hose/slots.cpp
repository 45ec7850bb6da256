#include "rsvp-te/hose/slots.h"

#include <cmath>

namespace swb {

Slots slotsOf(std::span<const Share> shares) {
  Slots best{};
  double leastError = 2;
  for (unsigned total = 1; total <= HoseOptions::kSlots && leastError > 1e-18; ++total) {
    Slots slots{};
    std::array<double, HoseOptions::kMostPaths> rest{};
    unsigned left = total;
    for (std::size_t i = 0; i < shares.size(); ++i) {
      slots[i] = std::min(static_cast<unsigned>(shares[i].share * total), left);
      rest[i] = shares[i].share * total - slots[i];
      left -= slots[i];
    }
    for (; left > 0; --left) {
      const std::size_t largest = std::max_element(rest.begin(), rest.begin() + shares.size()) - rest.begin();
      ++slots[largest];
      --rest[largest];
    }
    double error = 0;
    for (const double each : rest) error += each * each / total / total;
    if (error >= leastError) continue;
    leastError = error;
    best = slots;
  }
  return best;
}

void sortWidestFirst(Shares& shares) {
  std::ranges::sort(
      shares, [](const Share& x, const Share& y) { return x.share != y.share ? x.share > y.share : x.path < y.path; });
}

void normalize(Shares& shares) {
  double sum = 0;
  for (const Share& share : shares) sum += share.share;
  for (Share& share : shares) share.share /= sum;
}

void roundShares(Shares& shares, std::size_t most) {
  sortWidestFirst(shares);
  while (shares.size() > most) shares.pop_back();
  normalize(shares);
  if (shares.empty()) return;
  const Slots slots = slotsOf(shares);
  double total = 0;
  for (const unsigned count : slots) total += count;
  for (std::size_t i = 0; i < shares.size(); ++i) shares[i].share = slots[i] / total;
  std::erase_if(shares, [](const Share& share) { return share.share == 0; });
}

}  // namespace swb
