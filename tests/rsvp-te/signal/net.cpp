#include "tests/rsvp-te/signal/net.h"

#include <gtest/gtest.h>

#include <deque>

namespace swb::test {
namespace {

using rsvp::HopId;

/// A hop, and its interface, have the neighbour's letter as their number.
HopId hopTo(char neighbor) { return static_cast<HopId>(neighbor); }
char letterOf(Address address) { return static_cast<char>(static_cast<std::uint32_t>(address) & 0xff); }
std::string sorted(char one, char other) { return {std::min(one, other), std::max(one, other)}; }

}  // namespace

rsvp::Packet SentPacket::packet() const {
  rsvp::Packet parsed;
  EXPECT_EQ(rsvp::parsePacket(bytes, parsed), rsvp::Fault::none);
  return parsed;
}

rsvp::Message SentPacket::message() const {
  rsvp::Message parsed;
  EXPECT_EQ(rsvp::parseMessage(packet().payload, parsed), rsvp::Fault::none);
  return parsed;
}

rsvp::Contents SentPacket::contents() const {
  rsvp::Contents read;
  EXPECT_TRUE(read.read(message().objects()));
  return read;
}

class SignalNet::Node final : public rsvp::Surroundings {
 public:
  Node(SignalNet& net, char self) : net_(net), self_(self) {}
  ~Node() override {
    speaker.reset();
    EXPECT_EQ(memory.inUse, 0U) << self_;
  }

  void start() {
    rsvp::Settings settings{.routerId = idOf(self_), .labels = {1000, 9000}, .seed = ++net_.starts_};
    if (net_.tweak_) net_.tweak_(self_, settings);
    entries.clear();
    avoided.clear();
    speaker.emplace(memory, settings, *this);
    for (const std::string& link : net_.links_) {
      if (link.find(self_) == std::string::npos) continue;
      const char other = link[link[0] == self_ ? 1 : 0];
      speaker->setHop(hopTo(other),
                      {static_cast<std::uint32_t>(other), addressOf(self_, other), addressOf(other, self_)});
      if (!net_.carries(self_, other)) avoid(other, true);
    }
  }

  void avoid(char neighbor, bool down) {
    down ? void(avoided.insert(neighbor)) : void(avoided.erase(neighbor));
    if (speaker) speaker->setHopDown(hopTo(neighbor), down);
  }

  MeteredMemory memory;
  std::optional<rsvp::Speaker> speaker;
  std::map<Label, rsvp::Entry> entries;
  std::set<char> avoided;
  std::vector<std::pair<char, bool>> hellos;
  bool sound = true;
  bool dead = false;

 private:
  void send(const rsvp::Outgoing& packet) override {
    const char to = packet.hop == HopId::none ? '\0' : static_cast<char>(packet.hop);
    net_.transmit({net_.now, self_, to, packet.label, {packet.bytes.begin(), packet.bytes.end()}});
  }
  void sign(std::uint64_t keyId, std::span<const std::uint8_t> message, std::span<std::uint8_t> digest) override {
    std::string keyed(message.begin(), message.end());
    keyed += std::to_string(keyId) + net_.secrets[self_];
    for (std::uint8_t& byte : digest) byte = static_cast<std::uint8_t>(std::hash<std::string>()(keyed += '+'));
  }
  void setEntry(const rsvp::Entry& entry) override { entries[entry.key.label] = entry; }
  void eraseEntry(const rsvp::EntryKey& key) override { entries.erase(key.label); }
  bool isSound(const rsvp::EntryKey& key) override { return sound && entries.contains(key.label); }
  void helloChanged(HopId hop, bool alive) override { hellos.emplace_back(static_cast<char>(hop), alive); }

  bool findBackup(const rsvp::BackupQuery& query, Vec<rsvp::Step>& path) override {
    const auto next = static_cast<char>(query.hop);
    return search(query.merge, path,
                  [&](char from, char to) { return to != next || (from != self_ && !query.avoidsNode); });
  }
  bool findPath(Address to, const Affinity& /*affinity*/, Vec<rsvp::Step>& path) override {
    return search(to, path, [](char, char) { return true; });
  }
  bool search(Address to, Vec<rsvp::Step>& path, const std::function<bool(char, char)>& usable) const {
    const std::vector<rsvp::Step> steps = stepsOf(net_.shortest(self_, letterOf(to), usable));
    path.assign(steps.begin(), steps.end());
    return !steps.empty();
  }
  void notice(const rsvp::Notice& notice) override {
    constexpr std::array kKinds{" up ", " down ", " repaired ", " preempted "};
    net_.notices.push_back(self_ + (kKinds[static_cast<unsigned>(notice.kind)] + std::string(notice.name)));
  }

  SignalNet& net_;
  char self_;
};

SignalNet::SignalNet(std::vector<std::string> links, Tweak tweak, std::uint64_t seed)
    : links_(std::move(links)), tweak_(std::move(tweak)), dice_(seed), starts_(seed << 16) {
  for (const std::string& link : links_) {
    for (const char router : link) nodes_.try_emplace(router, std::make_unique<Node>(*this, router));
  }
  for (auto& [router, node] : nodes_) {
    if (std::isupper(router) != 0) node->start();
  }
  plan({});
}

SignalNet::~SignalNet() = default;

Address SignalNet::addressOf(char router, char facing) {
  return Address{0x0a000000U + (static_cast<unsigned>(facing) << 8) + static_cast<unsigned>(router)};
}

std::vector<rsvp::Step> SignalNet::stepsOf(std::string_view route) {
  std::vector<rsvp::Step> steps;
  for (std::size_t i = 1; i < route.size(); ++i) steps.push_back({addressOf(route[i], route[i - 1]), idOf(route[i])});
  return steps;
}

std::vector<std::uint8_t> SignalNet::packetOf(const rsvp::IpHeader& ip, const rsvp::MessageHeader& header,
                                              const Objects& objects) {
  std::vector<std::uint8_t> bytes(8192);
  rsvp::Writer out(bytes);
  const std::size_t packet = beginPacket(out, ip);
  const std::size_t message = beginMessage(out, header);
  objects(out);
  endMessage(out, message);
  endPacket(out, packet);
  bytes.resize(out.size());
  return bytes;
}

Label SignalNet::bindingOf(const std::string& lsp) const {
  return static_cast<Label>(100 + (std::ranges::find(names_, lsp) - names_.begin()));
}

void SignalNet::plan(std::vector<SignalledLsp> lsps) {
  lsps_ = std::move(lsps);
  for (const SignalledLsp& lsp : lsps_) {
    if (heads_.insert_or_assign(lsp.name, lsp.route[0]).second) names_.push_back(lsp.name);
  }
  for (const auto& [router, node] : nodes_) {
    if (node->speaker) instruct(router);
  }
}

void SignalNet::instruct(char router) {
  std::deque<std::vector<rsvp::Step>> steps;
  std::deque<std::vector<Address>> protectors;
  std::vector<rsvp::Grant> grants;
  std::vector<rsvp::Tunnel> tunnels;
  for (const SignalledLsp& lsp : lsps_) {
    const Bandwidth bandwidth = Bandwidth::atLeast(lsp.mbps);
    const auto grant = [&](const std::string& path) -> rsvp::Grant* {
      const std::size_t at = path.find(router);
      if (lsp.foreign || at >= path.size() - 1) return nullptr;
      grants.push_back({idOf(lsp.route[0]), lsp.name, addressOf(path[at + 1], router), bandwidth, {}, {}, lsp.method});
      return &grants.back();
    };
    if (rsvp::Grant* primary = grant(lsp.route)) {
      primary->route = steps.emplace_back(stepsOf(lsp.route.substr(lsp.route.find(router))));
      for (const std::string& backup : lsp.backups) {
        if (backup[0] == router) primary->backup = steps.emplace_back(stepsOf(backup));
      }
    }
    std::vector<Address>& plrs = protectors.emplace_back();
    std::vector<Address>& ofNodes = protectors.emplace_back();
    for (const std::string& backup : lsp.backups) {
      if (backup.find(lsp.route[lsp.route.find(backup[0]) + 1]) == std::string::npos)
        ofNodes.push_back(idOf(backup[0]));
      if (lsp.method == rsvp::Method::detour) grant(backup);
      plrs.push_back(idOf(backup[0]));
    }
    if (lsp.route[0] != router) continue;
    tunnels.push_back({lsp.name,
                       steps.emplace_back(stepsOf(lsp.route)),
                       plrs,
                       ofNodes,
                       bandwidth,
                       lsp.method,
                       {},
                       lsp.priority,
                       lsp.priority,
                       bindingOf(lsp.name)});
  }
  std::vector<rsvp::Room> rooms;
  for (const auto& [other, node] : nodes_) {
    const auto own = roomsMbps.find({router, other});
    rooms.push_back(
        {static_cast<std::uint32_t>(other), Bandwidth::atMost(own != roomsMbps.end() ? own->second : roomMbps)});
  }
  speaker(router).setGrants(grants, rooms);
  speaker(router).setTunnels(tunnels);
}

void SignalNet::run(rsvp::Time duration) {
  const rsvp::Time end = now + duration;
  for (unsigned turns = 0; turns < 5'000'000; ++turns) {
    for (; !flights_.empty() && flights_.begin()->first <= now; flights_.erase(flights_.begin())) {
      const Flight& flight = flights_.begin()->second;
      deliver(flight.from, flight.to, flight.bytes);
    }
    rsvp::Time next = rsvp::Time::max();
    for (const auto& [router, node] : nodes_) {
      if (!node->speaker) continue;
      next = std::min(next, node->speaker->run(now));
      for (const auto& [neighbor, alive] : std::exchange(node->hellos, {})) {
        node->avoid(neighbor, !alive);
        next = now;
      }
    }
    if (!flights_.empty()) next = std::min(next, flights_.begin()->first);
    now = std::min(next, end);
    if (next > end) return;
  }
  FAIL() << "the speakers never fall quiet";
}

bool SignalNet::carries(char from, char to) const {
  const auto joins = [&](const std::string& link) { return sorted(link[0], link[1]) == sorted(from, to); };
  return std::ranges::any_of(links_, joins) && !cut_.contains(sorted(from, to)) && !nodes_.at(from)->dead &&
         !nodes_.at(to)->dead;
}

void SignalNet::setLink(const std::string& link, bool up, bool notice) {
  up ? void(cut_.erase(sorted(link[0], link[1]))) : void(cut_.insert(sorted(link[0], link[1])));
  if (!notice) return;
  nodes_.at(link[0])->avoid(link[1], !carries(link[0], link[1]));
  nodes_.at(link[1])->avoid(link[0], !carries(link[0], link[1]));
}

void SignalNet::kill(char router) {
  nodes_.at(router)->speaker.reset();
  nodes_.at(router)->entries.clear();
  nodes_.at(router)->dead = true;
  for (const auto& [other, node] : nodes_) node->avoid(router, true);
}

void SignalNet::restart(char router) {
  nodes_.at(router)->dead = false;
  nodes_.at(router)->start();
  instruct(router);
  for (const auto& [other, node] : nodes_) {
    if (carries(other, router)) node->avoid(router, false);
  }
}

void SignalNet::deliver(char from, char to, std::span<const std::uint8_t> packet) {
  if (auto& receiver = nodes_.at(to)->speaker) receiver->receive(now, from, packet);
}

void SignalNet::say(char from, char to, rsvp::MessageType type, const Objects& objects, std::uint8_t flags) {
  deliver(from, to, packetOf({addressOf(from, to), addressOf(to, from)}, {type, flags}, objects));
  run(100ms);
}

SignalNet::Walk SignalNet::walk(std::string routers, std::vector<Label> stack) const {
  while (!stack.empty() && routers.size() < 40) {
    const Label top = stack.back();
    stack.pop_back();
    if (top == Label::explicitNull) continue;
    const Node& node = *nodes_.at(routers.back());
    const auto found = node.entries.find(top);
    if (found == node.entries.end()) return {routers};
    const rsvp::Entry& entry = found->second;
    const bool repairs = entry.backup && node.avoided.contains(static_cast<char>(entry.primary.hop));
    const rsvp::Action& action = repairs ? *entry.backup : entry.primary;
    if (!carries(routers.back(), static_cast<char>(action.hop))) return {routers};
    routers += static_cast<char>(action.hop);
    for (const Label label : {action.labels[1], action.labels[0]}) {
      if (label != Label::none) stack.push_back(label);
    }
  }
  return {routers, stack.empty()};
}

std::string SignalNet::shortest(char from, char to, const std::function<bool(char, char)>& usable) const {
  std::set<char> seen{from};
  for (std::deque<std::string> open{{from}}; !open.empty(); open.pop_front()) {
    std::string path = open.front();
    if (path.back() == to) return path;
    for (const auto& [next, node] : nodes_) {
      if (carries(path.back(), next) && usable(path.back(), next) && seen.insert(next).second)
        open.push_back(path + next);
    }
  }
  return "";
}

void SignalNet::transmit(SentPacket packet) {
  log.push_back(packet);
  std::string way{packet.from, packet.to};
  if (packet.to == 0) {
    way = shortest(packet.from, letterOf(packet.packet().header.destination), [](char, char) { return true; });
  } else if (!carries(packet.from, packet.to)) {
    return;
  } else if (packet.label != Label::none) {
    const Walk tunnel = walk(way, {packet.label});
    way = tunnel.arrived ? tunnel.routers : "";
  }
  if (way.size() < 2 || dice_.below(100) < lossPercent) return;
  const rsvp::Time delay = 1ms + rsvp::Time(dice_.below(jitter.count() + 1));
  flights_.emplace(now + delay, Flight{way[way.size() - 2], way.back(), std::move(packet.bytes)});
}

std::string SignalNet::traceLabel(char router, Label label) const {
  const Walk path = walk({router}, {label});
  return path.routers + (path.arrived ? "" : "!");
}

std::string SignalNet::trace(const std::string& lsp) const { return traceLabel(heads_.at(lsp), bindingOf(lsp)); }

std::string SignalNet::doubt(const std::string& lsp) const {
  const auto& head = nodes_.at(heads_.at(lsp))->speaker;
  if (!head) return "its head is dead";
  Text why;
  const bool doubted = head->describeDoubt(lsp, why);
  EXPECT_EQ(doubted, !why.empty());
  return std::string(why.view());
}

std::string SignalNet::routersWithState() const {
  std::string routers;
  for (const auto& [router, node] : nodes_) {
    const rsvp::Counters counters = node->speaker ? node->speaker->counters() : rsvp::Counters{};
    if (counters.sessions + counters.labels + node->entries.size() != 0 || counters.reserved.bits() != 0)
      routers += router;
  }
  return routers;
}

std::uint64_t SignalNet::total(std::uint64_t rsvp::Counters::*counter) const {
  std::uint64_t sum = 0;
  for (const auto& [router, node] : nodes_) sum += node->speaker ? node->speaker->counters().*counter : 0;
  return sum;
}

std::vector<SentPacket> SignalNet::sent(rsvp::MessageType type, char from, char to) const {
  std::vector<SentPacket> found;
  std::ranges::copy_if(log, std::back_inserter(found), [&](const SentPacket& packet) {
    return (from == 0 || packet.from == from) && (to == 0 || packet.to == to) && packet.message().header.type == type;
  });
  return found;
}

std::vector<rsvp::SessionView> SignalNet::sessions(char router, std::string_view name) const {
  std::vector<rsvp::SessionView> found;
  nodes_.at(router)->speaker->forEachSession([&](rsvp::SessionView view) {
    if (std::exchange(view.name, name) == name) found.push_back(view);
  });
  return found;
}

rsvp::Speaker& SignalNet::speaker(char router) { return *nodes_.at(router)->speaker; }
MeteredMemory& SignalNet::memory(char router) { return nodes_.at(router)->memory; }

void SignalNet::setSound(char router, bool sound) {
  nodes_.at(router)->sound = sound;
  speaker(router).recheck();
}

}  // namespace swb::test
