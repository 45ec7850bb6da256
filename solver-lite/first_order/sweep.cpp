#include "solver-lite/first_order/sweep.h"

namespace swb::first_order {
namespace {

/// The compiler's own vectors, as wide as the instructions that it is compiling for.
using Floats4 [[gnu::vector_size(16)]] = float;
using Floats8 [[gnu::vector_size(32)]] = float;
using Floats16 [[gnu::vector_size(64)]] = float;

template <class Vector>
[[gnu::always_inline]] inline void sweepBy(const Sweep& sweep, std::size_t begin, std::size_t end) {
  constexpr std::size_t kWidth = sizeof(Vector) / sizeof(float);
  constexpr std::size_t kParts = kLanes / kWidth;
  const float* const other = sweep.other;
  const float pull = sweep.pull;
  for (std::size_t index = begin; index < end; ++index) {
    Slice& slice = sweep.slices[index];
    Vector sums[kParts]{};
    for (const Layer* layer = sweep.layers + slice.first; layer != sweep.layers + slice.last; ++layer) {
#pragma GCC unroll 4
      for (std::size_t part = 0; part < kParts; ++part) {
        // Plain loads are no slower than gather instructions, and on some processors much faster.
        Vector gathered{};
#pragma GCC unroll 16
        for (std::size_t lane = 0; lane < kWidth; ++lane) gathered[lane] = other[layer->index[part * kWidth + lane]];
        sums[part] += gathered * reinterpret_cast<const Vector*>(&layer->value)[part];
      }
    }
    if (slice.single) {
      float total = 0;
      for (std::size_t lane = 0; lane < kLanes; ++lane) total += sums[lane / kWidth][lane % kWidth];
      sums[0][0] = total;
    }
#pragma GCC unroll 4
    for (std::size_t part = 0; part < kParts; ++part) {
      Vector& current = reinterpret_cast<Vector*>(&sweep.current[index])[part];
      const Vector moved = current - reinterpret_cast<Vector*>(&slice.step)[part] *
                                         (sums[part] + reinterpret_cast<Vector*>(&slice.offset)[part]);
      // What is tiny becomes zero, as subnormal numbers are very slow.
      const Vector next = moved > 1e-20F ? moved : 0;
      const Vector reflected = 2 * next - current;
      reinterpret_cast<Vector*>(&slice.next)[part] = next;
      reinterpret_cast<Vector*>(&sweep.reflected[index])[part] = reflected;
      current = reflected + pull * (reinterpret_cast<Vector*>(&slice.anchor)[part] - reflected);
    }
  }
}

void sweepPortably(const Sweep& sweep, std::size_t begin, std::size_t end) { sweepBy<Floats4>(sweep, begin, end); }

#ifdef __x86_64__
[[gnu::target("avx2")]] void sweepWithAvx2(const Sweep& sweep, std::size_t begin, std::size_t end) {
  sweepBy<Floats8>(sweep, begin, end);
}
[[gnu::target("avx512f")]] void sweepWithAvx512(const Sweep& sweep, std::size_t begin, std::size_t end) {
  sweepBy<Floats16>(sweep, begin, end);
}
#endif

}  // namespace

Instructions bestInstructions() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f")) return Instructions::avx512;
  if (__builtin_cpu_supports("avx2")) return Instructions::avx2;
#endif
  return Instructions::portable;
}

SweepFunction sweepFunction([[maybe_unused]] Instructions instructions) {
#ifdef __x86_64__
  if (instructions == Instructions::avx512) return sweepWithAvx512;
  if (instructions == Instructions::avx2) return sweepWithAvx2;
#endif
  return sweepPortably;
}

}  // namespace swb::first_order
