// The LSPs that compete in a plan, and the passes that every method makes over them.
#pragma once

#include "rsvp-te/protect/planner.h"

namespace swb {

struct Turn {
  Candidate* candidate;
  Vec<ArcId> found;  // the nominal path, where it is not the demand's own
  double merit = 0;

  [[nodiscard]] const Demand& demand() const { return candidate->demand; }
  [[nodiscard]] Outcome& outcome() const { return *candidate->outcome; }
  [[nodiscard]] bool carried() const { return !outcome().rejection; }
  [[nodiscard]] Path path() const { return found.empty() ? Path(demand().path) : Path(found); }
  [[nodiscard]] bool whole() const;
  [[nodiscard]] double revenue() const;
};

class Roster {
 public:
  /// Rejects the candidates that no plan could carry, and gives the others a turn, best first.
  Roster(Memory& memory, Protector& protector, std::span<Candidate> candidates);

  [[nodiscard]] std::span<Turn> turns() { return turns_; }
  [[nodiscard]] Protector& protector() const { return protector_; }
  [[nodiscard]] Memory& memory() const { return turns_.get_allocator().memory(); }
  [[nodiscard]] double revenue() const;
  /// The arcs of all nominal paths: a measure of the problem's size.
  [[nodiscard]] std::size_t size() const;

  /// Places those with previous routes, moving as little as it can.
  void placeCarried();
  /// Offers each LSP that is not carried a place. Returns false if told to stop.
  bool placeRest(Progress& progress);
  /// Takes every LSP out of the ledger.
  void clear();

  /// Calls `rebuild` on an empty ledger, and goes back to the present plan unless the new one earns more.
  template <class Rebuild>
  void keepBetter(const Rebuild& rebuild) {
    const double before = revenue();
    Vec<Outcome> saved = takeOut();
    rebuild();
    if (revenue() <= before) putBack(saved);
  }

 private:
  void forecast();
  void rank();
  void placeParts(const Turn& turn, bool mayMove);
  Vec<Outcome> takeOut();
  void putBack(Vec<Outcome>& saved);

  Protector& protector_;
  Vec<Turn> turns_;
};

}  // namespace swb
