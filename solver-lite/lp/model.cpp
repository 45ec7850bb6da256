#include "solver-lite/lp/model.h"

namespace swb::lp {

Model::Model(Memory& memory)
    : problem_(memory), columns_(memory), pending_(memory), added_(memory), merged_(memory), sums_(memory) {}

std::uint32_t Model::Ids::add(Vec<Variable>& variables, const Variable& variable) {
  makeRoom(position, 1);
  makeRoom(id, 1);
  variables.push_back(variable);
  id.push_back(static_cast<std::uint32_t>(position.size()));
  position.push_back(length(variables) - 1);
  return id.back();
}

void Model::Ids::pack(Vec<Variable>& variables) {
  if (dropped == 0) return;
  int kept = 0;
  for (int k = 0; k < length(variables); ++k) {
    position[id[k]] = variables[k].dropped ? kNone : kept;
    if (variables[k].dropped) continue;
    variables[kept] = variables[k];
    id[kept++] = id[k];
  }
  variables.resize(kept);
  id.resize(kept);
  dropped = 0;
}

ColumnId Model::addColumn(const Variable& column, std::span<const ColumnEntry> entries) {
  makeRoom(pending_, entries.size());
  const std::uint32_t id = columns_.add(problem_.columns, column);
  for (const ColumnEntry& entry : entries) {
    pending_.push_back({static_cast<int>(raw(entry.row)), columns_.position[id], entry.value});
  }
  edited_ = true;
  return ColumnId{id};
}

RowId Model::addRow(const Variable& row, std::span<const RowEntry> entries) {
  makeRoom(pending_, entries.size());
  const int id = length(problem_.rows);
  problem_.rows.push_back(row);
  for (const RowEntry& entry : entries) {
    pending_.push_back({id, columns_.position[raw(entry.column)], entry.value});
  }
  edited_ = true;
  return idAt<RowId>(id);
}

void Model::drop(ColumnId column) {
  (*this)[column].dropped = edited_ = true;
  ++columns_.dropped;
}

void Model::pack() {
  if (!edited_) return;
  const int columns = length(problem_.columns);
  sums_.assign(problem_.rows.size(), 0);
  added_.fill(columns, [this](auto put) {
    for (const Coefficient& entry : pending_) put(entry.column, entry.row, entry.value);
  });
  merged_.clear();
  merged_.reserve(columns, problem_.matrix.size() + added_.size());
  for (int j = 0; j < columns; ++j) {
    if (!problem_.columns[j].dropped) mergeColumn(j);
  }

  // Nothing below allocates, so running out of memory leaves the model whole.
  std::swap(problem_.matrix, merged_);
  pending_.clear();
  columns_.pack(problem_.columns);
  edited_ = false;
}

// A new entry has a new row or a new column, so it can repeat another new one but never an old one.
void Model::mergeColumn(int column) {
  if (column < problem_.matrix.lines()) {
    for (const Entry& entry : problem_.matrix[column]) merged_.add(entry.index, entry.value);
  }
  for (const Entry& entry : added_[column]) sums_[entry.index] += entry.value;
  for (const Entry& entry : added_[column]) {
    const double sum = std::exchange(sums_[entry.index], 0.0);
    if (sum != 0) merged_.add(entry.index, sum);
  }
  merged_.endLine();
}

}  // namespace swb::lp
