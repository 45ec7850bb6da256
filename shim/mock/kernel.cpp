#include "shim/mock/kernel.h"

#include <sys/socket.h>

#include <algorithm>
#include <utility>

#include "shim/mock/request.h"

namespace swb::shim {
namespace {

constexpr std::size_t kSendOverhead = 32;
constexpr std::size_t kDumpBytes = 3700;  // a part of a dump is about a page
constexpr std::uint32_t kOtherPort = kMockPort + 1;

// Names the port and request that route notifications carry, while it lasts.
class Requester {
 public:
  Requester(mock::Namespace& net, std::uint32_t port, std::uint32_t sequence) : net_(net) {
    net.port = port;
    net.sequence = sequence;
  }
  Requester(const Requester&) = delete;
  ~Requester() { net_.port = net_.sequence = 0; }

 private:
  mock::Namespace& net_;
};

// A dump remembers its place in any table as a Key.
Key keyOf(Label label) { return Key::ofLabel(label); }
Key keyOf(Key key) { return key; }
Key keyOf(std::uint32_t ifindex) { return Key::ofLabel(Label{ifindex}); }

// Returns the last key written if more remain. Routes under one key stay in one part.
template <typename Iterator, typename Write>
std::optional<Key> dumpPart(const mock::Datagram& out, Iterator item, Iterator end, Write write) {
  std::optional<Key> last;
  for (; item != end; ++item) {
    if (last && out.size() >= kDumpBytes && last != keyOf(item->first)) return last;
    last = keyOf(item->first);
    write(*last, item->second);
  }
  return std::nullopt;
}

bool isQuery(std::uint16_t type) { return type == RTM_GETROUTE || type == RTM_GETLINK || type == RTM_GETNEIGH; }

}  // namespace

MockKernel::MockKernel() { addDevice({.mtu = 65536, .name = "lo"}); }

std::ptrdiff_t MockKernel::send(const void* data, std::size_t bytes) {
  if (bytes + kSendOverhead > sendBuffer_) return -EMSGSIZE;
  mock::Bytes rest(static_cast<const std::uint8_t*>(data), bytes);
  while (rest.size() >= sizeof(nlmsghdr)) {
    const std::size_t length = mock::load<nlmsghdr>(rest).nlmsg_len;
    if (length < sizeof(nlmsghdr) || length > rest.size()) break;
    handle(rest.first(length));
    rest = mock::skip(rest, length);
  }
  return static_cast<std::ptrdiff_t>(bytes);
}

std::ptrdiff_t MockKernel::receive(void* buffer, std::size_t capacity) {
  if (held_) return -EAGAIN;
  const std::ptrdiff_t length = replies_.take(buffer, capacity);
  if (length >= 0 && replies_.empty() && dump_) continueDump(*dump_);
  return length;
}

std::ptrdiff_t MockKernel::receiveNotification(void* buffer, std::size_t capacity) {
  listen();
  return net_.notifications.take(buffer, capacity);
}

std::ptrdiff_t MockKernel::sendCallback(void* kernel, const void* data, std::size_t bytes) {
  return static_cast<MockKernel*>(kernel)->send(data, bytes);
}

std::ptrdiff_t MockKernel::receiveCallback(void* kernel, void* buffer, std::size_t capacity) {
  return static_cast<MockKernel*>(kernel)->receive(buffer, capacity);
}

std::ptrdiff_t MockKernel::notificationCallback(void* kernel, void* buffer, std::size_t capacity) {
  return static_cast<MockKernel*>(kernel)->receiveNotification(buffer, capacity);
}

void MockKernel::reopenSocket() {
  replies_.clear();
  net_.notifications.clear();
  dump_.reset();
}

void MockKernel::loseNotifications() {
  net_.notifications.clear();
  net_.notifications.overflow();
}

std::uint32_t MockKernel::addDevice(MockDevice device, std::uint32_t ifindex) {
  if (tables().devices.contains(ifindex)) throw std::invalid_argument("the ifindex is in use");
  return net_.addDevice(std::move(device), ifindex);
}

void MockKernel::delayCarrierEvents(bool delayed) {
  lateEvents_ = delayed;
  if (delayed) return;
  for (const auto& [ifindex, device] : tables().devices) net_.announceCarrier(ifindex);
}

void MockKernel::setPlatformLabels(std::uint32_t count) {
  auto& labels = net_.tables.labels;
  net_.tables.platformLabels = count;
  for (auto route = labels.lower_bound(Label{count}); route != labels.end();) net_.removeLabel(route++->first);
}

void MockKernel::setArpAnswer(std::uint32_t ifindex, Ipv4 address, std::optional<Mac> mac) {
  net_.tables.stations[{ifindex, address}] = mac;
}

void MockKernel::putRoute(Key key, MockRoute route) {
  if (!key.valid() || route.hops.empty()) throw std::invalid_argument("a route needs a valid key and a next hop");
  const Requester other(net_, kOtherPort, 1);
  tables().flagHops(key, route);
  if (key.isLabel()) return net_.putLabel(key.label(), std::move(route));
  net_.announceRoute(RTM_NEWROUTE, find(key) == nullptr ? NLM_F_CREATE | NLM_F_EXCL : NLM_F_CREATE, key, route);
  net_.tables.insert(key, std::move(route), false);
}

void MockKernel::removeRoutes(Key key) {
  const Requester other(net_, kOtherPort, 1);
  if (key.isLabel()) return net_.removeLabel(key.label());
  while (const auto removed = net_.tables.prefixes.extract(key)) {
    net_.announceRoute(RTM_DELROUTE, 0, key, removed.mapped());
  }
}

bool MockKernel::corruptLabel(Key key, Label wrong) {
  if (find(key) == nullptr) return false;
  MockTables& tables = net_.tables;
  MockRoute& route = key.isLabel() ? tables.labels.at(key.label()) : tables.prefixes.lower_bound(key)->second;
  for (MockHop& hop : route.hops) {
    if (hop.labels.empty()) hop.labels.emplace_back();
    hop.labels.front() = wrong;
  }
  const Requester other(net_, kOtherPort, 1);
  net_.announceRoute(RTM_NEWROUTE, NLM_F_REPLACE, key, route);
  return true;
}

void MockKernel::handle(std::span<const std::uint8_t> message) {
  const auto header = mock::load<nlmsghdr>(message);
  const Requester requester(net_, kMockPort, header.nlmsg_seq);
  mock::Refusal outcome;
  try {
    if ((header.nlmsg_flags & NLM_F_REQUEST) != 0 && header.nlmsg_type >= NLMSG_MIN_TYPE &&
        message.size() > sizeof header) {
      if (!isQuery(header.nlmsg_type)) {
        change(header, message);
      } else if ((header.nlmsg_flags & NLM_F_DUMP) == 0) {
        answer(header, message);
      } else {
        if (dump_) throw mock::Refusal{EBUSY};
        return continueDump({header.nlmsg_type, header.nlmsg_seq, message[sizeof header]});
      }
    }
  } catch (const mock::Refusal& refusal) {
    outcome = refusal;
  }
  if (outcome.error == 0 && (header.nlmsg_flags & NLM_F_ACK) == 0) return;
  mock::Datagram ack;
  mock::writeAck(ack, header, outcome.error, outcome.text);
  replies_.post(std::move(ack));
}

void MockKernel::answer(const nlmsghdr& header, std::span<const std::uint8_t> message) {
  mock::Datagram reply;
  if (header.nlmsg_type == RTM_GETLINK) {
    const std::uint32_t ifindex = mock::findLink(tables(), mock::LinkRequest(message));
    mock::writeLink(reply, {RTM_NEWLINK, 0, header.nlmsg_seq, kMockPort}, ifindex, tables().devices.at(ifindex));
  } else if (header.nlmsg_type == RTM_GETNEIGH) {
    const mock::NeighborRequest request(message);
    if (request.body.ndm_state != 0 || request.body.ndm_type != 0) {
      throw mock::Refusal{EINVAL, "Invalid values in header for neighbor get request"};
    }
    const NeighborKey key = mock::findNeighbor(tables(), request);
    mock::writeNeighbor(reply, {RTM_NEWNEIGH, 0, header.nlmsg_seq, kMockPort}, key, tables().neighbors.at(key));
  } else {
    throw mock::Refusal{EOPNOTSUPP, "the mock kernel does not look up single routes"};
  }
  replies_.post(std::move(reply));
}

void MockKernel::change(const nlmsghdr& header, std::span<const std::uint8_t> message) {
  const std::uint16_t type = header.nlmsg_type;
  const bool ofRoute = type == RTM_NEWROUTE || type == RTM_DELROUTE;
  if (ofRoute) ++changeRequests_;
  if (!privileged_) throw mock::Refusal{EPERM};
  const std::uint8_t family = message[sizeof header];
  if (ofRoute && family == AF_MPLS) return mock::changeLabelRoute(net_, mock::RouteRequest(message));
  if (ofRoute && family == AF_INET) return mock::changePrefixRoute(net_, mock::RouteRequest(message));
  if (type == RTM_NEWNEIGH || type == RTM_DELNEIGH) return mock::changeNeighbor(net_, mock::NeighborRequest(message));
  if (type != RTM_NEWLINK && type != RTM_SETLINK && type != RTM_DELLINK) throw mock::Refusal{EOPNOTSUPP};
  mock::changeLink(net_, mock::LinkRequest(message));
}

// As in Linux, each part is made when the one before it has been read, so a dump can see later changes.
void MockKernel::continueDump(Dump dump) {
  const MockTables& all = tables();
  mock::Datagram part;
  const auto envelope = [&](std::uint16_t type) { return mock::Envelope{type, NLM_F_MULTI, dump.sequence, kMockPort}; };
  const auto putRoute = [&](Key key, const MockRoute& route) {
    mock::writeRoute(part, envelope(RTM_NEWROUTE), key, route);
  };
  const auto wants = [&](std::uint8_t family) { return dump.family == family || dump.family == AF_UNSPEC; };
  const std::optional<Key> last = std::exchange(dump.last, std::nullopt);
  const bool amongLabels = last && last->isLabel();
  if (dump.type == RTM_GETLINK) {
    const auto first = all.devices.upper_bound(last ? static_cast<std::uint32_t>(last->label()) : 0);
    dump.last = dumpPart(part, first, all.devices.end(), [&](Key key, const MockDevice& device) {
      mock::writeLink(part, envelope(RTM_NEWLINK), static_cast<std::uint32_t>(key.label()), device);
    });
  } else if (dump.type == RTM_GETNEIGH) {
    // Each part goes into the queue at once.
    for (const auto& [key, neighbor] : all.neighbors) {
      if (part.size() >= kDumpBytes) replies_.force(std::exchange(part, {}));
      if (wants(AF_INET)) mock::writeNeighbor(part, envelope(RTM_NEWNEIGH), key, neighbor);
    }
  } else {
    if (wants(AF_INET) && !amongLabels) {
      const auto first = last ? all.prefixes.upper_bound(*last) : all.prefixes.begin();
      dump.last = dumpPart(part, first, all.prefixes.end(), putRoute);
    }
    if (wants(AF_MPLS) && !dump.last) {
      const auto first = last && amongLabels ? all.labels.upper_bound(last->label()) : all.labels.begin();
      dump.last = dumpPart(part, first, all.labels.end(), putRoute);
    }
  }
  dump_ = dump;
  if (!dump.last) {
    mock::writeDone(part, dump.sequence);
    dump_.reset();
  }
  replies_.force(std::move(part));
}

}  // namespace swb::shim
