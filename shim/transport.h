#pragma once

#include <cstddef>
#include <cstdint>

namespace swb::shim {

// Requests about routes are numbered below this, and those about devices and neighbours from it on.
inline constexpr std::uint32_t kFirstOtherSequence = 1U << 31;

// Carries rtnetlink datagrams, in order, to and from one kernel. No call blocks or throws.
class Transport {
 public:
  Transport() = default;
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;
  virtual ~Transport() = default;

  // Returns `bytes`, or a negated errno if nothing was sent.
  virtual std::ptrdiff_t send(const void* data, std::size_t bytes) = 0;
  // Returns the datagram's length, which exceeds `capacity` if it was cut, or a negated errno:
  // -EAGAIN when there is nothing to read, -ENOBUFS when replies were lost.
  virtual std::ptrdiff_t receive(void* buffer, std::size_t capacity) = 0;
  // Readable when receive() has something, or -1 if there is nothing to poll.
  virtual int fd() const { return -1; }
};

}  // namespace swb::shim
