// An index is an enum of its own, and a table accepts only its own kind of index.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "solver-lite/memory.h"

namespace swb {

template <class Id>
concept Index = std::is_enum_v<Id>;

template <Index Id>
constexpr std::uint32_t raw(Id id) {
  return static_cast<std::uint32_t>(id);
}

template <Index Id>
constexpr Id idAt(std::size_t position) {
  return static_cast<Id>(position);
}

/// The first `count` ids, for a range-based loop.
template <Index Id>
class IdRange {
 public:
  struct Iterator {
    std::size_t position;
    Id operator*() const { return idAt<Id>(position); }
    void operator++() { ++position; }
    bool operator==(const Iterator&) const = default;
  };
  explicit IdRange(std::size_t count) : count_(count) {}
  [[nodiscard]] Iterator begin() const { return {0}; }
  [[nodiscard]] Iterator end() const { return {count_}; }

 private:
  std::size_t count_;
};

template <Index Id, class T>
class IdVec : public Vec<T> {
 public:
  using Vec<T>::Vec;
  T& operator[](Id id) { return Vec<T>::operator[](raw(id)); }
  const T& operator[](Id id) const { return Vec<T>::operator[](raw(id)); }
  [[nodiscard]] IdRange<Id> ids() const { return IdRange<Id>(this->size()); }
};

}  // namespace swb
