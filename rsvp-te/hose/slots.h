// Shares as Linux can express them: whole numbers of equal slots.
#pragma once

#include <array>

#include "rsvp-te/model/hose.h"

namespace swb {

using Slots = std::array<unsigned, HoseOptions::kMostPaths>;

/// The slots of each path, with the total for which no share grows by much. There are at most kMostPaths.
/// Shares that are whole slots already stay as they are.
Slots slotsOf(std::span<const Share> shares);

void sortWidestFirst(Shares& shares);
/// Scales them to add up to 1.
void normalize(Shares& shares);
/// Keeps the `most` widest paths, and rounds their shares to slots.
void roundShares(Shares& shares, std::size_t most);

}  // namespace swb
