#include "solver-lite/first_order/first_order_lp.h"

namespace swb {
namespace {

using first_order::Entry;

constexpr std::size_t kStepsPerCheck = 32;
/// It anchors anew once the squared step has shrunk to this.
constexpr double kRestart = 0.04;

}  // namespace

FirstOrderLp::FirstOrderLp(Memory& memory, Crew& crew, first_order::Instructions instructions)
    : GrowingLp(memory),
      crew_(crew),
      sweep_(first_order::sweepFunction(instructions)),
      entries_(memory),
      columns_(memory, &Entry::column, &Entry::row, 1),
      rows_(memory, &Entry::row, &Entry::column, -1) {}

RowId FirstOrderLp::addRow(double upper, std::span<const RowEntry> entries, double usual) {
  const auto row = idAt<RowId>(rows_.add(upper, usual));
  prices_.resize(rows_.size());
  prices_[row] = 0;
  for (const RowEntry& entry : entries)
    entries_.push_back({raw(row), raw(entry.column), static_cast<float>(entry.value)});
  return row;
}

ColumnId FirstOrderLp::addColumn(double cost, std::span<const ColumnEntry> entries, double usual) {
  const auto column = idAt<ColumnId>(columns_.add(cost, usual));
  values_.resize(columns_.size());
  values_[column] = 0;
  for (const ColumnEntry& entry : entries)
    entries_.push_back({raw(entry.row), raw(column), static_cast<float>(entry.value)});
  return column;
}

void FirstOrderLp::prepare() {
  std::erase_if(entries_, [&](const Entry& entry) { return !rows_.has(entry) || !columns_.has(entry); });
  columns_.arrange(entries_, values_);
  rows_.arrange(entries_, prices_);
  crew_.run(2, [&](std::size_t task, std::size_t) {
    task == 0 ? columns_.fill(entries_, rows_) : rows_.fill(entries_, columns_);
  });
}

void FirstOrderLp::restart() {
  columns_.restart();
  rows_.restart();
}

bool FirstOrderLp::advance(std::size_t steps, Progress& progress) {
  prepare();
  restart();
  bool wanted = true;
  double atRestart = 0;
  for (std::size_t done = 0, run = 0; done < steps && wanted; ++done) {
    const float pull = 1 / static_cast<float>(run + 2);
    columns_.step(sweep_, crew_, rows_.current(), pull);
    rows_.step(sweep_, crew_, columns_.reflected(), pull);
    if (run++ % kStepsPerCheck != 0) continue;
    wanted = progress.report(static_cast<double>(done) / static_cast<double>(steps));
    const double residual = columns_.residual() + rows_.residual();
    if (run == 1) atRestart = residual;
    if (residual >= atRestart * kRestart || steps - done < run) continue;
    restart();
    run = 0;
  }
  columns_.read(values_);
  rows_.read(prices_);
  return wanted;
}

}  // namespace swb
