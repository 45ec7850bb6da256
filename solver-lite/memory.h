// Containers that take their memory from a resource that the caller names. Running out throws std::bad_alloc.
#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <memory>
#include <memory_resource>
#include <string>
#include <utility>
#include <vector>

namespace swb {

using Memory = std::pmr::memory_resource;

/// Unlike std::pmr's allocator, this has no default, so nothing can fall back to the process's heap unnoticed.
template <class T>
class Allocator {
 public:
  using value_type = T;
  using propagate_on_container_move_assignment = std::true_type;
  using propagate_on_container_swap = std::true_type;

  Allocator(Memory& memory) : memory_(&memory) {}
  template <class U>
  Allocator(const Allocator<U>& other) : memory_(&other.memory()) {}

  // NOLINTBEGIN(bugprone-sizeof-expression): T may be a pointer.
  T* allocate(std::size_t count) { return static_cast<T*>(memory_->allocate(count * sizeof(T), alignof(T))); }
  void deallocate(T* block, std::size_t count) { memory_->deallocate(block, count * sizeof(T), alignof(T)); }
  // NOLINTEND(bugprone-sizeof-expression)

  [[nodiscard]] Memory& memory() const { return *memory_; }
  template <class U>
  bool operator==(const Allocator<U>& other) const {
    return memory_ == &other.memory();
  }

 private:
  Memory* memory_;
};

template <class T>
using Vec = std::vector<T, Allocator<T>>;
using String = std::basic_string<char, std::char_traits<char>, Allocator<char>>;
template <class Key, class T>
using Map = std::map<Key, T, std::less<>, Allocator<std::pair<const Key, T>>>;

/// After this, `more` insertions cannot throw. Growth stays geometric.
template <class T>
void makeRoom(Vec<T>& vector, std::size_t more) {
  if (vector.capacity() - vector.size() < more) vector.reserve(std::max(vector.size() + more, 2 * vector.size()));
}

template <class T>
struct Deleter {
  Memory* memory = nullptr;
  void operator()(T* object) const {
    object->~T();
    memory->deallocate(object, sizeof(T), alignof(T));
  }
};

template <class T>
using Owned = std::unique_ptr<T, Deleter<T>>;

/// Runs an action when it leaves scope, unless dismissed: the undo of a step that a later one may throw after.
template <class Action>
class Undo {
 public:
  explicit Undo(Action action) : action_(std::move(action)) {}
  Undo(const Undo&) = delete;
  Undo& operator=(const Undo&) = delete;
  ~Undo() {
    if (armed_) action_();
  }
  void dismiss() { armed_ = false; }

 private:
  Action action_;
  bool armed_ = true;
};

template <class T, class... Args>
Owned<T> makeOwned(Memory& memory, Args&&... args) {
  void* block = memory.allocate(sizeof(T), alignof(T));
  Undo release([&] { memory.deallocate(block, sizeof(T), alignof(T)); });
  T* object = new (block) T(std::forward<Args>(args)...);
  release.dismiss();
  return Owned<T>(object, Deleter<T>{&memory});
}

}  // namespace swb
