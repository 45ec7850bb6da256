// What the primal and the dual method share: the scaled problem, a basis with its factors, and the point it defines.
// Variables are numbered as in Problem. A slot is a position in the basis.
#pragma once

#include <cstdint>

#include "solver-lite/lp/lu.h"
#include "solver-lite/lp/row_copy.h"
#include "solver-lite/lp/scaling.h"

namespace swb::lp {

/// The ways in which a variable may leave its place. A basic or fixed one has none.
enum class Move : std::int16_t { Down = -1, None = 0, Up = 1, Both = 2 };

struct Tolerances {
  double primal = 1e-7;
  double dual = 1e-7;
  /// The least entry of a pivot row or column that can block a step.
  double pivot = 1e-9;
  /// For the factorisation.
  double threshold = 0.1;
};

/// The variable in one slot.
struct Basic {
  [[nodiscard]] double violation() const { return std::max(lower - value, value - upper); }

  double value;
  double lower;
  double upper;
  /// The squared norm of the slot's row of the inverse, or kUnknownWeight.
  double weight;
};

/// From 1 to 2: the same for the same arguments, but without a pattern.
inline double jitter(int variable, std::uint64_t salt) {
  std::uint64_t bits = (static_cast<std::uint64_t>(variable) + 1 + (salt << 32)) * 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 32)) * 0xd6e8feb86659fd93;
  return 1 + static_cast<double>(static_cast<std::int64_t>(bits >> 11)) * 0x1p-53;
}

class Tableau {
 public:
  Tableau(Memory& memory, Meter& workMeter);

  /// Takes the matrix and the basis. A basis of the wrong size or rank is repaired.
  void loadStructure(Problem& problem);
  /// Takes the costs, the bounds and the places of nonbasic variables.
  void loadNumbers(Problem& problem);
  /// Gives back the basis, the columns' values and the rows' duals.
  void store(Problem& problem) const;

  /// Factors the basis. Variables that make it singular give way to those of rows.
  void factor();
  void computeValues();
  void computeDuals();
  /// Sets the bounds that the methods see. A nonbasic variable follows its bound, and the basic values do not.
  void setBounds(int variable, Bounds changed);
  void restoreBounds();
  void restoreCosts() { cost = trueCost; }
  void putAt(int variable, Place wanted);

  /// How much a unit move of a variable would gain, if it can move that way.
  [[nodiscard]] double gain(int j) const {
    return move[j] == Move::Both ? std::abs(dual[j]) : -static_cast<int>(move[j]) * dual[j];
  }
  [[nodiscard]] double range(int j) const { return bounds[j].upper - bounds[j].lower; }
  [[nodiscard]] bool isPrimalFeasible() const;
  [[nodiscard]] bool isDualFeasible() const;

  /// These fill `column`, `inverseRow` and, from that, pivotRow().
  void computeColumn(int variable);
  void computeInverseRow(int slot);
  void computePivotRow();
  /// Only the variables that can move.
  [[nodiscard]] std::span<const Entry> pivotRow() const { return {pivotRow_.data(), std::size_t(pivotRowSize_)}; }

  /// Exchanges the variable in `slot` for that of `column`, which takes `enteringValue`. Returns false if the basis
  /// must now be factored.
  bool pivot(int slot, int entering, double enteringValue, Place leavingTo);

  Meter& meter;
  Tolerances tolerances;
  /// Whether even fresh factors need a second pass for the residual.
  bool refine = false;
  int rows = 0;
  int variables = 0;
  Matrix matrix;  ///< With a column for each row's variable.
  Lu lu;

  // By variable. The methods perturb `cost` and `bounds`.
  Vec<double> cost;
  Vec<double> trueCost;
  Vec<Bounds> bounds;
  Vec<Bounds> trueBounds;
  Vec<Place> place;
  Vec<Move> move;
  Vec<double> value;  ///< Zero for a basic one.
  Vec<double> dual;

  // By slot.
  Vec<int> basic;
  Vec<Basic> slots;

  SparseVector column;
  SparseVector inverseRow;

 private:
  void chooseBasis(Problem& problem);
  void repairBasis();
  void exchange(int slot, int entering, Place leavingTo);

  OverallUnits units_;
  RowCopy rowCopy_;
  SparseVector dense_;
  SparseVector sums_;
  Vec<Entry> pivotRow_;
  int pivotRowSize_ = 0;
  Vec<double> rightSide_;
  Vec<double> rowDuals_;
};

}  // namespace swb::lp
