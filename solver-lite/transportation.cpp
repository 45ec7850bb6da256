#include "solver-lite/transportation.h"

#include <limits>

namespace swb {
namespace {

constexpr double kUnreached = std::numeric_limits<double>::infinity();
constexpr std::uint32_t kAbsent = UINT32_MAX;

}  // namespace

Transportation::Transportation(Memory& memory, std::size_t size)
    : rows_(memory),
      columns_(memory),
      rowPlace_(size, kAbsent, memory),
      columnPlace_(size, kAbsent, memory),
      gain_(memory),
      flow_(memory) {
  rows_.reserve(size);
  columns_.reserve(size + 1);
  gain_.reserve(size * (size + 1));
  flow_.reserve(size * (size + 1));
}

void Transportation::load(std::span<const Gain> gains, std::span<const double> demand) {
  rows_.clear();
  columns_.assign(1, {kAbsent, 0, kUnreached, 0, 0, false});
  for (const Gain& gain : gains) {
    if (rowPlace_[gain.row] == kAbsent) {
      rowPlace_[gain.row] = static_cast<std::uint32_t>(rows_.size());
      rows_.push_back({gain.row, 0, 0, 0});
    }
    if (columnPlace_[gain.column] == kAbsent) {
      columnPlace_[gain.column] = static_cast<std::uint32_t>(columns_.size());
      columns_.push_back({gain.column, 0, demand[gain.column], 0, 0, false});
    }
  }
  gain_.assign(rows_.size() * columns_.size(), 0);
  flow_.assign(gain_.size(), 0);
  for (const Gain& gain : gains) gain_[cell(rowPlace_[gain.row], columnPlace_[gain.column])] += gain.value;
  for (const Gain& gain : gains) rowPlace_[gain.row] = columnPlace_[gain.column] = kAbsent;
}

void Transportation::reach(std::size_t row, std::size_t via, double distance) {
  rows_[row].distance = distance;
  rows_[row].via = via;
  const double base = distance + rows_[row].price;
  const double* gains = &gain_[cell(row, 0)];
  for (std::size_t j = 0; j < columns_.size(); ++j) {
    Column& column = columns_[j];
    const double through = base + column.price - gains[j];
    if (through >= column.distance || column.settled) continue;
    column.distance = through;
    column.via = row;
  }
}

std::size_t Transportation::search(std::size_t source) {
  for (Row& row : rows_) row.distance = kUnreached;
  for (Column& column : columns_) {
    column.distance = kUnreached;
    column.settled = false;
  }
  reach(source, 0, 0);
  std::size_t end = 0;
  for (;;) {
    end = 0;
    for (std::size_t j = 1; j < columns_.size(); ++j) {
      const Column& column = columns_[j];
      const bool nearer = column.distance < columns_[end].distance ||
                          (column.distance == columns_[end].distance && column.room > columns_[end].room);
      if (nearer && !column.settled) end = j;
    }
    if (columns_[end].room > 0) break;
    columns_[end].settled = true;
    for (std::size_t i = 0; i < source; ++i) {
      if (flow_[cell(i, end)] > 0 && rows_[i].distance == kUnreached) reach(i, end, columns_[end].distance);
    }
  }
  const double length = columns_[end].distance;
  for (Row& row : rows_) row.price -= std::max(length - row.distance, 0.0);
  for (Column& column : columns_) column.price += std::max(length - column.distance, 0.0);
  return end;
}

double Transportation::augment(std::size_t source, std::size_t end, double most) {
  double amount = std::min(most, columns_[end].room);
  for (std::size_t i = columns_[end].via; i != source; i = columns_[rows_[i].via].via) {
    amount = std::min(amount, flow_[cell(i, rows_[i].via)]);
  }
  columns_[end].room -= amount;
  for (std::size_t j = end;;) {
    const std::size_t i = columns_[j].via;
    flow_[cell(i, j)] += amount;
    if (i == source) return amount;
    j = rows_[i].via;
    flow_[cell(i, j)] -= amount;
  }
}

// Successive shortest paths, a row at a time. The prices stay feasible throughout.
double Transportation::solve(std::span<const Gain> gains, std::span<const double> supply,
                             std::span<const double> demand, std::span<double> rowPrices) {
  load(gains, demand);
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      rows_[i].price = std::max(rows_[i].price, gain_[cell(i, j)] - columns_[j].price);
    }
    // Each step empties a flow or fills a column. The count only guards against rounding.
    double left = supply[rows_[i].id];
    for (std::size_t steps = 4 * gain_.size(); left > 0 && steps > 0; --steps) left -= augment(i, search(i), left);
  }
  std::ranges::fill(rowPrices, 0);
  double value = 0;
  for (const Row& row : rows_) value += supply[row.id] * (rowPrices[row.id] = std::max(row.price, 0.0));
  for (std::size_t j = 1; j < columns_.size(); ++j) {
    double price = 0;
    for (std::size_t i = 0; i < rows_.size(); ++i) price = std::max(price, gain_[cell(i, j)] - rowPrices[rows_[i].id]);
    value += demand[columns_[j].id] * price;
  }
  return value;
}

}  // namespace swb
