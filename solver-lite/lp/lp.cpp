#include "solver-lite/lp/lp.h"

#include <array>

#include "solver-lite/lp/model.h"
#include "solver-lite/lp/presolve.h"
#include "solver-lite/lp/proof.h"
#include "solver-lite/lp/simplex.h"

namespace swb {
namespace {

using lp::Place;
using Start = lp::Simplex::Start;

/// When a verdict fails its check, the solve goes on from the same basis with the next of these.
constexpr std::array<lp::Tolerances, 3> kAttempts{{
    {.primal = 1e-7, .dual = 1e-7, .pivot = 1e-9, .threshold = 0.1},
    {.primal = 1e-9, .dual = 1e-9, .pivot = 1e-11, .threshold = 0.5},
    {.primal = 1e-11, .dual = 1e-11, .pivot = 1e-13, .threshold = 0.9},
}};

/// Returns whether that changes what the simplex sees.
bool takeLiterally(lp::Problem& problem) {
  bool changes = std::ranges::any_of(problem.matrix.entries(), [&](const lp::Entry& e) { return problem.ignores(e); });
  for (int j = 0; j < problem.variables(); ++j) {
    const lp::Variable& variable = problem.variable(j);
    const auto [lower, upper] = problem.boundsOf(variable);
    changes = changes || lower != variable.lower || upper != variable.upper;
  }
  if (!changes) return false;
  problem.literal = true;
  for (int j = 0; j < problem.variables(); ++j) problem.variable(j).unit = 0;
  return true;
}

}  // namespace

class Lp::State {
 public:
  explicit State(Memory& memory) : model(memory), memory_(memory), simplex_(memory, meter), proof_(memory) {}

  LpStatus solve(const LpLimits& limits);

  lp::Model model;
  lp::Meter meter;
  /// Whether the places of the variables are worth starting from.
  bool warm = false;

 private:
  bool solveReduced();
  LpStatus solveAndProve(Start start);

  Memory& memory_;
  lp::Simplex simplex_;
  lp::Proof proof_;
  bool loaded_ = false;
};

LpStatus Lp::State::solve(const LpLimits& limits) {
  meter.start(limits);
  lp::Problem& problem = model.problem();
  if (model.isEdited()) {
    loaded_ = false;
    model.pack();
    meter.charge(4 * std::int64_t{problem.matrix.size()} + 10 * std::int64_t{problem.variables()});
  }
  if (hasEmptyRange(problem)) {
    for (lp::Variable& row : problem.rows) row.ray = 0;
    return LpStatus::Infeasible;
  }
  // It stays false if an exception leaves the simplex half way.
  Start start = std::exchange(loaded_, false) ? Start::SameMatrix : Start::NewMatrix;
  if (!warm) start = solveReduced() ? Start::NewMatrix : Start::Cold;
  LpStatus status = solveAndProve(start);
  if (status == LpStatus::NumericalTrouble && takeLiterally(problem)) status = solveAndProve(Start::NewMatrix);
  loaded_ = warm = true;
  return status;
}

/// Returns whether it has left a basis to go on from.
bool Lp::State::solveReduced() {
  lp::Presolve presolve(memory_, meter, model.problem());
  lp::Problem reduced(memory_);
  if (!presolve.reduce(reduced)) return false;
  simplex_.solve(reduced, Start::Cold, kAttempts.front());
  proof_.evaluate(reduced);
  presolve.restore(reduced, model.problem());
  return true;
}

LpStatus Lp::State::solveAndProve(Start start) {
  lp::Problem& problem = model.problem();
  for (const lp::Tolerances& tolerances : kAttempts) {
    const LpStatus status = simplex_.solve(problem, start, tolerances);
    meter.charge(4 * std::int64_t{problem.matrix.size()} + 15 * std::int64_t{problem.variables()});
    if (proof_.holds(problem, status) && status != LpStatus::NumericalTrouble) return status;
    start = Start::NewMatrix;
  }
  return LpStatus::NumericalTrouble;
}

Lp::Lp(Memory& memory) : state_(makeOwned<State>(memory, memory)) {}
Lp::Lp(Lp&&) noexcept = default;
Lp& Lp::operator=(Lp&&) noexcept = default;
Lp::~Lp() = default;

ColumnId Lp::addColumn(double cost, double lower, double upper, std::span<const ColumnEntry> entries) {
  const Place place = lp::allowedPlace(Place::Free, lower, upper);
  return state_->model.addColumn({.lower = lower, .upper = upper, .cost = cost, .place = place}, entries);
}

RowId Lp::addRow(double lower, double upper, std::span<const RowEntry> entries) {
  return state_->model.addRow({.lower = lower, .upper = upper}, entries);
}

void Lp::setCost(ColumnId column, double cost) { state_->model[column].cost = cost; }

void Lp::setBounds(ColumnId column, double lower, double upper) {
  state_->model[column].lower = lower;
  state_->model[column].upper = upper;
}

void Lp::setBounds(RowId row, double lower, double upper) {
  state_->model[row].lower = lower;
  state_->model[row].upper = upper;
}

void Lp::suggest(ColumnId column, Bound bound) {
  state_->warm = true;
  if (!isBasic(column)) state_->model[column].place = bound == Bound::Lower ? Place::Lower : Place::Upper;
}

void Lp::drop(ColumnId column) { state_->model.drop(column); }

LpStatus Lp::solve(const LpLimits& limits) { return state_->solve(limits); }

double Lp::objective() const { return state_->model.problem().objective; }
double Lp::value(ColumnId column) const { return state_->model[column].value; }
double Lp::value(RowId row) const { return state_->model[row].value; }
double Lp::dual(RowId row) const { return state_->model[row].dual; }
double Lp::reducedCost(ColumnId column) const { return state_->model[column].dual; }
bool Lp::isBasic(ColumnId column) const { return state_->model[column].place == Place::Basic; }
double Lp::farkasRay(RowId row) const { return state_->model[row].ray; }
double Lp::primalRay(ColumnId column) const { return state_->model[column].ray; }
std::uint64_t Lp::work() const { return state_->meter.work(); }
std::uint64_t Lp::iterations() const { return state_->meter.iterations(); }
std::size_t Lp::rowCount() const { return state_->model.rowCount(); }
std::size_t Lp::columnCount() const { return state_->model.columnCount(); }

}  // namespace swb
