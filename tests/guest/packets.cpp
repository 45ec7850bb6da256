#include "tests/guest/packets.h"

#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <cstring>
#include <system_error>

namespace swb::guest {
namespace {

using Bytes = std::span<const std::uint8_t>;
using Clock = std::chrono::steady_clock;

constexpr std::size_t kIpBytes = 20;
constexpr std::size_t kLargestFrame = 10000;

void putNumber(Frame& frame, std::size_t value, int bytes) {
  while (bytes-- > 0) frame.push_back(static_cast<std::uint8_t>(value >> 8 * bytes));
}

std::uint32_t numberAt(Bytes bytes, std::size_t offset, std::size_t length) {
  std::uint32_t value = 0;
  for (const std::uint8_t byte : bytes.subspan(offset, length)) value = value << 8 | byte;
  return value;
}

std::uint16_t checksum(Bytes header) {
  std::uint32_t sum = 0;
  for (std::size_t offset = 0; offset < kIpBytes; offset += 2) sum += numberAt(header, offset, 2);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >> 16);
  return static_cast<std::uint16_t>(~sum);
}

Descriptor openSocket(const Router& router, int family, int type) {
  Descriptor socket(router.inside([&] { return ::socket(family, type | SOCK_CLOEXEC, 0); }), "open a socket");
  const int bytes = 64 << 20;
  setsockopt(socket.get(), SOL_SOCKET, SO_RCVBUFFORCE, &bytes, sizeof bytes);
  return socket;
}

template <typename SocketAddress>
void bindTo(const Descriptor& socket, const SocketAddress& address) {
  if (bind(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot bind a socket");
  }
}

sockaddr_in udpAddress(Address address) {
  sockaddr_in result{AF_INET, htons(Datagram::kPort), {}, {}};
  std::memcpy(&result.sin_addr, address.data(), address.size());
  return result;
}

// Returns the length, or -1 at the deadline.
ssize_t receiveBy(Clock::time_point deadline, int fd, std::span<std::uint8_t> buffer, sockaddr_ll* from = nullptr) {
  for (;;) {
    socklen_t size = sizeof *from;
    const ssize_t length = recvfrom(fd, buffer.data(), buffer.size(), MSG_DONTWAIT, reinterpret_cast<sockaddr*>(from),
                                    from != nullptr ? &size : nullptr);
    if (length >= 0) return length;
    // A packet socket reports once that its device went down.
    if (errno == ENETDOWN) continue;
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()).count();
    if (left <= 0) return -1;
    pollfd readable{fd, POLLIN, 0};
    poll(&readable, 1, static_cast<int>(left));
  }
}

}  // namespace

Frame encode(const Datagram& datagram, Mac from, Mac to) {
  Frame frame;
  const auto append = [&](const auto& bytes) { std::ranges::copy(bytes, std::back_inserter(frame)); };
  append(to);
  append(from);
  putNumber(frame, datagram.labels.empty() ? ETH_P_IP : ETH_P_MPLS_UC, 2);
  for (const StackEntry& entry : datagram.labels) {
    const unsigned bottom = &entry == &datagram.labels.back() ? 0x100 : 0;
    putNumber(frame, entry.label << 12 | unsigned{entry.trafficClass} << 9 | bottom | entry.ttl, 4);
  }
  const std::size_t ip = frame.size();
  const std::size_t length = Datagram::kHeaderBytes + datagram.payload.size();
  putNumber(frame, 0x4500, 2);
  putNumber(frame, length, 2);
  putNumber(frame, datagram.dontFragment ? 0x4000 : 0, 4);
  putNumber(frame, datagram.ttl, 1);
  putNumber(frame, IPPROTO_UDP, 1);
  putNumber(frame, 0, 2);
  append(datagram.source);
  append(datagram.destination);
  const std::uint16_t sum = htons(checksum(Bytes(frame).subspan(ip)));
  std::memcpy(&frame[ip + 10], &sum, sizeof sum);
  putNumber(frame, Datagram::kPort, 2);
  putNumber(frame, Datagram::kPort, 2);
  putNumber(frame, length - kIpBytes, 2);
  putNumber(frame, 0, 2);  // no checksum
  append(datagram.payload);
  return frame;
}

std::optional<Captured> decode(Bytes frame) {
  if (frame.size() < ETH_HLEN) return std::nullopt;
  Captured captured;
  Datagram& datagram = captured.datagram;
  std::copy_n(frame.begin(), captured.to.size(), captured.to.begin());
  const std::uint32_t type = numberAt(frame, 12, 2);
  if (type != ETH_P_IP && type != ETH_P_MPLS_UC) return std::nullopt;
  Bytes rest = frame.subspan(ETH_HLEN);
  for (bool bottom = type == ETH_P_IP; !bottom && rest.size() >= 4; rest = rest.subspan(4)) {
    const std::uint32_t word = numberAt(rest, 0, 4);
    datagram.labels.push_back({word >> 12, static_cast<std::uint8_t>(word), static_cast<std::uint8_t>(word >> 9 & 7)});
    bottom = (word & 0x100) != 0;
  }
  if (rest.size() < Datagram::kHeaderBytes || rest[0] != 0x45 || rest[9] != IPPROTO_UDP || checksum(rest) != 0 ||
      numberAt(rest, 2, 2) != rest.size() || numberAt(rest, 22, 2) != Datagram::kPort) {
    return std::nullopt;
  }
  datagram.dontFragment = (rest[6] & 0x40) != 0;
  datagram.ttl = rest[8];
  std::copy_n(&rest[12], 4, datagram.source.begin());
  std::copy_n(&rest[16], 4, datagram.destination.begin());
  datagram.payload.assign(rest.begin() + Datagram::kHeaderBytes, rest.end());
  return captured;
}

Tap::Tap(const Port& port) : Tap(*port.router, port.ifindex, port.mac) {}

Tap::Tap(const Router& router) : Tap(router, 0, {}) {}

Tap::Tap(const Router& router, std::uint32_t ifindex, Mac mac)
    : socket_(openSocket(router, AF_PACKET, SOCK_RAW)), mac_(mac) {
  const int on = 1;
  setsockopt(fd(), SOL_PACKET, PACKET_IGNORE_OUTGOING, &on, sizeof on);
  bindTo(socket_, sockaddr_ll{AF_PACKET, htons(ETH_P_ALL), static_cast<int>(ifindex), 0, 0, 0, {}});
}

bool Tap::send(const Frame& frame) const {
  const auto once = [&] { return ::send(fd(), frame.data(), frame.size(), 0) >= 0; };
  // The first error may be the report that the device was down earlier.
  return once() || (errno == ENETDOWN && once());
}

std::optional<Captured> Tap::receive(std::chrono::milliseconds patience) const {
  const auto deadline = Clock::now() + patience;
  std::array<std::uint8_t, kLargestFrame> buffer;
  sockaddr_ll from{};
  for (ssize_t length = 0; (length = receiveBy(deadline, fd(), buffer, &from)) >= 0;) {
    if (std::optional<Captured> captured = decode(Bytes(buffer).first(length))) {
      captured->ifindex = from.sll_ifindex;
      return captured;
    }
  }
  return std::nullopt;
}

UdpSocket::UdpSocket(const Router& router) : socket_(openSocket(router, AF_INET, SOCK_DGRAM)) {
  bindTo(socket_, udpAddress({}));
}

bool UdpSocket::send(Address destination, const std::string& payload) const {
  const sockaddr_in to = udpAddress(destination);
  return sendto(fd(), payload.data(), payload.size(), 0, reinterpret_cast<const sockaddr*>(&to), sizeof to) >= 0;
}

std::optional<std::string> UdpSocket::receive(std::chrono::milliseconds patience) const {
  std::array<std::uint8_t, kLargestFrame> buffer;
  const ssize_t length = receiveBy(Clock::now() + patience, fd(), buffer);
  if (length < 0) return std::nullopt;
  return std::string(buffer.begin(), buffer.begin() + length);
}

}  // namespace swb::guest
