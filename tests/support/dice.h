#pragma once

#include <cstdint>
#include <random>

namespace swb::test {

/// Seeded choices that are the same with every standard library.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  unsigned below(std::size_t count) { return static_cast<unsigned>(engine_() % count); }
  unsigned between(unsigned least, unsigned most) { return least + below(most - least + 1); }
  bool oneIn(unsigned count) { return below(count) == 0; }
  template <class Items>
  void shuffle(Items& items) {
    for (std::size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace swb::test
