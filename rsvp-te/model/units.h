#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string_view>

#include "rsvp-te/model/text.h"

namespace swb {

/// Whole bits a second, so that a release undoes a reservation exactly.
class Bandwidth {
 public:
  constexpr Bandwidth() = default;
  constexpr explicit Bandwidth(std::int64_t bitsPerSecond) : bits_(bitsPerSecond) {}
  /// Demands round up and capacities down, so rounding never overbooks.
  static Bandwidth atLeast(double mbps);
  static Bandwidth atMost(double mbps);

  [[nodiscard]] constexpr std::int64_t bits() const { return bits_; }
  [[nodiscard]] constexpr double real() const { return static_cast<double>(bits_); }
  [[nodiscard]] constexpr double mbps() const { return real() / 1e6; }

  constexpr auto operator<=>(const Bandwidth&) const =
      default;  // NOLINT(modernize-use-nullptr): a fault of clang-tidy 14
  constexpr Bandwidth operator-() const { return Bandwidth(-bits_); }
  constexpr Bandwidth operator+(Bandwidth other) const { return Bandwidth(bits_ + other.bits_); }
  constexpr Bandwidth operator-(Bandwidth other) const { return Bandwidth(bits_ - other.bits_); }
  constexpr Bandwidth operator*(std::int64_t times) const { return Bandwidth(bits_ * times); }
  constexpr Bandwidth& operator+=(Bandwidth other) { return *this = *this + other; }
  constexpr Bandwidth& operator-=(Bandwidth other) { return *this = *this - other; }
  void printTo(Text& text) const { text.add(mbps(), " Mbit/s"); }

 private:
  std::int64_t bits_ = 0;
};

/// Throws unless 0 <= value <= most.
void checkNumber(const Place& place, std::string_view field, double value, double most);

enum class Label : std::uint32_t { explicitNull = 0, none = UINT32_MAX };

struct LabelBlock {
  static constexpr std::uint32_t kFirstUnreserved = 16;
  static constexpr std::uint32_t kEnd = 1'048'575;  // Linux cannot install the last 20-bit label

  std::uint32_t first = 0;
  std::uint32_t count = 0;  // 0: none is stated

  static constexpr LabelBlock all() { return {kFirstUnreserved, kEnd - kFirstUnreserved}; }
  [[nodiscard]] bool contains(Label label) const { return static_cast<std::uint32_t>(label) - first < count; }
  [[nodiscard]] bool overlaps(LabelBlock other) const {
    return first < other.first + other.count && other.first < first + count;
  }
  void check(const Place& place) const;
  bool operator==(const LabelBlock&) const = default;
};

/// Which admin groups a path's links must and must not have (RFC 3209, 4.7.4).
struct Affinity {
  std::uint32_t includeAny = 0;
  std::uint32_t includeAll = 0;
  std::uint32_t excludeAny = 0;
  bool operator==(const Affinity&) const = default;
};

}  // namespace swb
