#pragma once

#include <cstdint>
#include <memory_resource>

namespace swb::test {

/// Counts what is taken from it, and fails on cue.
class MeteredMemory final : public std::pmr::memory_resource {
 public:
  std::size_t allowed = SIZE_MAX;  // further allocations that succeed
  std::size_t calls = 0;
  std::size_t inUse = 0;

 private:
  void* do_allocate(std::size_t bytes, std::size_t alignment) override {
    if (allowed == 0) throw std::bad_alloc();
    --allowed;
    ++calls;
    inUse += bytes;
    return std::pmr::new_delete_resource()->allocate(bytes, alignment);
  }
  void do_deallocate(void* block, std::size_t bytes, std::size_t alignment) override {
    inUse -= bytes;
    std::pmr::new_delete_resource()->deallocate(block, bytes, alignment);
  }
  [[nodiscard]] bool do_is_equal(const memory_resource& other) const noexcept override { return this == &other; }
};

}  // namespace swb::test
