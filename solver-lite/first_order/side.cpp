#include "solver-lite/first_order/side.h"

#include <cmath>
#include <cstring>

namespace swb::first_order {
namespace {

/// A longer row gets a slice to itself.
constexpr std::uint32_t kLongRow = 128;
/// Less work than this is not worth handing to another thread.
constexpr std::size_t kLayersPerTask = 1024;

/// The problem grows a little at a time, and fresh pages are dear.
template <class T>
void clearTo(Vec<T>& vector, std::size_t size) {
  vector.clear();
  if (size > vector.capacity()) vector.reserve(2 * size);
  vector.resize(size);
}

}  // namespace

void* Side::Aligned::do_allocate(std::size_t bytes, std::size_t alignment) {
  auto* block = static_cast<std::byte*>(upstream_.allocate(bytes + alignment, 1));
  const std::size_t skip = alignment - reinterpret_cast<std::uintptr_t>(block) % alignment;
  block[skip - 1] = static_cast<std::byte>(skip);
  return block + skip;
}

void Side::Aligned::do_deallocate(void* block, std::size_t bytes, std::size_t alignment) {
  auto* start = static_cast<std::byte*>(block);
  upstream_.deallocate(start - static_cast<std::size_t>(start[-1]), bytes + alignment, 1);
}

Side::Side(Memory& memory, std::uint32_t Entry::*own, std::uint32_t Entry::*other, float sign)
    : own_(own),
      other_(other),
      sign_(sign),
      variables_(memory),
      dropped_(memory),
      free_(memory),
      order_(memory),
      starts_(memory),
      shares_(memory),
      aligned_(memory),
      layers_(aligned_),
      slices_(aligned_),
      current_(aligned_),
      reflected_(aligned_) {}

std::uint32_t Side::add(double offset, double usual) {
  const Variable variable{static_cast<float>(offset), static_cast<float>(usual)};
  if (free_.empty()) {
    variables_.push_back(variable);
    return static_cast<std::uint32_t>(variables_.size() - 1);
  }
  const std::uint32_t id = free_.back();
  free_.pop_back();
  variables_[id] = variable;
  return id;
}

void Side::drop(std::uint32_t id) {
  dropped_.push_back(id);
  variables_[id].live = false;
}

// Any positive weights give steps that converge. These follow the variables' own sizes, so that the many at zero do not
// slow down the few that matter.
void Side::weigh(std::span<const double> start) {
  for (std::size_t id = 0; id < variables_.size(); ++id) {
    Variable& variable = variables_[id];
    variable.weight = static_cast<float>(start[id]) + variable.usual * (sign_ > 0 ? 0.3F : 0.5F);
    variable.crowd = 0;
    variable.length = 0;
  }
}

void Side::sortByLength() {
  starts_.assign(kLongRow + 3, 0);
  const auto rank = [](const Variable& variable) { return kLongRow + 1 - std::min(variable.length, kLongRow + 1); };
  for (const Variable& variable : variables_) starts_[rank(variable) + 1] += variable.live ? 1 : 0;
  for (std::size_t i = 1; i < starts_.size(); ++i) starts_[i] += starts_[i - 1];
  order_.resize(starts_.back());
  for (std::uint32_t id = 0; id < variables_.size(); ++id) {
    if (variables_[id].live) order_[starts_[rank(variables_[id])]++] = id;
  }
}

void Side::arrange(std::span<const Entry> entries, std::span<const double> start) {
  free_.insert(free_.end(), dropped_.begin(), dropped_.end());
  dropped_.clear();
  weigh(start);
  for (const Entry& entry : entries) ++variables_[entry.*own_].length;
  sortByLength();

  slices_.clear();
  shares_.assign(1, 0);
  std::uint32_t layers = 0;
  std::size_t lane = kLanes;
  for (const std::uint32_t id : order_) {
    Variable& variable = variables_[id];
    if (lane == kLanes || slices_.back().single) {
      const bool single = variable.length > kLongRow;
      const std::uint32_t first = layers;
      layers += single ? static_cast<std::uint32_t>((variable.length + kLanes - 1) / kLanes) : variable.length;
      if (first + 2 * slices_.size() >= shares_.size() * kLayersPerTask)
        shares_.push_back(static_cast<std::uint32_t>(slices_.size()));
      slices_.push_back({{}, {}, {}, {}, first, layers, single});
      lane = 0;
    }
    variable.place = static_cast<std::uint32_t>((slices_.size() - 1) * kLanes + lane);
    variable.length = 0;
    slices_.back().offset[lane] = variable.offset;
    slices_.back().next[lane++] = static_cast<float>(start[id]);
  }
  shares_.push_back(static_cast<std::uint32_t>(slices_.size()));
  clearTo(layers_, layers);
  current_.resize(slices_.size() + 1);
  reflected_.resize(slices_.size() + 1);
}

void Side::fill(std::span<const Entry> entries, const Side& other) {
  for (const Entry& entry : entries) {
    Variable& variable = variables_[entry.*own_];
    const Variable& met = other.variables_[entry.*other_];
    const Slice& slice = slices_[variable.place / kLanes];
    const std::uint32_t count = variable.length++;
    Layer& layer = layers_[slice.first + (slice.single ? count / kLanes : count)];
    const std::size_t lane = (slice.single ? count : variable.place) % kLanes;
    layer.index[lane] = static_cast<std::int32_t>(met.place);
    layer.value[lane] = sign_ * entry.value;
    variable.crowd += std::abs(entry.value) * met.weight;
  }
  for (const std::uint32_t id : order_) {
    const Variable& variable = variables_[id];
    slices_[variable.place / kLanes].step[variable.place % kLanes] =
        variable.crowd > 0 ? 0.99F * variable.weight / variable.crowd : 1;
  }
}

void Side::step(SweepFunction sweep, Crew& crew, const float* other, float pull) {
  const Sweep job{layers_.data(), slices_.data(), other, current_.data(), reflected_.data(), pull};
  if (shares_.size() <= 3) return sweep(job, 0, slices_.size());
  crew.run(shares_.size() - 1, [&](std::size_t task, std::size_t) { sweep(job, shares_[task], shares_[task + 1]); });
}

void Side::restart() {
  for (std::size_t i = 0; i < slices_.size(); ++i) current_[i] = slices_[i].anchor = slices_[i].next;
}

double Side::residual() const {
  Lanes sums{};
  for (std::size_t i = 0; i < slices_.size(); ++i) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const float moved = reflected_[i][lane] - slices_[i].next[lane];
      sums[lane] += moved * moved / (slices_[i].step[lane] + 1e-30F);
    }
  }
  double total = 0;
  for (const float sum : sums) total += sum;
  return total;
}

void Side::read(std::span<double> values) const {
  for (const std::uint32_t id : order_) {
    values[id] = slices_[variables_[id].place / kLanes].next[variables_[id].place % kLanes];
  }
}

}  // namespace swb::first_order
