// Network byte order over the caller's memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include "rsvp-te/model/address.h"

namespace swb::rsvp {

using Bytes = std::span<const std::uint8_t>;

// These three do not check bounds.
constexpr std::uint16_t load16(Bytes bytes, std::size_t at) {
  return static_cast<std::uint16_t>(bytes[at] << 8 | bytes[at + 1]);
}
constexpr std::uint32_t load32(Bytes bytes, std::size_t at) {
  return std::uint32_t{load16(bytes, at)} << 16 | load16(bytes, at + 2);
}
constexpr Address loadAddress(Bytes bytes, std::size_t at) { return Address{load32(bytes, at)}; }

/// RFC 1071, of at most 65,535 bytes. It is 0 over bytes that hold their own checksum.
std::uint16_t internetChecksum(Bytes bytes);

/// Appends to a buffer. Once something does not fit, it writes nothing more, so one check at the end is enough.
class Writer {
 public:
  explicit Writer(std::span<std::uint8_t> buffer) : buffer_(buffer) {}

  void put8(std::uint8_t value) {
    if (std::uint8_t* to = claim(1)) *to = value;
  }
  void put16(std::uint16_t value) {
    if (std::uint8_t* to = claim(2)) store16(to, value);
  }
  void put32(std::uint32_t value) {
    if (std::uint8_t* to = claim(4)) {
      store16(to, static_cast<std::uint16_t>(value >> 16));
      store16(to + 2, static_cast<std::uint16_t>(value));
    }
  }
  void putAddress(Address address) { put32(static_cast<std::uint32_t>(address)); }
  void putBytes(Bytes bytes) {
    if (bytes.empty()) return;
    if (std::uint8_t* to = claim(bytes.size())) std::memcpy(to, bytes.data(), bytes.size());
  }
  void putZeros(std::size_t count) {
    if (count == 0) return;
    if (std::uint8_t* to = claim(count)) std::memset(to, 0, count);
  }

  /// Replaces two bytes that are already written.
  void patch16(std::size_t at, std::uint16_t value) {
    if (!overflowed_) store16(buffer_.data() + at, value);
  }
  /// Stores at `at` the count of bytes since `start`. More than 65,535 is an overflow.
  void patchLength(std::size_t at, std::size_t start) {
    if (size_ - start > UINT16_MAX) overflow();
    patch16(at, static_cast<std::uint16_t>(size_ - start));
  }
  /// For a value that its field cannot hold.
  void overflow() { overflowed_ = true; }

  [[nodiscard]] bool overflowed() const { return overflowed_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t room() const { return overflowed_ ? 0 : buffer_.size() - size_; }
  /// All from `start` on, or nothing after an overflow.
  [[nodiscard]] std::span<std::uint8_t> written(std::size_t start = 0) const {
    return overflowed_ ? std::span<std::uint8_t>() : buffer_.subspan(start, size_ - start);
  }

 private:
  static void store16(std::uint8_t* to, std::uint16_t value) {
    to[0] = static_cast<std::uint8_t>(value >> 8);
    to[1] = static_cast<std::uint8_t>(value);
  }
  std::uint8_t* claim(std::size_t count) {
    if (count > room()) {
      overflow();
      return nullptr;
    }
    size_ += count;
    return buffer_.data() + (size_ - count);
  }

  std::span<std::uint8_t> buffer_;
  std::size_t size_ = 0;
  bool overflowed_ = false;
};

/// Items back to back, in bytes that a decoder has checked or an encoder has written: it checks nothing itself.
/// `Item::sizeAt` and `Item::readAt` take bytes that start with an item.
template <class Item>
struct Sequence {
  Bytes bytes{};

  struct Iterator {
    Bytes rest;  ///< From this item to the end.
    auto operator*() const { return Item::readAt(rest); }
    Iterator& operator++() {
      rest = rest.subspan(Item::sizeAt(rest));
      return *this;
    }
    bool operator==(const Iterator& other) const { return rest.size() == other.rest.size(); }
  };

  [[nodiscard]] Iterator begin() const { return {bytes}; }
  [[nodiscard]] Iterator end() const { return {}; }
  [[nodiscard]] bool empty() const { return bytes.empty(); }
  /// These two need an item.
  [[nodiscard]] auto front() const { return Item::readAt(bytes); }
  void popFront() { bytes = bytes.subspan(Item::sizeAt(bytes)); }
};

}  // namespace swb::rsvp
