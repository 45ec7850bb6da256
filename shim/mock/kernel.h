// A stand-in for Linux below netlink: it parses requests, answers and notifies as Linux does, and forwards packets.
// It shares no logic with the shim. It allocates freely, so a test that counts allocations must not count in here.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "shim/mock/namespace.h"
#include "shim/mock/packet.h"
#include "shim/transport.h"

namespace swb::shim {

class MockKernel final : public Transport {
 public:
  // Starts with the loopback device and every label usable.
  MockKernel();

  // ---- A netlink socket for routes, links and neighbours, with NETLINK_EXT_ACK and NETLINK_CAP_ACK on ----
  std::ptrdiff_t send(const void* data, std::size_t bytes) override;
  std::ptrdiff_t receive(void* buffer, std::size_t capacity) override;
  // The same as C callbacks, whose context is the MockKernel.
  static std::ptrdiff_t sendCallback(void* kernel, const void* data, std::size_t bytes);
  static std::ptrdiff_t receiveCallback(void* kernel, void* buffer, std::size_t capacity);

  void setSendBuffer(std::size_t bytes) { sendBuffer_ = bytes; }
  // Replies beyond this many are lost, with one ENOBUFS.
  void setReceiveBuffer(std::size_t replies) { replies_.setCapacity(replies); }
  // While held, requests take effect but receive finds nothing.
  void holdReplies(bool held) { held_ = held; }
  void setPrivileged(bool privileged) { privileged_ = privileged; }
  // Forgets unread replies and notifications, as when the process restarts.
  void reopenSocket();
  // Route adds and deletes received, refused ones included.
  std::uint64_t changeRequests() const { return changeRequests_; }

  // ---- A second socket, in the groups for links, neighbours, and IPv4 and MPLS routes ----
  // It hears of nothing before this call, or before the first receiveNotification.
  void listen() { net_.listening = true; }
  std::ptrdiff_t receiveNotification(void* buffer, std::size_t capacity);
  static std::ptrdiff_t notificationCallback(void* kernel, void* buffer, std::size_t capacity);
  // Discards the unread ones, with one ENOBUFS.
  void loseNotifications();

  // ---- Devices and settings. An unknown ifindex throws std::out_of_range. ----
  // Returns the ifindex; they count up from 2, unless one is given.
  std::uint32_t addDevice(MockDevice device = {}, std::uint32_t ifindex = 0);
  void removeDevice(std::uint32_t ifindex) { net_.removeDevice(ifindex); }
  void setCarrier(std::uint32_t ifindex, bool carrier) { net_.setCarrier(ifindex, carrier, lateEvents_ && !carrier); }
  // While on, a lost carrier drops packets and clears IFF_LOWER_UP, but nothing else happens: no notification, no flag
  // on routes, no flush of neighbours. Turning it off releases those events.
  void delayCarrierEvents(bool delayed);
  // Going down silently deletes the IPv4 routes that have no other device.
  void setAdminUp(std::uint32_t ifindex, bool up) { net_.setAdminUp(ifindex, up); }
  void setMplsInput(std::uint32_t ifindex, bool input) { net_.tables.devices.at(ifindex).mplsInput = input; }
  void setMtu(std::uint32_t ifindex, std::uint32_t mtu) { net_.setMtu(ifindex, mtu); }
  // Deletes the routes of labels at or above `count`.
  void setPlatformLabels(std::uint32_t count);
  // IP packets for this prefix are delivered here.
  void addLocalPrefix(Key prefix) { net_.tables.localPrefixes.push_back(prefix); }

  // ---- Neighbours. Every address answers ARP at once with defaultMac, if the device has a carrier. ----
  // From now on it answers with `mac`, or not at all. An entry that is valid stays as it is.
  void setArpAnswer(std::uint32_t ifindex, Ipv4 address, std::optional<Mac> mac);
  // As if some seconds passed: entries that are being resolved, and managed ones, become reachable or failed.
  void runNeighborTimers() { net_.runNeighborTimers(); }

  // ---- The tables. Changes are notified as if another process had made them. ----
  const MockTables& tables() const { return net_.tables; }
  const MockRoute* find(Key key) const { return tables().find(key); }
  std::size_t routeCount() const { return tables().labels.size() + tables().prefixes.size(); }
  // It hears the key of each route whose change Linux would notify, and may not call the kernel.
  void observeRoutes(std::function<void(Key)> observer) { net_.routeObserver = std::move(observer); }
  // Replaces a label's route, or goes ahead of a prefix's routes of the same metric.
  void putRoute(Key key, MockRoute route);
  void removeRoutes(Key key);
  // Overwrites the route's outermost out-label, or gives it one. False if there is no such route.
  bool corruptLabel(Key key, Label wrong);

  // Handles a packet that arrives on `ifindex`, or with 0, one that this router originates. It makes no ARP entry.
  // An IP packet with no local prefix and no route is dropped with DropCause::NoRoute.
  Forwarded forward(Packet packet, std::uint32_t ifindex = 0) const;
  // The same, once for each way that label routes with several next hops could send it, whatever its hash.
  std::vector<Forwarded> forwardEveryWay(const Packet& packet, std::uint32_t ifindex) const;

 private:
  struct Dump {
    std::uint16_t type = 0;
    std::uint32_t sequence = 0;
    std::uint8_t family = 0;
    std::optional<Key> last{};
  };

  void handle(std::span<const std::uint8_t> message);
  void answer(const nlmsghdr& header, std::span<const std::uint8_t> message);
  void change(const nlmsghdr& header, std::span<const std::uint8_t> message);
  void continueDump(Dump dump);

  mock::Namespace net_;
  mock::Mailbox replies_;
  std::optional<Dump> dump_;
  std::size_t sendBuffer_ = 212992;
  std::uint64_t changeRequests_ = 0;
  bool held_ = false;
  bool privileged_ = true;
  bool lateEvents_ = false;
};

}  // namespace swb::shim
