// The simulation's physical network: every link that its history may describe, and what is broken.
#pragma once

#include <stdexcept>

#include "shim/mock/kernel.h"
#include "tests/plugin/history.h"

namespace swb::test {

struct Violation : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Twice a link's place, plus the end that sends.
using Wire = unsigned;

struct Crossing {
  std::string link;
  std::string from;
  std::string to;
  Wire first;
  Wire last;  // another than `first` across a LAN
  std::uint32_t ifindex;
  shim::Ipv4 gateway;
};

struct Breakage {
  std::string name;
  std::vector<Wire> wires;
  char router = 0;
};

class Cabling {
 public:
  static constexpr std::uint32_t kAccess = 2;
  /// Every router has a device for every link.
  static std::uint32_t deviceOf(Wire wire) { return kAccess + 1 + wire / 2; }

  explicit Cabling(Names links);

  [[nodiscard]] const Names& links() const { return links_; }
  [[nodiscard]] const std::vector<Crossing>& crossings() const { return crossings_; }
  [[nodiscard]] Wire wireOf(std::string_view link) const;
  [[nodiscard]] char sender(Wire wire) const { return links_[wire / 2][wire % 2]; }
  [[nodiscard]] const Crossing& find(char from, std::string_view link, std::string_view to) const;
  /// Null if no neighbour has that address.
  [[nodiscard]] const Crossing* find(char from, const shim::Forwarded& sent) const;

  void add(const Breakage& breakage, int times);
  [[nodiscard]] bool broken(Wire wire) const { return breaks_[wire] != 0; }
  [[nodiscard]] bool broken(const Crossing& crossing) const { return broken(crossing.first) || broken(crossing.last); }
  /// A link that has lost one direction keeps it.
  [[nodiscard]] bool hasCarrier(Wire wire) const { return !broken(wire) || !broken(wire ^ 1); }

 private:
  Names links_;
  std::vector<Crossing> crossings_;
  std::vector<int> breaks_;
};

}  // namespace swb::test
