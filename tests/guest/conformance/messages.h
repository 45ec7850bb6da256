// Builds rtnetlink requests, right or wrong, and puts replies into words. It shares no code with the shim or the mock.
#pragma once

#include <linux/rtnetlink.h>

#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shim/mock/tables.h"

namespace swb::conformance {

using shim::Ipv4;
using shim::Mac;
using Bytes = std::string;
using Labels = std::vector<std::uint32_t>;
using Lines = std::vector<std::string>;

inline constexpr std::uint16_t kUpsert = NLM_F_CREATE | NLM_F_REPLACE;
inline constexpr std::uint16_t kExclusive = NLM_F_CREATE | NLM_F_EXCL;

template <typename T>
Bytes raw(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}
Bytes raw(Ipv4 address);
Bytes attribute(std::uint16_t type, const Bytes& value);
Bytes number(std::uint16_t type, std::uint32_t value);
Bytes text(std::uint16_t type, const std::string& value);
Bytes stack(const Labels& labels);

struct Message {
  [[nodiscard]] Bytes encode(std::uint32_t sequence) const;

  std::uint16_t type = 0;
  std::uint16_t flags = 0;
  Bytes payload{};
};

template <typename Body>
struct Request {
  Request with(const Bytes& more) const { return {type, flags, body, attributes + more}; }
  Request as(std::uint16_t otherType, std::uint16_t otherFlags = 0) const {
    return {otherType, otherFlags, body, attributes};
  }
  template <typename Field, typename Value>
  Request with(Field Body::*field, Value value) const {
    Request changed = *this;
    changed.body.*field = static_cast<Field>(value);
    return changed;
  }
  operator Message() const { return {type, flags, raw(body) + attributes}; }

  std::uint16_t type = 0;
  std::uint16_t flags = 0;
  Body body{};
  Bytes attributes{};
};

struct Hop {
  std::uint32_t ifindex = 0;
  Ipv4 via{};
  Labels labels{};
  std::optional<Mac> mac{};
  std::uint8_t extraWeight = 0;
  bool onlink = true;  ///< For an IPv4 route with a via.
};

/// Both are of protocol 200.
Request<rtmsg> labelRoute(std::optional<std::uint32_t> label, const std::vector<Hop>& hops,
                          std::uint16_t flags = kUpsert);
Request<rtmsg> prefixRoute(Ipv4 address, std::uint8_t length, const std::vector<Hop>& hops,
                           std::uint16_t flags = kUpsert);
Request<ifinfomsg> linkRequest(std::uint16_t type, std::uint32_t ifindex);
Request<ifinfomsg> setUp(std::uint32_t ifindex, bool up);
Request<ifinfomsg> macvlan(std::uint32_t ifindex, std::uint32_t lower);
Request<ndmsg> neighbor(std::uint32_t ifindex, Ipv4 address, std::uint16_t state = 0, std::uint16_t flags = kUpsert);
Message dumpRequest(std::uint16_t type, std::uint8_t family);

/// Only its last byte.
std::string toText(const Mac& mac);
/// Whether a link's line shows a change of carrier that is still to be announced.
inline bool isUnsettled(const std::string& link) { return link.ends_with("carrier") || link.ends_with("up running"); }
/// Adds a line for each message of the datagram, but none for what Linux adds by itself and the mock leaves out: the
/// routes of addresses, and neighbours on the loopback. Route notifications tell whether `port` asked for them.
void describe(std::string_view datagram, std::uint32_t port, Lines& lines);

}  // namespace swb::conformance
