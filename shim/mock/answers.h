// Writes the messages with which Linux answers and notifies.
#pragma once

#include <linux/netlink.h>

#include <cstdint>
#include <string_view>

#include "shim/mock/mailbox.h"
#include "shim/mock/tables.h"

namespace swb::shim {

// The netlink port of the socket that sends requests. Replies carry it, as do notifications of the routes it changes.
inline constexpr std::uint32_t kMockPort = 4090;

namespace mock {

struct Envelope {
  std::uint16_t type = 0;
  std::uint16_t flags = 0;
  std::uint32_t sequence = 0;
  std::uint32_t port = 0;
};

// An error of 0 makes an acknowledgement.
void writeAck(Datagram& out, const nlmsghdr& request, int error, std::string_view text);
void writeRoute(Datagram& out, const Envelope& envelope, Key key, const MockRoute& route);
void writeLink(Datagram& out, const Envelope& envelope, std::uint32_t ifindex, const MockDevice& device);
void writeNeighbor(Datagram& out, const Envelope& envelope, NeighborKey key, const MockNeighbor& neighbor);
void writeDone(Datagram& out, std::uint32_t sequence);

}  // namespace mock
}  // namespace swb::shim
