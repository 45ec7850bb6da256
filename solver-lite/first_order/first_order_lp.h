// The primal-dual hybrid gradient method, with reflection, Halpern's anchor and restarts. A step is two sparse products
// in single precision. It gets within a per cent of the optimum long before a simplex method would.
#pragma once

#include "solver-lite/crew.h"
#include "solver-lite/first_order/side.h"
#include "solver-lite/growing_lp.h"

namespace swb {

class FirstOrderLp final : public GrowingLp {
 public:
  FirstOrderLp(Memory& memory, Crew& crew, first_order::Instructions instructions = first_order::bestInstructions());

  RowId addRow(double upper, std::span<const RowEntry> entries, double usual) override;
  ColumnId addColumn(double cost, std::span<const ColumnEntry> entries, double usual) override;
  void drop(RowId row) override { rows_.drop(raw(row)); }
  void drop(ColumnId column) override { columns_.drop(raw(column)); }
  bool advance(std::size_t steps, Progress& progress) override;

 private:
  void prepare();
  void restart();

  Crew& crew_;
  first_order::SweepFunction sweep_;
  Vec<first_order::Entry> entries_;
  first_order::Side columns_;
  first_order::Side rows_;
};

}  // namespace swb
