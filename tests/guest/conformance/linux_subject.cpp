#include <linux/if.h>
#include <linux/if_ether.h>
#include <netinet/in.h>
#include <sched.h>
#include <sys/socket.h>

#include <algorithm>
#include <map>
#include <stdexcept>

#include "tests/guest/conformance/subject.h"
#include "tests/guest/network.h"
#include "tests/guest/packets.h"

namespace swb::conformance {
namespace {

using namespace std::chrono_literals;

guest::Address toAddress(Ipv4 address) { return std::bit_cast<guest::Address>(htonl(address.value)); }

void require(bool condition, const char* what) {
  if (!condition) throw std::runtime_error(what);
}

guest::Descriptor openNetlink(const guest::Router& router, std::initializer_list<int> groups) {
  guest::Descriptor fd(
      router.inside([] { return socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, NETLINK_ROUTE); }),
      "open a netlink socket");
  const sockaddr_nl any{AF_NETLINK, 0, 0, 0};
  require(bind(fd.get(), reinterpret_cast<const sockaddr*>(&any), sizeof any) == 0, "cannot bind a netlink socket");
  const auto set = [&](int option, int value) { setsockopt(fd.get(), SOL_NETLINK, option, &value, sizeof value); };
  set(NETLINK_EXT_ACK, 1);
  set(NETLINK_CAP_ACK, 1);
  for (const int group : groups) set(NETLINK_ADD_MEMBERSHIP, group);
  return fd;
}

// Packets wait in one queue for each processor. On one processor, a packet that is sent later marks their passing.
void stayOnOneProcessor() {
  cpu_set_t one{};
  CPU_SET(sched_getcpu(), &one);
  require(sched_setaffinity(0, sizeof one, &one) == 0, "cannot stay on one processor");
}

class LinuxSubject final : public Subject {
 public:
  explicit LinuxSubject(bool cards)
      : links_(attachPorts(cards)),
        notifications_(openNetlink(router_, {RTNLGRP_LINK, RTNLGRP_NEIGH, RTNLGRP_IPV4_ROUTE, RTNLGRP_MPLS_ROUTE})) {
    stayOnOneProcessor();
    require(answer(prefixRoute(kLocalNet, 24, {{kLoopback}})
                       .with(&rtmsg::rtm_table, RT_TABLE_LOCAL)
                       .with(&rtmsg::rtm_type, RTN_LOCAL)
                       .with(&rtmsg::rtm_scope, RT_SCOPE_HOST)
                       .with(&rtmsg::rtm_protocol, RTPROT_KERNEL))
                .empty(),
            "cannot add the local route");
  }

  std::string name() const override { return "Linux"; }
  std::uint32_t port() const override {
    sockaddr_nl address{};
    socklen_t size = sizeof address;
    getsockname(requests_.get(), reinterpret_cast<sockaddr*>(&address), &size);
    return address.nl_pid;
  }
  std::ptrdiff_t send(const Bytes& datagram) override {
    const ssize_t sent = ::send(requests_.get(), datagram.data(), datagram.size(), 0);
    return sent < 0 ? -errno : sent;
  }
  std::ptrdiff_t receive(Socket socket, void* buffer, std::size_t capacity) override {
    const ssize_t got =
        recv((socket == Socket::Requests ? requests_ : notifications_).get(), buffer, capacity, MSG_TRUNC);
    return got < 0 ? -errno : got;
  }

  // A link event holds the lock that a dump takes, so a dump never sees half of one.
  void settle() override {
    require(guest::eventually([&] { return std::ranges::none_of(answer(dumpRequest(RTM_GETLINK, 0)), isUnsettled); }),
            "a link event did not come");
    for (const auto& [port, link] : links_) {
      if (farEndMayLag(*link)) network_.mend(*link);
    }
    // An ARP request, and then its reply.
    markQueue();
    markQueue();
  }

  void setCarrier(std::uint32_t port, bool carrier) override { links_.at(port)->b.setUp(carrier); }
  void loseTwoCarriers() override {
    setCarrier(kWest, false);
    settle();
    setCarrier(kEast, false);
  }
  void setPlatformLabels(std::uint32_t count) override { router_.sysctl("net/mpls/platform_labels", count); }
  void setMplsInput(std::uint32_t ifindex, bool input) override {
    router_.sysctl("net/mpls/conf/" + (ifindex == kLoopback ? "lo" : nameOf(ifindex)) + "/input", input ? 1 : 0);
  }
  void exhaustArp() override {
    const auto asking = [](const std::string& entry) { return entry.find("incomplete") != std::string::npos; };
    require(guest::eventually([&] { return std::ranges::none_of(answer(dumpRequest(RTM_GETNEIGH, AF_INET)), asking); }),
            "ARP did not give up");
    markQueue();
  }

  Lines forward(const std::vector<Packet>& packets) override {
    for (std::size_t index = 0; index < packets.size(); ++index) {
      require(entry_.send(toDatagram(packets[index], index), ownMacOn(kAccess)), "cannot send a packet");
    }
    awaitPackets();
    Lines fates(packets.size(), "dropped");
    const auto record = [&](const std::string& payload, const std::string& fate) {
      const std::size_t index = std::stoul(payload);
      require(payload == toDatagram(packets.at(index), index).payload, "a packet was damaged");
      require(std::exchange(fates[index], fate) == "dropped", "a packet came out twice");
    };
    while (const std::optional<std::string> payload = local_.receive()) record(*payload, "delivered");
    while (const std::optional<guest::Captured> captured = exits_.receive()) {
      record(captured->datagram.payload,
             sentText(portOf(captured->ifindex), captured->to, toPacket(captured->datagram)));
    }
    // A frame, ICMP's "fragmentation needed" in IP, and then the headers of the packet that was too large.
    constexpr std::size_t kIcmp = ETH_HLEN + 20;
    constexpr std::size_t kQuoted = kIcmp + 8 + guest::Datagram::kHeaderBytes;
    std::array<std::uint8_t, 2000> frame{};
    while (recv(entry_.fd(), frame.data(), frame.size() - 1, MSG_DONTWAIT) > 0) {
      if (frame[12] != 8 || frame[13] != 0 || frame[23] != IPPROTO_ICMP || frame[kIcmp] != 3 || frame[kIcmp + 1] != 4) {
        continue;
      }
      fates.at(std::stoul(reinterpret_cast<const char*>(&frame[kQuoted]))) =
          "icmp mtu " + std::to_string(frame[kIcmp + 6] << 8 | frame[kIcmp + 7]);
    }
    return fates;
  }

 private:
  std::map<std::uint32_t, const guest::Link*> attachPorts(bool cards) {
    std::map<std::uint32_t, const guest::Link*> links;
    for (const std::uint32_t port : kPorts) {
      const guest::Link& link = network_.attach(
          router_, {.name = nameOf(port), .lateEvents = cards && (port == kEast || port == kWest), .ifindex = port});
      require(link.a.mac == ownMacOn(port) && link.b.mac == neighborMacOn(port) &&
                  link.b.address == toAddress(neighborOn(port)),
              "the network has other addresses than the mock");
      // The mock's entries do not age.
      router_.sysctl("net/ipv4/neigh/" + nameOf(port) + "/base_reachable_time_ms", 3'600'000);
      router_.sysctl("net/ipv4/neigh/" + nameOf(port) + "/delay_first_probe_time", 3'600);
      links[port] = &link;
    }
    return links;
  }

  // The neighbour cannot send before it has had a link event of its own.
  static bool farEndMayLag(const guest::Link& link) {
    try {
      return (link.b.flags() & (IFF_LOWER_UP | IFF_RUNNING)) == IFF_LOWER_UP;
    } catch (const std::runtime_error&) {
      return false;  // the link has been removed
    }
  }

  Lines answer(const Message& request) {
    send(request.encode(1));
    Lines lines;
    for (std::ptrdiff_t got = 0; (got = receive(Socket::Requests, buffer_.data(), buffer_.size())) > 0;) {
      describe({buffer_.data(), static_cast<std::size_t>(got)}, 0, lines);
    }
    return lines;
  }

  void markQueue() {
    require(marker_.send({127, 0, 0, 1}, "mark") && marker_.receive(10s).has_value(), "a marker was lost");
  }

  // A packet may go through the loopback many times.
  void awaitPackets() {
    for (int quiet = 0; quiet < 3; ++quiet) {
      markQueue();
      while (recv(arrivals_.fd(), buffer_.data(), 1, MSG_DONTWAIT) > 0) quiet = 0;
    }
  }

  std::uint32_t portOf(std::uint32_t farEnd) const {
    return std::ranges::find(links_, farEnd, [](const auto& link) { return link.second->b.ifindex; })->first;
  }

  static guest::Datagram toDatagram(const Packet& packet, std::size_t index) {
    guest::Datagram datagram{{},   toAddress(packet.source), toAddress(packet.destination), packet.ttl,
                             true, std::to_string(index)};
    for (const shim::PacketLabel& entry : packet.labels) {
      datagram.labels.push_back({static_cast<std::uint32_t>(entry.label), entry.ttl, entry.trafficClass});
    }
    datagram.payload.resize(packet.bytes - guest::Datagram::kHeaderBytes, '.');
    return datagram;
  }

  static Packet toPacket(const guest::Datagram& datagram) {
    Packet packet{.ttl = datagram.ttl};
    for (const guest::StackEntry& entry : datagram.labels) {
      packet.labels.push_back({shim::Label{entry.label}, entry.ttl, entry.trafficClass});
    }
    return packet;
  }

  guest::Network network_;
  guest::Router& router_ = network_.addRouter(kPlatformLabels);
  std::map<std::uint32_t, const guest::Link*> links_;
  guest::Descriptor requests_ = openNetlink(router_, {});
  guest::Descriptor notifications_;
  guest::Tap entry_{links_.at(kAccess)->b};
  guest::Tap exits_{*links_.at(kAccess)->b.router};
  guest::Tap arrivals_{router_};
  guest::UdpSocket local_{router_};
  guest::UdpSocket marker_{network_.addRouter(0)};
  std::vector<char> buffer_ = std::vector<char>(1 << 16);
};

}  // namespace

std::vector<std::unique_ptr<Subject>> makeSubjects(bool cards) {
  std::vector<std::unique_ptr<Subject>> subjects;
  subjects.push_back(makeMock());
  subjects.push_back(std::make_unique<LinuxSubject>(cards));
  return subjects;
}

}  // namespace swb::conformance
