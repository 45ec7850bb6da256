// A kernel under test: one router with four devices, each with a neighbour that answers ARP.
#pragma once

#include <memory>

#include "shim/mock/packet.h"
#include "tests/guest/conformance/messages.h"

namespace swb::conformance {

using shim::kLoopback;
using shim::Packet;

inline constexpr std::uint32_t kAccess = 2;  ///< Packets arrive here.
inline constexpr std::uint32_t kEast = 3;
inline constexpr std::uint32_t kWest = 4;
inline constexpr std::uint32_t kNorth = 5;
inline constexpr std::array kPorts{kAccess, kEast, kWest, kNorth};
inline constexpr std::uint32_t kPlatformLabels = 1000;
inline constexpr Ipv4 kLocalNet = Ipv4::of(172, 31, 0, 0);  ///< A /24 that is delivered here.
inline constexpr Ipv4 kAbsent = Ipv4::of(10, 9, 9, 9);      ///< It answers nowhere.

constexpr Ipv4 neighborOn(std::uint32_t port) { return Ipv4::of(10, 0, static_cast<std::uint8_t>(port - kAccess), 2); }
constexpr Mac ownMacOn(std::uint32_t port) { return {2, 0, 0, 0, 0, static_cast<std::uint8_t>(2 * port - 3)}; }
constexpr Mac neighborMacOn(std::uint32_t port) { return {2, 0, 0, 0, 0, static_cast<std::uint8_t>(2 * port - 2)}; }
inline std::string nameOf(std::uint32_t port) { return "eth" + std::to_string(port); }

enum class Socket : std::uint8_t { Requests, Notifications };

class Subject {
 public:
  virtual ~Subject() = default;

  [[nodiscard]] virtual std::string name() const = 0;
  /// Of the socket for requests.
  [[nodiscard]] virtual std::uint32_t port() const = 0;
  /// Both as in shim::Transport.
  virtual std::ptrdiff_t send(const Bytes& datagram) = 0;
  virtual std::ptrdiff_t receive(Socket socket, void* buffer, std::size_t capacity) = 0;
  /// Waits for link events and ARP replies that are on their way.
  virtual void settle() = 0;

  virtual void setCarrier(std::uint32_t port, bool carrier) = 0;
  /// For a subject with cards: kWest loses its carrier, and then kEast, whose event waits until settle.
  virtual void loseTwoCarriers() = 0;
  virtual void setPlatformLabels(std::uint32_t count) = 0;
  virtual void setMplsInput(std::uint32_t ifindex, bool input) = 0;
  /// Waits until ARP has given up on kAbsent.
  virtual void exhaustArp() = 0;
  /// What becomes of each packet: "dropped", "delivered", "icmp mtu N" or as in sentText.
  virtual Lines forward(const std::vector<Packet>& packets) = 0;
};

std::string sentText(std::uint32_t port, const Mac& to, const Packet& packet);

std::unique_ptr<Subject> makeMock();
/// The mock and, in the guest, Linux. With `cards`, kEast and kWest report a lost carrier late.
std::vector<std::unique_ptr<Subject>> makeSubjects(bool cards);

}  // namespace swb::conformance
