// Takes route requests apart, without libnl or any of the shim's code.
#pragma once

#include <linux/rtnetlink.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <vector>

#include "shim/mock/tables.h"

namespace swb::shim::mock {

/// The deepest stack that Linux takes in a route.
inline constexpr std::size_t kMostLabels = 30;

using Bytes = std::span<const std::uint8_t>;

// Thrown by the handlers, and turned into the error reply.
struct Refusal {
  int error = 0;
  std::string_view text{};
};

// Refuses a short field.
template <typename T>
T load(Bytes bytes) {
  T value{};
  if (bytes.size() < sizeof value) throw Refusal{ERANGE, "Attribute failed policy validation"};
  std::memcpy(&value, bytes.data(), sizeof value);
  return value;
}

// By type. Types that are too large to know are ignored.
class Attributes {
 public:
  explicit Attributes(Bytes bytes);

  bool has(unsigned type) const { return values_[type].data() != nullptr; }
  Bytes operator[](unsigned type) const { return values_[type]; }

 private:
  std::array<Bytes, RTA_MAX + 1> values_{};
};

struct Request {
  explicit Request(Bytes message);

  bool has(unsigned flag) const { return (header.nlmsg_flags & flag) != 0; }

  nlmsghdr header;
  rtmsg route;
  Attributes attributes;
};

struct MultipathHop {
  rtnexthop header;
  Attributes attributes;
};

std::vector<MultipathHop> splitMultipath(Bytes bytes);
std::vector<Label> readLabels(Bytes bytes, std::size_t most);
Ipv4 readAddress(Bytes bytes);

void changeLabelRoute(MockTables& tables, const Request& request);
void changePrefixRoute(MockTables& tables, const Request& request);

}  // namespace swb::shim::mock
