#pragma once

#include <cstdint>
#include <string_view>

namespace swb::shim {

// FNV-1a. Private labels and the names of gates derive from it and outlive the process, so it must never change.
class StableHash {
 public:
  StableHash& add(std::uint64_t number) {
    for (int shift = 0; shift < 64; shift += 8) addByte(static_cast<std::uint8_t>(number >> shift));
    return *this;
  }
  StableHash& add(std::string_view text) {
    for (const char character : text) addByte(static_cast<std::uint8_t>(character));
    return add(text.size());
  }
  // The high bits are the well-mixed ones.
  std::uint64_t value() const { return state_ ^ state_ >> 32; }

 private:
  void addByte(std::uint8_t byte) { state_ = (state_ ^ byte) * 0x100000001b3; }

  std::uint64_t state_ = 0xcbf29ce484222325;
};

}  // namespace swb::shim
