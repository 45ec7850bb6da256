// The inner loop of the first-order method: half a step, for sixteen variables at a time.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace swb::first_order {

constexpr std::size_t kLanes = 16;

struct alignas(64) Lanes : std::array<float, kLanes> {};
struct alignas(64) Indices : std::array<std::int32_t, kLanes> {};

/// One entry of each of sixteen rows of a matrix, padded with zeros.
struct Layer {
  Indices index;
  Lanes value;
};

struct Slice {
  Lanes offset;
  Lanes step;
  Lanes anchor;
  Lanes next;  // the result of the plain step, which is what converges
  std::uint32_t first;
  std::uint32_t last;
  bool single;  // one long row lies across the lanes, and its variable is in the first
};

struct Sweep {
  const Layer* layers;
  Slice* slices;
  const float* other;  // the variables that the entries refer to
  Lanes* current;
  Lanes* reflected;
  float pull;  // towards the anchor
};

/// For each variable of these slices, with g the offset plus its row times `other`:
///   next = max(0, current - step * g),  reflected = 2 next - current,  current = reflected + pull (anchor -
///   reflected).
using SweepFunction = void (*)(const Sweep& sweep, std::size_t begin, std::size_t end);

enum class Instructions : std::uint8_t { portable, avx2, avx512 };
Instructions bestInstructions();
/// All of them give the same bits.
SweepFunction sweepFunction(Instructions instructions);

}  // namespace swb::first_order
