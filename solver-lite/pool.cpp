#include "solver-lite/pool.h"

#include <bit>

namespace swb {
namespace {

constexpr std::size_t kGrain = 16;
constexpr std::size_t kFineLimit = 512;  // sizes step by kGrain up to here, then double
constexpr std::size_t kLargest = std::size_t{32} * 1024;
constexpr std::size_t kSmallestChunk = 4096;
constexpr std::size_t kLargestChunk = std::size_t{256} * 1024;

struct SizeClass {
  std::size_t index;
  std::size_t bytes;
};

constexpr SizeClass classOf(std::size_t bytes) {
  if (bytes <= kFineLimit) {
    const std::size_t index = bytes == 0 ? 0 : (bytes - 1) / kGrain;
    return {index, (index + 1) * kGrain};
  }
  const std::size_t rounded = std::bit_ceil(bytes);
  return {kFineLimit / kGrain - 1 + std::countr_zero(rounded / kFineLimit), rounded};
}

bool pooled(std::size_t bytes, std::size_t alignment) {
  return Pool::kPooling && bytes <= kLargest && alignment <= kGrain;
}

}  // namespace

Pool::~Pool() {
  static_assert(classOf(kLargest).index + 1 == kSizeClasses && sizeof(Chunk) == kGrain);
  while (chunks_ != nullptr) {
    const Chunk chunk = *chunks_;
    upstream_.deallocate(chunks_, chunk.bytes, kGrain);
    chunks_ = chunk.next;
  }
}

void Pool::reserve(std::size_t bytes) {
  if (!kPooling || bytes <= left_) return;
  const std::size_t size = sizeof(Chunk) + std::max(bytes, std::clamp(total_, kSmallestChunk, kLargestChunk));
  void* block = upstream_.allocate(size, kGrain);
  chunks_ = new (block) Chunk{chunks_, size};
  next_ = static_cast<std::byte*>(block) + sizeof(Chunk);
  left_ = size - sizeof(Chunk);
  total_ += size;
}

void* Pool::do_allocate(std::size_t bytes, std::size_t alignment) {
  if (!pooled(bytes, alignment)) return upstream_.allocate(bytes, alignment);
  const SizeClass size = classOf(bytes);
  if (FreeBlock* block = free_[size.index]) {
    free_[size.index] = block->next;
    return block;
  }
  reserve(size.bytes);
  left_ -= size.bytes;
  return std::exchange(next_, next_ + size.bytes);
}

void Pool::do_deallocate(void* block, std::size_t bytes, std::size_t alignment) {
  if (!pooled(bytes, alignment)) return upstream_.deallocate(block, bytes, alignment);
  FreeBlock*& head = free_[classOf(bytes).index];
  head = new (block) FreeBlock{head};
}

}  // namespace swb
