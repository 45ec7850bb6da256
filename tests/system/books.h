// The one part of the simulation that looks inside an engine.
#pragma once

#include "tests/system/cabling.h"

namespace swb::test {

struct Books {
  bool operator==(const Books&) const = default;

  /// Mbit/s by wire: with no failure, and in the worst.
  std::vector<double> working;
  std::vector<double> worst;
  /// Every figure of the ledger, in bit/s.
  std::vector<std::int64_t> cells;
  bool nodeFailures = false;
  bool oneWayFailures = false;
};

/// Empty if it has no plan.
Books booksOf(switchback::Engine& engine, const Cabling& cabling);

}  // namespace swb::test
