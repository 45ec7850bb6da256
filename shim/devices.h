// The requests and messages that are about devices and neighbours, not routes.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "shim/fib.h"

struct nl_msg;

namespace swb::shim {

// Its texts point into the message.
struct LinkReport {
  std::uint32_t ifindex = 0;
  std::uint32_t flags = 0;
  std::uint32_t mtu = 0;
  std::uint32_t lower = 0;  // the device that it is built on
  std::uint32_t carrierChanges = 0;
  std::string_view name{};
  bool macvlan = false;
};

struct NeighborReport {
  Adjacency adjacency{};
  std::uint16_t state = 0;
  std::optional<LinkAddress> address{};  // if it is an Ethernet one
};

// Nothing if the message is malformed or about something else.
std::optional<LinkReport> parseLink(nlmsghdr* message);
std::optional<NeighborReport> parseNeighbor(nlmsghdr* message);

// Each call is one request over the Fib's socket, and returns as Fib::ask does. Only the constructor allocates.
class Devices {
 public:
  // What a reply answers, which for an error nothing else says.
  enum class Topic : std::uint8_t { Link, Neighbor, Other };
  struct Tag {
    Topic topic;
    std::uint32_t number;
  };
  static Tag tagOf(const nlmsghdr& reply);

  Devices(Fib& fib, Listener& listener);

  int getLink(std::uint32_t ifindex, std::uint32_t number);
  int getNeighbor(Adjacency adjacency, std::uint32_t number);
  // Has the kernel resolve or confirm a neighbour, as if a packet were waiting for it.
  int useNeighbor(Adjacency adjacency);

  // Names end in a NUL.
  int getLink(const char* name);
  int dumpMacvlans();
  // A macvlan that is down and only ever sends.
  int addMacvlan(const char* name, std::uint32_t lower);
  int disableIpv6Addresses(std::uint32_t ifindex);
  int setUp(std::uint32_t ifindex, bool up);
  int setMtu(std::uint32_t ifindex, std::uint32_t mtu);
  int removeLink(std::uint32_t ifindex);

 private:
  nl_msg* startLink(std::uint32_t ifindex, std::uint32_t flags = 0, std::uint32_t change = 0);
  void startNeighbor(Adjacency adjacency, std::uint8_t flags);
  int ask(std::uint16_t type, int flags, Tag tag);
  int ask(std::uint16_t type, int flags) { return ask(type, flags, {Topic::Other, ++others_}); }

  Fib& fib_;
  Listener& listener_;
  std::unique_ptr<nl_msg, void (*)(nl_msg*)> message_;
  std::uint32_t others_ = 0;
};

}  // namespace swb::shim
