// Takes requests apart, without libnl or any of the shim's code.
#pragma once

#include <linux/rtnetlink.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <vector>

#include "shim/mock/namespace.h"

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

// The rest of `bytes` after `length` of them and their padding.
Bytes skip(Bytes bytes, std::size_t length);

template <typename Body>
struct Request {
  explicit Request(Bytes message)
      : header(load<nlmsghdr>(message)), attributes(skip(message, sizeof header + sizeof body)) {
    if (message.size() < sizeof header + sizeof body) throw Refusal{EINVAL, "Invalid header length"};
    body = load<Body>(message.subspan(sizeof header));
  }

  bool has(unsigned flag) const { return (header.nlmsg_flags & flag) != 0; }
  // 0 if it is absent.
  std::uint32_t number(unsigned type) const { return attributes.has(type) ? load<std::uint32_t>(attributes[type]) : 0; }

  nlmsghdr header;
  Body body{};
  Attributes attributes;
};

using RouteRequest = Request<rtmsg>;
using LinkRequest = Request<ifinfomsg>;
using NeighborRequest = Request<ndmsg>;

struct MultipathHop {
  rtnexthop header;
  Attributes attributes;
};

std::vector<MultipathHop> splitMultipath(Bytes bytes);
std::vector<Label> readLabels(Bytes bytes, std::size_t most);
Ipv4 readAddress(Bytes bytes);

void changeLabelRoute(Namespace& net, const RouteRequest& request);
void changePrefixRoute(Namespace& net, const RouteRequest& request);
void changeLink(Namespace& net, const LinkRequest& request);
void changeNeighbor(Namespace& net, const NeighborRequest& request);
// What a request for a single one names.
std::uint32_t findLink(const MockTables& tables, const LinkRequest& request);
NeighborKey findNeighbor(const MockTables& tables, const NeighborRequest& request);

}  // namespace swb::shim::mock
