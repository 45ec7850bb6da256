#pragma once

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <utility>
#include <vector>

namespace swb::shim::mock {

using Datagram = std::vector<std::uint8_t>;

// A netlink socket's receive queue. Once it overflows, it reports one ENOBUFS and takes nothing until it is emptied.
class Mailbox {
 public:
  void setCapacity(std::size_t datagrams) { capacity_ = datagrams; }
  bool empty() const { return queue_.empty(); }

  void post(Datagram datagram) {
    if (!congested_ && queue_.size() < capacity_) return queue_.push_back(std::move(datagram));
    overflow();
  }
  // The parts of a dump are made on demand, so they are never lost.
  void force(Datagram datagram) { queue_.push_back(std::move(datagram)); }
  void overflow() {
    if (!std::exchange(congested_, true)) overflowed_ = true;
  }
  void clear() {
    queue_.clear();
    overflowed_ = congested_ = false;
  }

  // As Transport::receive.
  std::ptrdiff_t take(void* buffer, std::size_t capacity) {
    if (std::exchange(overflowed_, false)) return -ENOBUFS;
    if (queue_.size() <= 1) congested_ = false;
    if (queue_.empty()) return -EAGAIN;
    const Datagram datagram = std::move(queue_.front());
    queue_.pop_front();
    std::copy_n(datagram.begin(), std::min(capacity, datagram.size()), static_cast<std::uint8_t*>(buffer));
    return static_cast<std::ptrdiff_t>(datagram.size());
  }

 private:
  std::deque<Datagram> queue_;
  std::size_t capacity_ = 237;
  bool overflowed_ = false;  // ENOBUFS is still to be reported
  bool congested_ = false;
};

}  // namespace swb::shim::mock
