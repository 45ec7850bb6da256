// The primal or the dual variables of the first-order method, with their copy of the matrix.
#pragma once

#include <span>

#include "solver-lite/crew.h"
#include "solver-lite/first_order/sweep.h"
#include "solver-lite/memory.h"

namespace swb::first_order {

struct Entry {
  std::uint32_t row;
  std::uint32_t column;
  float value;
};

class Side {
 public:
  /// `own` and `other` say which index of an entry is this side's. The gradient is offset + sign * matrix * other.
  Side(Memory& memory, std::uint32_t Entry::*own, std::uint32_t Entry::*other, float sign);

  std::uint32_t add(double offset, double usual);
  void drop(std::uint32_t id);
  [[nodiscard]] bool has(const Entry& entry) const { return variables_[entry.*own_].live; }
  [[nodiscard]] std::size_t size() const { return variables_.size(); }

  /// The steps before a run, each for both sides before the next. The entries are those of live variables.
  void arrange(std::span<const Entry> entries, std::span<const double> start);
  void fill(std::span<const Entry> entries, const Side& other);

  void step(SweepFunction sweep, Crew& crew, const float* other, float pull);
  /// Moves to the latest result, and anchors there.
  void restart();
  /// The squared length of the latest step, in the method's own norm.
  [[nodiscard]] double residual() const;
  void read(std::span<double> values) const;
  [[nodiscard]] const float* current() const { return current_.front().data(); }
  [[nodiscard]] const float* reflected() const { return reflected_.front().data(); }

 private:
  struct Variable {
    float offset;
    float usual;
    bool live = true;
    float weight = 0;
    float crowd = 0;  // the weights of the other side's variables that it meets
    std::uint32_t length = 0;
    std::uint32_t place = 0;
  };

  /// Gives blocks that start on a cache line, whatever the caller's memory does.
  class Aligned final : public Memory {
   public:
    explicit Aligned(Memory& upstream) : upstream_(upstream) {}

   private:
    void* do_allocate(std::size_t bytes, std::size_t alignment) override;
    void do_deallocate(void* block, std::size_t bytes, std::size_t alignment) override;
    [[nodiscard]] bool do_is_equal(const Memory& other) const noexcept override { return this == &other; }

    Memory& upstream_;
  };

  void weigh(std::span<const double> start);
  void sortByLength();

  std::uint32_t Entry::*own_;
  std::uint32_t Entry::*other_;
  float sign_;
  Vec<Variable> variables_;
  Vec<std::uint32_t> dropped_;  // their entries may still be there
  Vec<std::uint32_t> free_;
  Vec<std::uint32_t> order_;
  Vec<std::uint32_t> starts_;
  Vec<std::uint32_t> shares_;  // the first slice of each task, and the end
  Aligned aligned_;
  Vec<Layer> layers_;
  Vec<Slice> slices_;
  Vec<Lanes> current_;
  Vec<Lanes> reflected_;
};

}  // namespace swb::first_order
