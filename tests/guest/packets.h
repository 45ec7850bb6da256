// Sends and captures real packets.
#pragma once

#include <chrono>
#include <optional>
#include <span>

#include "tests/guest/router.h"

namespace swb::guest {

struct StackEntry {
  std::uint32_t label = 0;
  std::uint8_t ttl = 64;
  std::uint8_t trafficClass = 0;

  bool operator==(const StackEntry&) const = default;
};

/// UDP in IPv4, from and to kPort, under any labels.
struct Datagram {
  static constexpr std::uint16_t kPort = 4090;
  static constexpr std::size_t kHeaderBytes = 28;

  std::vector<StackEntry> labels{};  ///< Outermost first.
  Address source{192, 0, 2, 1};
  Address destination{};
  std::uint8_t ttl = 64;
  bool dontFragment = true;
  std::string payload{};

  bool operator==(const Datagram&) const = default;
};

struct Captured {
  Datagram datagram;
  Mac to{};
  std::uint32_t ifindex = 0;
};

using Frame = std::vector<std::uint8_t>;

Frame encode(const Datagram& datagram, Mac from, Mac to);
/// Nothing for other traffic, or if a length or checksum is wrong.
std::optional<Captured> decode(std::span<const std::uint8_t> frame);

/// A packet socket. Its buffer holds about 100,000 small packets.
class Tap {
 public:
  /// It sees what arrives at the port, and sends out of it.
  explicit Tap(const Port& port);
  /// It sees what arrives at any of the router's devices, the loopback included, and cannot send.
  explicit Tap(const Router& router);

  /// False if the device dropped it.
  bool send(const Datagram& datagram, Mac to) const { return send(encode(datagram, mac_, to)); }
  bool send(const Frame& frame) const;
  [[nodiscard]] std::optional<Captured> receive(std::chrono::milliseconds patience = {}) const;
  [[nodiscard]] int fd() const { return socket_.get(); }

 private:
  Tap(const Router& router, std::uint32_t ifindex, Mac mac);

  Descriptor socket_;
  Mac mac_;
};

/// A UDP socket on Datagram::kPort of all the router's addresses, with as large a buffer.
class UdpSocket {
 public:
  explicit UdpSocket(const Router& router);

  /// By the router's own IP routes. False if it refused.
  bool send(Address destination, const std::string& payload) const;
  [[nodiscard]] std::optional<std::string> receive(std::chrono::milliseconds patience = {}) const;
  [[nodiscard]] int fd() const { return socket_.get(); }

 private:
  Descriptor socket_;
};

}  // namespace swb::guest
