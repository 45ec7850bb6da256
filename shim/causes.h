#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace swb::shim {

// The texts of standing failures, without allocating. Many entries fail for few reasons, so equal texts are shared.
class Causes {
 public:
  enum class Id : std::uint8_t { None = 255 };

  // Cuts a long text. Returns None if the text is empty or every slot is in use.
  Id acquire(std::string_view text);
  void release(Id id);
  std::string_view text(Id id) const;

 private:
  struct Slot {
    std::uint32_t users = 0;
    std::uint8_t size = 0;
    std::array<char, 123> characters{};
  };

  std::array<Slot, 32> slots_{};
};

}  // namespace swb::shim
