#include "shim/mock/kernel.h"

#include <sys/socket.h>

#include <algorithm>
#include <utility>

#include "shim/mock/answers.h"
#include "shim/mock/request.h"

namespace swb::shim {
namespace {

constexpr std::size_t kSendOverhead = 32;
constexpr std::size_t kDumpBytes = 3700;  // a part of a dump is about a page

Key keyOf(Label label) { return Key::ofLabel(label); }
Key keyOf(Key key) { return key; }

// Returns the last key written if more remain. Routes under one key stay in one part.
template <typename Iterator>
std::optional<Key> dumpPart(std::vector<std::uint8_t>& out, std::uint32_t sequence, const MockTables& tables,
                            Iterator route, Iterator end) {
  std::optional<Key> last;
  for (; route != end; ++route) {
    if (out.size() >= kDumpBytes && last != keyOf(route->first)) return last;
    last = keyOf(route->first);
    mock::writeRoute(out, sequence, tables, *last, route->second);
  }
  return std::nullopt;
}

void changeRoute(MockTables& tables, const mock::Request& request) {
  if (request.route.rtm_family == AF_MPLS) return mock::changeLabelRoute(tables, request);
  if (request.route.rtm_family == AF_INET) return mock::changePrefixRoute(tables, request);
  throw mock::Refusal{EOPNOTSUPP};
}

}  // namespace

MockKernel::MockKernel() { tables_.devices[kLoopback] = {.mtu = 65536}; }

std::ptrdiff_t MockKernel::send(const void* data, std::size_t bytes) {
  if (bytes + kSendOverhead > sendBuffer_) return -EMSGSIZE;
  mock::Bytes rest(static_cast<const std::uint8_t*>(data), bytes);
  while (rest.size() >= sizeof(nlmsghdr)) {
    const std::size_t length = mock::load<nlmsghdr>(rest).nlmsg_len;
    if (length < sizeof(nlmsghdr) || length > rest.size()) break;
    handle(rest.first(length));
    rest = rest.subspan(std::min((length + 3) / 4 * 4, rest.size()));
  }
  return static_cast<std::ptrdiff_t>(bytes);
}

std::ptrdiff_t MockKernel::receive(void* buffer, std::size_t capacity) {
  if (held_) return -EAGAIN;
  if (std::exchange(overflowed_, false)) return -ENOBUFS;
  if (replies_.empty()) {
    congested_ = false;
    return -EAGAIN;
  }
  const Datagram datagram = std::move(replies_.front());
  replies_.pop_front();
  std::copy_n(datagram.begin(), std::min(capacity, datagram.size()), static_cast<std::uint8_t*>(buffer));
  if (replies_.empty()) {
    congested_ = false;
    if (dump_) continueDump(*dump_);
  }
  return static_cast<std::ptrdiff_t>(datagram.size());
}

std::ptrdiff_t MockKernel::sendCallback(void* kernel, const void* data, std::size_t bytes) {
  return static_cast<MockKernel*>(kernel)->send(data, bytes);
}

std::ptrdiff_t MockKernel::receiveCallback(void* kernel, void* buffer, std::size_t capacity) {
  return static_cast<MockKernel*>(kernel)->receive(buffer, capacity);
}

void MockKernel::reopenSocket() {
  replies_.clear();
  dump_.reset();
  overflowed_ = congested_ = false;
}

std::uint32_t MockKernel::addDevice(MockDevice device) {
  tables_.devices[nextIfindex_] = device;
  return nextIfindex_++;
}

void MockKernel::removeDevice(std::uint32_t ifindex) {
  setAdminUp(ifindex, false);
  tables_.devices.erase(ifindex);
  const auto usesIt = [&](const MockHop& hop) { return hop.ifindex == ifindex; };
  for (auto& [label, route] : tables_.labels) std::erase_if(route.hops, usesIt);
  std::erase_if(tables_.labels, [](const auto& route) { return route.second.hops.empty(); });
  // A multipath IPv4 route goes whole.
  std::erase_if(tables_.prefixes, [&](const auto& route) {
    return std::any_of(route.second.hops.begin(), route.second.hops.end(), usesIt);
  });
}

void MockKernel::setAdminUp(std::uint32_t ifindex, bool up) {
  tables_.devices.at(ifindex).up = up;
  if (up) return;
  std::erase_if(tables_.prefixes, [&](const auto& route) {
    return std::none_of(route.second.hops.begin(), route.second.hops.end(), [&](const MockHop& hop) {
      const MockDevice* device = tables_.device(hop.ifindex);
      return device != nullptr && device->up;
    });
  });
}

void MockKernel::setPlatformLabels(std::uint32_t count) {
  tables_.platformLabels = count;
  tables_.labels.erase(tables_.labels.lower_bound(Label{count}), tables_.labels.end());
}

void MockKernel::putRoute(Key key, MockRoute route) {
  if (!key.valid() || route.hops.empty()) throw std::invalid_argument("a route needs a valid key and a next hop");
  tables_.insert(key, std::move(route), false);
}

void MockKernel::removeRoutes(Key key) {
  if (key.isLabel()) {
    tables_.labels.erase(key.label());
  } else {
    tables_.prefixes.erase(key);
  }
}

bool MockKernel::corruptLabel(Key key, Label wrong) {
  if (find(key) == nullptr) return false;
  MockRoute& route = key.isLabel() ? tables_.labels.at(key.label()) : tables_.prefixes.lower_bound(key)->second;
  for (MockHop& hop : route.hops) {
    if (hop.labels.empty()) hop.labels.emplace_back();
    hop.labels.front() = wrong;
  }
  return true;
}

void MockKernel::handle(std::span<const std::uint8_t> message) {
  const auto header = mock::load<nlmsghdr>(message);
  mock::Refusal outcome;
  try {
    if (header.nlmsg_type == RTM_GETROUTE && (header.nlmsg_flags & NLM_F_DUMP) != 0) {
      if (dump_) throw mock::Refusal{EBUSY};
      return continueDump({header.nlmsg_seq, mock::load<std::uint8_t>(message.subspan(sizeof header))});
    }
    if ((header.nlmsg_flags & NLM_F_REQUEST) != 0 && header.nlmsg_type >= NLMSG_MIN_TYPE) {
      if (header.nlmsg_type != RTM_NEWROUTE && header.nlmsg_type != RTM_DELROUTE) throw mock::Refusal{EOPNOTSUPP};
      ++changeRequests_;
      if (!privileged_) throw mock::Refusal{EPERM};
      changeRoute(tables_, mock::Request(message));
    }
  } catch (const mock::Refusal& refusal) {
    outcome = refusal;
  }
  if (outcome.error == 0 && (header.nlmsg_flags & NLM_F_ACK) == 0) return;
  Datagram ack;
  mock::writeAck(ack, header, outcome);
  reply(std::move(ack));
}

void MockKernel::reply(Datagram datagram) {
  if (!congested_ && replies_.size() < receiveBuffer_) return replies_.push_back(std::move(datagram));
  if (!std::exchange(congested_, true)) overflowed_ = true;
}

// As in Linux, each part is made when the one before it has been read, so a dump can see later changes.
void MockKernel::continueDump(Dump dump) {
  Datagram part;
  if (dump.family == AF_MPLS) {
    const auto first = dump.last ? tables_.labels.upper_bound(dump.last->label()) : tables_.labels.begin();
    dump.last = dumpPart(part, dump.sequence, tables_, first, tables_.labels.end());
  } else if (dump.family == AF_INET) {
    const auto first = dump.last ? tables_.prefixes.upper_bound(*dump.last) : tables_.prefixes.begin();
    dump.last = dumpPart(part, dump.sequence, tables_, first, tables_.prefixes.end());
  }
  dump_ = dump;
  if (!dump.last) {
    mock::writeDone(part, dump.sequence);
    dump_.reset();
  }
  replies_.push_back(std::move(part));
}

}  // namespace swb::shim
