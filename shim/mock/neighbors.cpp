// The ARP table and the requests that change it.
#include <sys/socket.h>

#include "shim/mock/request.h"

namespace swb::shim::mock {
namespace {

NeighborKey readNeighborKey(const MockTables& tables, const NeighborRequest& request) {
  const Attributes& attributes = request.attributes;
  const auto ifindex = static_cast<std::uint32_t>(request.body.ndm_ifindex);
  if (!attributes.has(NDA_DST)) throw Refusal{EINVAL, "Network address not specified"};
  if (ifindex != 0 && tables.device(ifindex) == nullptr) {
    throw Refusal{ENODEV, request.header.nlmsg_type == RTM_GETNEIGH ? "Unknown device ifindex" : ""};
  }
  if (request.body.ndm_family != AF_INET) throw Refusal{EAFNOSUPPORT};
  if (attributes[NDA_DST].size() < 4) throw Refusal{EINVAL, "Invalid network address"};
  if (ifindex == 0) throw Refusal{EINVAL, request.header.nlmsg_type == RTM_NEWNEIGH ? "Device not specified" : ""};
  return {ifindex, readAddress(attributes[NDA_DST])};
}

// Returns whether that is news.
bool setNeighborState(MockNeighbor& entry, const NeighborRequest& request) {
  MockNeighbor wanted{request.body.ndm_state, entry.mac, entry.managed};
  if (!wanted.valid()) return std::exchange(entry, wanted).valid();
  if (request.attributes.has(NDA_LLADDR)) {
    wanted.mac = load<Mac>(request.attributes[NDA_LLADDR]);
  } else if (!entry.valid()) {
    throw Refusal{EINVAL, "No link layer address given"};
  }
  if (entry.valid() && wanted.mac != entry.mac && !request.has(NLM_F_REPLACE)) return false;
  const MockNeighbor old = std::exchange(entry, wanted);
  return old.state != entry.state || old.mac != entry.mac;
}

void addNeighbor(Namespace& net, NeighborKey key, const NeighborRequest& request) {
  const bool managed = (request.number(NDA_FLAGS_EXT) & NTF_EXT_MANAGED) != 0;
  if (request.attributes.has(NDA_LLADDR) && request.attributes[NDA_LLADDR].size() < sizeof(Mac)) {
    throw Refusal{EINVAL, "Invalid link address"};
  }
  if (net.tables.neighbors.contains(key)) {
    if (request.has(NLM_F_EXCL)) throw Refusal{EEXIST};
  } else if (!request.has(NLM_F_CREATE)) {
    throw Refusal{ENOENT};
  } else if (managed && (request.body.ndm_state & NUD_PERMANENT) != 0) {
    throw Refusal{EINVAL, "Invalid NTF_* flag for permanent entry"};
  }
  MockNeighbor& entry = net.tables.neighbors.try_emplace(key, MockNeighbor{.managed = managed}).first->second;
  bool news = std::exchange(entry.managed, managed) != managed;
  const bool resolving = managed || (request.body.ndm_flags & NTF_USE) != 0;
  if (resolving) {
    entry.state &= static_cast<std::uint16_t>(~NUD_PERMANENT);  // whoever pinned it
  } else {
    news |= setNeighborState(entry, request);
  }
  if (news) net.announceNeighbor(RTM_NEWNEIGH, key, entry);
  if (resolving) net.resolve(key);
}

}  // namespace

void Namespace::resolve(NeighborKey key) {
  MockNeighbor& entry = tables.neighbors.at(key);
  if (entry.state == NUD_STALE) entry.state = NUD_DELAY;
  if (entry.valid() || entry.state == NUD_INCOMPLETE) return;
  entry.state = NUD_INCOMPLETE;
  if (const std::optional<Mac> answer = tables.arpAnswer(key)) {
    entry = {NUD_REACHABLE, *answer, entry.managed};
    announceNeighbor(RTM_NEWNEIGH, key, entry);
  }
}

void Namespace::runNeighborTimers() {
  for (auto& [key, entry] : tables.neighbors) {
    if (!entry.managed && (entry.state & (NUD_INCOMPLETE | NUD_DELAY | NUD_PROBE)) == 0) continue;
    const std::optional<Mac> answer = tables.arpAnswer(key);
    if (entry.state == NUD_REACHABLE && answer == entry.mac) continue;
    entry.state = answer ? NUD_REACHABLE : NUD_FAILED;
    entry.mac = answer.value_or(entry.mac);
    announceNeighbor(RTM_NEWNEIGH, key, entry);
  }
}

// Managed entries go too, and do not come back.
void Namespace::flushNeighbors(std::uint32_t ifindex, bool permanentToo) {
  std::erase_if(tables.neighbors, [&](const auto& item) {
    const auto& [key, entry] = item;
    if (key.first != ifindex || (!permanentToo && (entry.state & NUD_PERMANENT) != 0)) return false;
    announceNeighbor(RTM_DELNEIGH, key, entry);
    return true;
  });
}

NeighborKey findNeighbor(const MockTables& tables, const NeighborRequest& request) {
  const NeighborKey key = readNeighborKey(tables, request);
  if (tables.neighbors.contains(key)) return key;
  throw Refusal{ENOENT, request.header.nlmsg_type == RTM_GETNEIGH ? "Neighbour entry not found" : ""};
}

void changeNeighbor(Namespace& net, const NeighborRequest& request) {
  if (request.header.nlmsg_type == RTM_NEWNEIGH) return addNeighbor(net, readNeighborKey(net.tables, request), request);
  const NeighborKey key = findNeighbor(net.tables, request);
  const MockNeighbor old = net.tables.neighbors.extract(key).mapped();
  if (old.valid() || old.managed) net.announceNeighbor(RTM_NEWNEIGH, key, {NUD_FAILED});
  net.announceNeighbor(RTM_DELNEIGH, key, {NUD_FAILED});
}

}  // namespace swb::shim::mock
