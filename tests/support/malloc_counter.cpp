#include "tests/support/malloc_counter.h"

#include <atomic>

namespace {
std::atomic<std::size_t> calls{0};
}

std::size_t swb::test::mallocCalls() { return calls; }

#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZER_OWNS_MALLOC
#endif
#elif defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SANITIZER_OWNS_MALLOC
#endif

// These must be visible to the shared libraries whose allocations they count.
#pragma GCC visibility push(default)
extern "C" {
#ifdef SANITIZER_OWNS_MALLOC

void __sanitizer_malloc_hook(const volatile void* /*block*/, std::size_t /*bytes*/) { ++calls; }

#else

void* __libc_malloc(std::size_t bytes);
void* __libc_calloc(std::size_t count, std::size_t bytes);
void* __libc_realloc(void* block, std::size_t bytes);
void* __libc_memalign(std::size_t alignment, std::size_t bytes);

void* malloc(std::size_t bytes) noexcept {
  ++calls;
  return __libc_malloc(bytes);
}

void* calloc(std::size_t count, std::size_t bytes) noexcept {
  ++calls;
  return __libc_calloc(count, bytes);
}

void* realloc(void* block, std::size_t bytes) noexcept {
  ++calls;
  return __libc_realloc(block, bytes);
}

void* aligned_alloc(std::size_t alignment, std::size_t bytes) noexcept {
  ++calls;
  return __libc_memalign(alignment, bytes);
}

#endif
}
#pragma GCC visibility pop
