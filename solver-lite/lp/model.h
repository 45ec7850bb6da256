// A problem under edit. Ids stay the same while the columns behind them are packed together.
#pragma once

#include "solver-lite/lp/lp.h"
#include "solver-lite/lp/problem.h"

namespace swb::lp {

class Model {
 public:
  explicit Model(Memory& memory);

  ColumnId addColumn(const Variable& column, std::span<const ColumnEntry> entries);
  RowId addRow(const Variable& row, std::span<const RowEntry> entries);
  void drop(ColumnId column);

  Variable& operator[](ColumnId column) { return problem_.columns[columns_.position[raw(column)]]; }
  Variable& operator[](RowId row) { return problem_.rows[raw(row)]; }
  [[nodiscard]] std::size_t columnCount() const { return problem_.columns.size() - columns_.dropped; }
  [[nodiscard]] std::size_t rowCount() const { return problem_.rows.size(); }

  /// Whether rows have come, or columns have come or gone, since the last pack().
  [[nodiscard]] bool isEdited() const { return edited_; }
  /// Brings the problem's matrix up to date, and removes what was dropped.
  void pack();
  Problem& problem() { return problem_; }

 private:
  struct Ids {
    explicit Ids(Memory& memory) : position(memory), id(memory) {}
    std::uint32_t add(Vec<Variable>& variables, const Variable& variable);
    void pack(Vec<Variable>& variables);

    Vec<int> position;
    Vec<std::uint32_t> id;
    int dropped = 0;
  };
  struct Coefficient {
    int row;
    int column;
    double value;
  };

  void mergeColumn(int column);

  Problem problem_;
  Ids columns_;
  Vec<Coefficient> pending_;
  bool edited_ = false;

  // Scratch for pack().
  Matrix added_;
  Matrix merged_;
  Vec<double> sums_;
};

}  // namespace swb::lp
