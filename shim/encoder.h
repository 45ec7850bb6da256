// Builds the bodies of rtnetlink route requests.
#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "shim/form.h"

struct nl_msg;

namespace swb::shim {

// What follows the netlink header. The header is written at each send, as its flags and sequence number vary.
struct Body {
  // The longest is a prefix route: rtmsg, four short attributes, and the labels inside two attribute headers.
  // A relay has no gateway, and its nested MTU takes one header more than that.
  static constexpr std::size_t kCapacity = 12 + 4 * 8 + 3 * 4 + 4 * LabelStack::kCapacity;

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
// The same for a route with gates, which is shorter.
std::size_t writeGates(const GatePair& gates, const LabelStack& primary, const LabelStack& backup, std::uint8_t* out);

class Encoder {
 public:
  explicit Encoder(std::uint8_t protocol);

  // Empty if the adjacency is unbound or the route is not encodable.
  Body install(Key key, const LabelStack& labels, Adjacency adjacency, std::uint32_t mtu = 0);
  // For a label route whose next hops follow.
  Body installWithoutAction(Key key);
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
