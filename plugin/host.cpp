#include "plugin/host.h"

#include <cstdlib>
#include <new>

namespace swb {

void* HostMemory::do_allocate(std::size_t bytes, std::size_t alignment) {
  bytes = std::max<std::size_t>(bytes, 1);
  const std::size_t budget = config_.memory_budget == 0 ? PTRDIFF_MAX : config_.memory_budget;
  if (alignment > alignof(std::max_align_t)) throw std::bad_alloc();
  std::size_t before = inUse_;
  do {
    if (bytes > budget || before > budget - bytes) throw std::bad_alloc();
  } while (!inUse_.compare_exchange_weak(before, before + bytes));

  void* block = config_.allocate != nullptr ? config_.allocate(config_.context, bytes) : std::malloc(bytes);
  if (block == nullptr) {
    inUse_ -= bytes;
    throw std::bad_alloc();
  }
  std::size_t peak = peak_;
  while (peak < before + bytes && !peak_.compare_exchange_weak(peak, before + bytes)) {
  }
  return block;
}

void HostMemory::do_deallocate(void* block, std::size_t bytes, std::size_t /*alignment*/) {
  bytes = std::max<std::size_t>(bytes, 1);
  if (config_.release != nullptr) {
    config_.release(config_.context, block, bytes);
  } else {
    std::free(block);
  }
  inUse_ -= bytes;
}

}  // namespace swb
