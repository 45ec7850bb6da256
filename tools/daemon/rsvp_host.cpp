#include "tools/daemon/rsvp_host.h"

#include <linux/if_ether.h>
#include <net/if_arp.h>
#include <netinet/in.h>
#include <netpacket/packet.h>
#include <openssl/hmac.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cstring>
#include <system_error>

#include "tools/daemon/config.h"

namespace swb::daemon {
namespace {

constexpr int kPacketsInTurn = 16;  // from each device, so that a flood cannot delay a repair
constexpr int kSocketBytes = 8 << 20;

kj::AutoCloseFd opened(int fd) {
  if (fd < 0) throw std::system_error(errno, std::generic_category(), "cannot open a socket for RSVP");
  return kj::AutoCloseFd(fd);
}

kj::AutoCloseFd rawSocket(int family, int type, int protocol) {
  return opened(::socket(family, type | SOCK_CLOEXEC | SOCK_NONBLOCK, protocol));
}

int setOption(int socket, int level, int name, int value) {
  return ::setsockopt(socket, level, name, &value, sizeof(value));
}

const EVP_MD* hashOf(files::Rsvp::Key::Reader key) {
  if (key.getHash() == files::Rsvp::Hash::SHA256) return EVP_sha256();
  return key.getHash() == files::Rsvp::Hash::SHA1 ? EVP_sha1() : EVP_md5();
}

sockaddr_in socketAddress(const void* bytes) {
  sockaddr_in address{};
  address.sin_family = AF_INET;
  std::memcpy(&address.sin_addr, bytes, sizeof(address.sin_addr));
  return address;
}

uint64_t nanosecondsNow() { return std::chrono::nanoseconds(Clock::now().time_since_epoch()).count(); }

}  // namespace

RsvpHost::RsvpHost(const Frozen<files::Config>& config)
    : config_(config),
      ready_(opened(epoll_create1(EPOLL_CLOEXEC))),
      // Neither of these receives.
      ipOut_(rawSocket(AF_INET, SOCK_RAW, IPPROTO_RAW)),
      framesOut_(rawSocket(AF_PACKET, SOCK_DGRAM, 0)),
      buffer_(std::size_t{1} << 16) {
  for (const int socket : {ipOut_.get(), framesOut_.get()}) setOption(socket, SOL_SOCKET, SO_SNDBUFFORCE, kSocketBytes);
  const auto rsvp = config->getRouter().getRsvp();
  for (const auto key : rsvp.getKeys()) {
    swb_rsvp_key& out = keys_.emplace_back(switchback::make<swb_rsvp_key>());
    out.id = key.getId();
    out.digest_bytes = EVP_MD_size(hashOf(key));
    std::ranges::copy(parseIpv4(key.getPeer().cStr()), out.peer);
  }
  settings_.flags = rsvp.getRefreshReduction() ? 0 : SWB_RSVP_NO_REFRESH_REDUCTION;
  std::ranges::copy(parseIpv4(rsvp.getRouterId().cStr()), settings_.router_id);
  settings_.first_label = rsvp.getFirstLabel();
  settings_.label_count = rsvp.getLabelCount();
  settings_.refresh_ms = rsvp.getRefreshMs();
  settings_.hello_ms = rsvp.getHelloMs();
  settings_.max_lsps_per_neighbor = rsvp.getMaxLspsPerNeighbor();
  settings_.max_messages_per_second = rsvp.getMaxMessagesPerSecond();
  settings_.seed = std::chrono::system_clock::now().time_since_epoch() / std::chrono::milliseconds(1);
  settings_.context = this;
  settings_.send = [](void* self, const swb_packet* packet) { static_cast<RsvpHost*>(self)->send(*packet); };
  settings_.sign = [](void* self, uint64_t key, const void* data, size_t bytes, uint8_t* digest, size_t digestBytes) {
    static_cast<RsvpHost*>(self)->sign(key, {static_cast<const std::byte*>(data), bytes}, {digest, digestBytes});
  };
  settings_.keys = keys_.data();
  settings_.key_count = keys_.size();
}

void RsvpHost::listenOn(const Machine::Ifindexes& ifindexes) {
  ifindexes_ = ifindexes;
  std::map<uint32_t, kj::AutoCloseFd> wanted;
  for (const auto hop : config_->getRouter().getNextHops()) {
    const auto device = ifindexes.find(hop.getDevice());
    if (!hop.hasLocalAddress() || device == ifindexes.end() || wanted.contains(device->second)) continue;
    const uint32_t ifindex = device->second;
    if (auto old = listeners_.extract(ifindex)) {
      wanted.insert(std::move(old));
      continue;
    }
    // A socket with Router Alert takes the packets that it matches out of forwarding, so each is bound to its device.
    kj::AutoCloseFd socket = rawSocket(AF_INET, SOCK_RAW, IPPROTO_RSVP);
    epoll_event event{.events = EPOLLIN, .data = {.u32 = ifindex}};
    if (setOption(socket, SOL_SOCKET, SO_BINDTOIFINDEX, static_cast<int>(ifindex)) != 0 ||
        setOption(socket, IPPROTO_IP, IP_ROUTER_ALERT, 1) != 0 ||
        epoll_ctl(ready_, EPOLL_CTL_ADD, socket, &event) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot listen for RSVP on " + device->first);
    }
    // What came before it was bound may be from any device.
    while (::recv(socket, buffer_.data(), buffer_.size(), 0) > 0) continue;
    setOption(socket, SOL_SOCKET, SO_RCVBUFFORCE, kSocketBytes);
    wanted.emplace(ifindex, std::move(socket));
  }
  listeners_ = std::move(wanted);
}

Clock::time_point RsvpHost::serve(switchback::Engine& engine) {
  std::array<epoll_event, 8> events{};
  const int count = epoll_wait(ready_, events.data(), events.size(), 0);
  for (const epoll_event& event : std::span(events).first(std::max(count, 0))) {
    const uint32_t ifindex = event.data.u32;
    for (int i = 0; i < kPacketsInTurn; ++i) {
      const ssize_t size = ::recv(listeners_.at(ifindex), buffer_.data(), buffer_.size(), 0);
      if (size < 0) break;
      engine.rsvpReceive(nanosecondsNow(), ifindex, std::span(buffer_).first(size));
    }
  }
  const uint64_t deadline = engine.rsvpRun(nanosecondsNow());
  return deadline > INT64_MAX ? Clock::time_point::max() : Clock::time_point(std::chrono::nanoseconds(deadline));
}

// RSVP sends again what is lost, so no error is worth a report.
void RsvpHost::send(const swb_packet& packet) const {
  if ((packet.flags & SWB_PACKET_LABELLED) != 0) return sendLabelled(packet);
  constexpr std::size_t kDestinationOffset = 16;
  const bool routed = packet.ifindex == 0;
  // Linux sends a packet with its own header towards this address, whatever the header says.
  sockaddr_in to =
      socketAddress(routed ? static_cast<const uint8_t*>(packet.data) + kDestinationOffset : packet.next_hop);
  iovec data{const_cast<void*>(packet.data), packet.bytes};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(in_pktinfo))> control{};
  const msghdr message{&to, sizeof(to), &data, 1, control.data(), control.size(), 0};
  cmsghdr* header = CMSG_FIRSTHDR(&message);
  header->cmsg_len = CMSG_LEN(sizeof(in_pktinfo));
  header->cmsg_level = IPPROTO_IP;
  header->cmsg_type = IP_PKTINFO;
  const in_pktinfo device{static_cast<int>(packet.ifindex), {}, {}};
  std::memcpy(CMSG_DATA(header), &device, sizeof(device));
  ::sendmsg(ipOut_, &message, routed ? 0 : MSG_DONTROUTE);
}

void RsvpHost::sendLabelled(const swb_packet& packet) const {
  const auto device = std::ranges::find(ifindexes_, packet.ifindex, &Machine::Ifindexes::value_type::second);
  if (device == ifindexes_.end()) return;
  // The engine keeps each neighbour resolved.
  arpreq neighbor{};
  const sockaddr_in address = socketAddress(packet.next_hop);
  std::memcpy(&neighbor.arp_pa, &address, sizeof(address));
  device->first.copy(neighbor.arp_dev, sizeof(neighbor.arp_dev) - 1);
  if (::ioctl(ipOut_, SIOCGARP, &neighbor) != 0 || (neighbor.arp_flags & ATF_COM) == 0) return;

  sockaddr_ll to{AF_PACKET, htons(ETH_P_MPLS_UC), static_cast<int>(packet.ifindex), 0, 0, ETH_ALEN, {}};
  std::memcpy(to.sll_addr, neighbor.arp_ha.sa_data, ETH_ALEN);
  constexpr uint32_t kControlClass = 6 << 9;
  constexpr uint32_t kBottomOfStack = 1 << 8;
  uint32_t entry = htonl(packet.label << 12 | kControlClass | kBottomOfStack | 255);
  std::array<iovec, 2> parts{{{&entry, sizeof(entry)}, {const_cast<void*>(packet.data), packet.bytes}}};
  const msghdr message{&to, sizeof(to), parts.data(), parts.size(), nullptr, 0, 0};
  ::sendmsg(framesOut_, &message, 0);
}

void RsvpHost::sign(uint64_t keyId, Bytes data, std::span<uint8_t> digest) const {
  const auto index = std::ranges::find(keys_, keyId, &swb_rsvp_key::id) - keys_.begin();
  const auto key = config_->getRouter().getRsvp().getKeys()[static_cast<unsigned>(index)];
  std::array<uint8_t, EVP_MAX_MD_SIZE> result{};
  // A digest that anyone could guess would let forgeries in, so a hash that is not available must not pass.
  if (HMAC(hashOf(key), key.getSecret().begin(), static_cast<int>(key.getSecret().size()),
           reinterpret_cast<const uint8_t*>(data.data()), data.size(), result.data(), nullptr) == nullptr) {
    std::ranges::generate(result, [] { return static_cast<uint8_t>(arc4random()); });
  }
  std::ranges::copy(std::span(result).first(digest.size()), digest.begin());
}

}  // namespace swb::daemon
