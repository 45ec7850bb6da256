// The host's callbacks, behind the interfaces that the library uses.
#pragma once

#include <switchback/switchback.h>

#include <atomic>

#include "rsvp-te/model/text.h"
#include "shim/transport.h"
#include "solver-lite/memory.h"

namespace swb {

/// The host's allocator within its budget. Thread-safe.
class HostMemory final : public Memory {
 public:
  /// `spent` bytes count against the budget from the start.
  HostMemory(const swb_config& config, std::size_t spent) : config_(config), inUse_(spent), peak_(spent) {}

  [[nodiscard]] std::size_t inUse() const { return inUse_; }
  [[nodiscard]] std::size_t peak() const { return peak_; }

 private:
  void* do_allocate(std::size_t bytes, std::size_t alignment) override;
  void do_deallocate(void* block, std::size_t bytes, std::size_t alignment) override;
  [[nodiscard]] bool do_is_equal(const Memory& other) const noexcept override { return this == &other; }

  const swb_config& config_;
  std::atomic<std::size_t> inUse_;
  std::atomic<std::size_t> peak_;
};

class HostTransport final : public shim::Transport {
 public:
  using Receive = decltype(swb_config::netlink_receive);
  HostTransport(const swb_config& config, Receive source) : config_(config), receive_(source) {}

  std::ptrdiff_t send(const void* data, std::size_t bytes) override {
    return config_.netlink_send(config_.context, data, bytes);
  }
  std::ptrdiff_t receive(void* buffer, std::size_t capacity) override {
    return receive_(config_.context, buffer, capacity);
  }

 private:
  const swb_config& config_;
  Receive receive_;
};

inline void logTo(const swb_config& config, std::int32_t level, const Text& text) {
  if (config.log != nullptr) config.log(config.context, level, text.cString());
}

}  // namespace swb
