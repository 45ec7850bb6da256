// Builds the bodies of rtnetlink route requests.
#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "shim/route.h"

struct nl_msg;

namespace swb::shim {

// What follows the netlink header. The header is written at each send, as its flags and sequence number vary.
struct Body {
  // The longest is a prefix route: rtmsg, four short attributes, and the labels inside two attribute headers.
  static constexpr std::size_t kCapacity = 12 + 4 * 8 + 2 * 4 + 4 * LabelStack::kCapacity;

  bool empty() const { return size == 0; }
  bool operator==(const Body&) const = default;

  std::array<std::uint8_t, kCapacity> bytes{};
  std::uint8_t size = 0;
};

// Whether the key and the labels fit their fields.
bool encodable(Key key, const LabelStack& labels);

inline constexpr std::size_t kMostFanBytes = 4 + 16 * Fan::kMostWeight;
// Writes the attribute that follows the body of a route with a fan, and returns its length.
std::size_t writeFan(const Fan& fan, std::uint32_t ifindex, std::uint8_t* out);

class Encoder {
 public:
  explicit Encoder(std::uint8_t protocol);

  // Empty if the adjacency is unbound or the route is not encodable.
  Body install(Key key, const LabelStack& labels, Adjacency adjacency);
  Body remove(Key key);
  Body dump(std::uint8_t family);

 private:
  void start(Key key, std::uint8_t scope, unsigned flags);
  void putLabels(int type, const LabelStack& labels);
  Body finish();

  std::unique_ptr<nl_msg, void (*)(nl_msg*)> message_;  // reused, since libnl allocates for each new one
  std::uint8_t protocol_;
};

}  // namespace swb::shim
