#pragma once

#include <array>
#include <cstddef>

#include "solver-lite/memory.h"

namespace swb {

/// An arena that recycles small blocks by size, so churn neither grows it nor reaches the upstream allocator.
/// Large blocks go upstream. One thread at a time.
class Pool final : public Memory {
 public:
#ifdef SWITCHBACK_SANITIZED
  static constexpr bool kPooling = false;  // so that the sanitizers see each object
#else
  static constexpr bool kPooling = true;
#endif

  explicit Pool(Memory& upstream) : upstream_(upstream) {}
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;
  ~Pool() override;

  /// After this, small blocks of `bytes` in all need nothing from upstream.
  void reserve(std::size_t bytes);

 private:
  struct Chunk {
    Chunk* next;
    std::size_t bytes;
  };
  struct FreeBlock {
    FreeBlock* next;
  };
  static constexpr std::size_t kSizeClasses = 38;

  void* do_allocate(std::size_t bytes, std::size_t alignment) override;
  void do_deallocate(void* block, std::size_t bytes, std::size_t alignment) override;
  [[nodiscard]] bool do_is_equal(const Memory& other) const noexcept override { return this == &other; }

  Memory& upstream_;
  Chunk* chunks_ = nullptr;
  std::byte* next_ = nullptr;
  std::size_t left_ = 0;
  std::size_t total_ = 0;
  std::array<FreeBlock*, kSizeClasses> free_{};
};

}  // namespace swb
