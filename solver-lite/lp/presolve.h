// Makes a problem smaller before its first solve. It gives no verdict: whatever looks infeasible or unbounded is left
// in for the simplex to prove. Since only a basis comes back, a poor reduction can cost time but not correctness.
#pragma once

#include "solver-lite/lp/meter.h"
#include "solver-lite/lp/postsolve.h"

namespace swb::lp {

class Presolve {
 public:
  Presolve(Memory& memory, Meter& meter, const Problem& original);

  /// Fills an empty problem. Returns false, and leaves it empty, if too little is gained.
  bool reduce(Problem& reduced);
  /// Gives the original the basis that corresponds to that of the solved, reduced problem.
  void restore(const Problem& reduced, Problem& original) const;

 private:
  struct Line {
    double lower;
    double upper;
    double cost;
    bool gone = false;
    /// Whether it has changed since it was last looked at.
    bool changed = true;
  };
  /// One end of the range of a sum: its finite terms, and the number of infinite ones.
  struct Extreme {
    void add(double term);
    [[nodiscard]] double without(double term, double infinity) const;
    [[nodiscard]] double total(double infinity) const { return infinite > 0 ? infinity : finite; }

    double finite = 0;
    int infinite = 0;
  };
  struct Activity {
    Extreme least;
    Extreme most;
    double largest = 0;  ///< Of the coefficients.
    bool known = false;
  };

  void sweep(bool substitute);
  void reduceRow(int row);
  void reduceColumn(int column);
  void reduceSingletonColumn(int column);
  void reduceDoubleton(int row);
  void reduceImpliedFree(int column);
  const Activity& activity(int row);
  bool isImpliedFree(int column);
  void touchRow(int row);
  void removeRow(int row);
  void fixColumn(int column, Place place);
  void rowToBounds(int row);
  void forceRow(int row, Place place);
  void substitute(int row, int column);
  void addToEntry(int row, int column, double amount);
  void extract(Problem& reduced);

  Meter& meter_;
  Vec<Line> rows_;
  Vec<Line> columns_;
  Vec<Activity> activities_;
  Lists<Entry> byRow_;
  Lists<Entry> byColumn_;
  Vec<Entry> rowCopy_;
  Vec<Entry> columnCopy_;
  Postsolve postsolve_;
  int removed_ = 0;
};

}  // namespace swb::lp
