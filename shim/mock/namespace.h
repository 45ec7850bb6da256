// Changes to a mock kernel's tables, with their side effects and notifications, whoever asks for them.
#pragma once

#include <functional>

#include "shim/mock/answers.h"

namespace swb::shim::mock {

class Namespace {
 public:
  void announceRoute(std::uint16_t type, std::uint16_t flags, Key key, const MockRoute& route);
  void announceLink(std::uint16_t type, std::uint32_t ifindex);
  void announceNeighbor(std::uint16_t type, NeighborKey key, const MockNeighbor& neighbor);
  void putLabel(Label label, MockRoute route);
  void removeLabel(Label label);

  // ---- devices.cpp ----
  // An ifindex of 0 takes the next one that is free.
  std::uint32_t addDevice(MockDevice device, std::uint32_t ifindex = 0);
  void removeDevice(std::uint32_t ifindex);
  void setAdminUp(std::uint32_t ifindex, bool up);
  void setCarrier(std::uint32_t ifindex, bool carrier, bool late);
  // Tells the routes, the neighbours and the listener of a change of carrier, if there is one.
  void announceCarrier(std::uint32_t ifindex);
  void setMtu(std::uint32_t ifindex, std::uint32_t mtu);

  // ---- neighbors.cpp ----
  // Sends ARP requests for an entry that is not valid.
  void resolve(NeighborKey key);
  void runNeighborTimers();
  void flushNeighbors(std::uint32_t ifindex, bool permanentToo);

  MockTables tables;
  Mailbox notifications;
  bool listening = false;
  std::function<void(Key)> routeObserver;
  // Of the request in hand; 0 for the kernel's own doing.
  std::uint32_t sequence = 0;
  std::uint32_t port = 0;

 private:
  template <typename Write>
  void announce(Write write);
  void raiseFlags(std::uint32_t ifindex, std::uint8_t flags);
  void clearFlags(std::uint32_t ifindex, std::uint8_t flags);
  std::vector<std::uint32_t> macvlansOn(std::uint32_t ifindex) const;
  void passCarrierUp(std::uint32_t ifindex);

  std::vector<std::uint32_t> macvlans_;  // oldest first
  std::uint32_t nextIfindex_ = kLoopback;
};

}  // namespace swb::shim::mock
