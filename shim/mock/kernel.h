// A stand-in for Linux below netlink: it parses route requests, answers as Linux does, and forwards packets.
// It shares no logic with the shim. It allocates freely, so a test that counts allocations must not count in here.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "shim/mock/packet.h"
#include "shim/mock/tables.h"
#include "shim/transport.h"

namespace swb::shim {

class MockKernel final : public Transport {
 public:
  // Starts with the loopback device and every label usable.
  MockKernel();

  // ---- One netlink socket, with NETLINK_EXT_ACK and NETLINK_CAP_ACK on ----
  std::ptrdiff_t send(const void* data, std::size_t bytes) override;
  std::ptrdiff_t receive(void* buffer, std::size_t capacity) override;
  // The same as C callbacks, whose context is the MockKernel.
  static std::ptrdiff_t sendCallback(void* kernel, const void* data, std::size_t bytes);
  static std::ptrdiff_t receiveCallback(void* kernel, void* buffer, std::size_t capacity);

  void setSendBuffer(std::size_t bytes) { sendBuffer_ = bytes; }
  // Replies beyond this many are lost, with one ENOBUFS.
  void setReceiveBuffer(std::size_t replies) { receiveBuffer_ = replies; }
  // While held, requests take effect but receive finds nothing.
  void holdReplies(bool held) { held_ = held; }
  void setPrivileged(bool privileged) { privileged_ = privileged; }
  // Forgets unread replies, as when the process restarts.
  void reopenSocket();
  // Route adds and deletes received, refused ones included.
  std::uint64_t changeRequests() const { return changeRequests_; }

  // ---- Devices and settings. An unknown ifindex throws std::out_of_range. ----
  // Returns the ifindex; they count up from 2.
  std::uint32_t addDevice(MockDevice device = {});
  void removeDevice(std::uint32_t ifindex);
  void setCarrier(std::uint32_t ifindex, bool carrier) { tables_.devices.at(ifindex).carrier = carrier; }
  // Going down silently deletes the IPv4 routes that have no other device.
  void setAdminUp(std::uint32_t ifindex, bool up);
  void setMplsInput(std::uint32_t ifindex, bool input) { tables_.devices.at(ifindex).mplsInput = input; }
  void setMtu(std::uint32_t ifindex, std::uint32_t mtu) { tables_.devices.at(ifindex).mtu = mtu; }
  // Deletes the routes of labels at or above `count`.
  void setPlatformLabels(std::uint32_t count);
  // IP packets for this prefix are delivered here.
  void addLocalPrefix(Key prefix) { tables_.localPrefixes.push_back(prefix); }

  // ---- The tables, behind netlink's back ----
  const MockTables& tables() const { return tables_; }
  const MockRoute* find(Key key) const { return tables_.find(key); }
  std::size_t routeCount() const { return tables_.labels.size() + tables_.prefixes.size(); }
  // Replaces a label's route, or goes ahead of a prefix's routes of the same metric.
  void putRoute(Key key, MockRoute route);
  void removeRoutes(Key key);
  // Overwrites the route's outermost out-label, or gives it one. False if there is no such route.
  bool corruptLabel(Key key, Label wrong);

  // Handles a packet that arrives on `ifindex`, or with 0, one that this router originates.
  // An IP packet with no local prefix and no route is dropped with DropCause::NoRoute.
  Forwarded forward(Packet packet, std::uint32_t ifindex = 0) const;
  // The same, once for each way that label routes with several next hops could send it, whatever its hash.
  std::vector<Forwarded> forwardEveryWay(const Packet& packet, std::uint32_t ifindex) const;

 private:
  using Datagram = std::vector<std::uint8_t>;
  struct Dump {
    std::uint32_t sequence = 0;
    std::uint8_t family = 0;
    std::optional<Key> last{};
  };

  void handle(std::span<const std::uint8_t> message);
  void reply(Datagram datagram);
  void continueDump(Dump dump);

  MockTables tables_;
  std::deque<Datagram> replies_;
  std::optional<Dump> dump_;
  std::size_t sendBuffer_ = 212992;
  std::size_t receiveBuffer_ = 237;
  std::uint64_t changeRequests_ = 0;
  std::uint32_t nextIfindex_ = kLoopback + 1;
  bool overflowed_ = false;  // ENOBUFS is still to be reported
  bool congested_ = false;   // replies are lost until the queue has been emptied
  bool held_ = false;
  bool privileged_ = true;
};

}  // namespace swb::shim
