#include "plugin/signaller.h"

#include "plugin/structs.h"

namespace swb {
namespace {

constexpr std::size_t kMaxUnreadEvents = 4096;

shim::Key keyOf(const rsvp::EntryKey& key) {
  return key.label != Label::none ? swb::keyOf(key.label) : swb::keyOf(key.prefix);
}

shim::Action actionOf(const rsvp::Action& action) {
  shim::Action out{nextHopOf(action.hop)};
  for (const Label label : action.labels) {
    if (label != Label::none) out.labels.append(shim::Label{raw(label)});
  }
  return out;
}

}  // namespace

Signaller::Signaller(Memory& memory, const swb_config& config, Installer& installer, const Backlog& backlog)
    : memory_(memory),
      installer_(installer),
      backlog_(backlog),
      hostKeys_(memory),
      config_(readRsvpConfig(config, hostKeys_)),
      keys_(memory),
      hops_(memory),
      table_(makeOwned<SignalTable>(memory, memory)),
      downSeen_(memory),
      events_(memory),
      meter_(memory),
      pool_(meter_),
      speaker_(pool_, settings(), *this) {
  installer.reserveForSignalling({config_.first_label, config_.label_count});
}

rsvp::Settings Signaller::settings() {
  using std::chrono::milliseconds;
  for (const swb_rsvp_key& key : hostKeys_) keys_.push_back({addressOf(key.peer), key.id, key.digest_bytes});
  rsvp::Settings out{.routerId = addressOf(config_.router_id),
                     .labels = {config_.first_label, config_.label_count},
                     .explicitNull = (config_.flags & SWB_RSVP_EXPLICIT_NULL) != 0,
                     .hello = milliseconds(config_.hello_ms),
                     .reducesRefresh = (config_.flags & SWB_RSVP_NO_REFRESH_REDUCTION) == 0,
                     .keys = keys_,
                     .seed = config_.seed};
  if (config_.refresh_ms == 0) config_.refresh_ms = static_cast<std::uint32_t>(out.refresh / milliseconds(1));
  out.refresh = milliseconds(config_.refresh_ms);
  if (config_.max_lsps_per_neighbor != 0) out.maxLspsPerNeighbor = config_.max_lsps_per_neighbor;
  if (config_.max_messages_per_second != 0) out.maxMessagesPerSecond = config_.max_messages_per_second;
  return out;
}

void Signaller::setHop(const swb_next_hop& nextHop) {
  const std::optional<shim::NextHopId> id = installer_.repairer().find(nextHop.link, nextHop.neighbor);
  if (!id) return;
  hops_.resize(installer_.repairer().nextHops().size());
  const Address local = addressOf(nextHop.local_address);
  const rsvp::Adjacency adjacency{local == Address::none ? 0 : nextHop.ifindex, local, addressOf(nextHop.address)};
  speaker_.setHop(idAt<rsvp::HopId>(raw(*id)), adjacency);
  Hop& hop = hops_[*id];
  hop.adjacency = adjacency;
  hop.limit = Bandwidth::atMost(nextHop.bandwidth);
  hop.down = installer_.repairer().nextHops()[*id].state.avoided;
  speaker_.setHopDown(idAt<rsvp::HopId>(raw(*id)), hop.down);
  roomsStale_ = true;
}

void Signaller::want(Owned<SignalTable> table) noexcept {
  if (stage_ >= SWB_STAGE_SWITCH) former_ = std::move(table_);
  table_ = std::move(table);
  allowed_ = stage_ = 0;
}

void Signaller::grant() {
  Map<std::uint32_t, Bandwidth> least(memory_);
  for (const shim::NextHopId id : hops_.ids()) {
    const Hop& hop = hops_[id];
    if (hop.adjacency.interface == 0) continue;
    Bandwidth& room = least.emplace(hop.adjacency.interface, hop.limit).first->second;
    room = std::min(room, hop.limit);
    const std::string_view link = installer_.repairer().nextHops()[id].link;
    const auto planned = std::ranges::find(table_->rooms, link, &SignalTable::LinkRoom::link);
    if (planned != table_->rooms.end()) room = std::min(room, planned->bandwidth);
  }
  Vec<rsvp::Room> rooms(memory_);
  for (const auto& [interface, room] : least) rooms.push_back({interface, room});
  if (stage_ < SWB_STAGE_MAKE) {
    speaker_.setGrants(table_->grants, rooms);
    table_->dropGrants();
  } else {
    speaker_.setRooms(rooms);
  }
  roomsStale_ = false;
}

void Signaller::advance(std::uint32_t stage) noexcept {
  allowed_ = std::max(allowed_, stage);
  catchUp();
}

// The table has been checked, so only memory can be lacking. That must not stop the refreshes.
void Signaller::catchUp() noexcept {
  if (allowed_ < SWB_STAGE_MAKE) return;
  try {
    if (stage_ < SWB_STAGE_MAKE || roomsStale_) grant();
    stage_ = std::max<std::uint32_t>(stage_, SWB_STAGE_MAKE);
    if (allowed_ >= SWB_STAGE_SWITCH && stage_ < SWB_STAGE_SWITCH) {
      speaker_.setTunnels(table_->tunnels);
      former_.reset();
    }
    stage_ = allowed_;
  } catch (const std::bad_alloc&) {
    return;
  }
}

bool Signaller::isSignalledAsItIs(const rsvp::Tunnel& tunnel) const {
  if (stage_ >= SWB_STAGE_SWITCH) return true;
  const auto old = std::ranges::lower_bound(former_->tunnels, tunnel.name, {}, &rsvp::Tunnel::name);
  if (old == former_->tunnels.end()) return false;
  const auto terms = [](const rsvp::Tunnel& of) {
    return std::tie(of.name, of.bandwidth, of.method, of.affinity, of.bindingLabel, of.prefix);
  };
  return terms(*old) == terms(tunnel) && std::ranges::equal(old->route, tunnel.route) &&
         std::ranges::equal(old->protectors, tunnel.protectors) &&
         std::ranges::equal(old->nodeProtectors, tunnel.nodeProtectors);
}

bool Signaller::describeDoubt(const rsvp::Tunnel& tunnel, Text& why) const {
  if (!isSignalledAsItIs(tunnel)) {
    why.add("it has yet to be signalled");
    return true;
  }
  if (speaker_.describeDoubt(tunnel.name, why)) return true;
  // The speaker hears of a loss only when it next runs.
  if (movesSeen_ == installer_.repairer().repairs() + installer_.repairer().reverts()) return false;
  why.add("a next hop has just changed");
  return true;
}

Address Signaller::ambiguousAddress(Memory& scratch) const {
  Vec<Address> addresses(scratch);
  for (const Hop& hop : hops_) {
    if (hop.adjacency.interface != 0) addresses.push_back(hop.adjacency.remote);
  }
  std::ranges::sort(addresses);
  const auto repeated = std::ranges::adjacent_find(addresses);
  return repeated == addresses.end() ? Address::none : *repeated;
}

rsvp::Time Signaller::advanceClock(Time now) {
  if (now < now_ || now > Time{INT64_MAX / 2}) throw InputError("the time has run backwards, or is out of range");
  now_ = now;
  catchUp();
  followHops();
  followNetwork();
  return rsvp::Time(now);
}

void Signaller::followNetwork() {
  if (topologySeen_ == backlog_.topology() && downSeen_ == backlog_.down()) return;
  paths_.reset();
  try {
    downSeen_ = backlog_.down();
  } catch (const std::bad_alloc&) {
    return;
  }
  topologySeen_ = backlog_.topology();
  speaker_.searchAgain();
}

void Signaller::followHops() {
  const Repairer& repairer = installer_.repairer();
  const std::uint64_t moves = repairer.repairs() + repairer.reverts();
  if (std::exchange(movesSeen_, moves) == moves) return;
  for (const shim::NextHopId id : hops_.ids()) {
    const bool down = repairer.nextHops()[id].state.avoided;
    if (std::exchange(hops_[id].down, down) != down) speaker_.setHopDown(idAt<rsvp::HopId>(raw(id)), down);
  }
}

// A recheck visits every LSP, so it waits for something that can change an answer.
void Signaller::followSoundness() {
  const shim::Fib& fib = installer_.fib();
  const shim::Counts counts = fib.counts();
  const std::array<std::uint64_t, 3> failures{fib.failuresEver(), counts.failed, fib.adoptions()};
  bool changed = std::exchange(failuresSeen_, failures) != failures;
  const Repairer& repairer = installer_.repairer();
  for (const shim::NextHopId id : hops_.ids()) {
    const bool troubled = repairer.isUnresolved(id) || repairer.nextHops()[id].state.lost() || !repairer.isBound(id);
    changed |= std::exchange(hops_[id].troubled, troubled) != troubled;
  }
  if (changed) speaker_.recheck();
}

void Signaller::receive(Time now, std::uint32_t ifindex, std::span<const std::uint8_t> packet) {
  speaker_.receive(advanceClock(now), ifindex, packet);
}

Time Signaller::run(Time now) {
  const rsvp::Time time = advanceClock(now);
  // By then the neighbours have given up the labels of an earlier run.
  const Time period = config_.refresh_ms * kMillisecond;
  if (!orphansEnd_) orphansEnd_ = now + 6 * period;
  if (now >= *orphansEnd_) orphansEnd_ = installer_.dropSignalledOrphans() ? kNever : now + period;
  followSoundness();
  const rsvp::Time next = speaker_.run(time);
  // Hellos that stop, and entries that fail, are news to the speaker too.
  const Repairer& repairer = installer_.repairer();
  if (movesSeen_ != repairer.repairs() + repairer.reverts() || failuresSeen_[0] != installer_.fib().failuresEver()) {
    return now;
  }
  const Time retry = stage_ < allowed_ || (roomsStale_ && allowed_ != 0) ? now + kSecond : kNever;
  return std::min({next == rsvp::Time::max() ? kNever : static_cast<Time>(next.count()), *orphansEnd_, retry});
}

void Signaller::send(const rsvp::Outgoing& packet) {
  swb_packet out{sizeof(swb_packet), packet.bytes.data(), packet.bytes.size(), 0, 0, {}, 0};
  if (packet.hop != rsvp::HopId::none) {
    const rsvp::Adjacency& adjacency = hops_[nextHopOf(packet.hop)].adjacency;
    if (adjacency.interface == 0) return;  // or the host would route it
    out.ifindex = adjacency.interface;
    for (int i = 0; i < 4; ++i) out.next_hop[i] = static_cast<std::uint8_t>(raw(adjacency.remote) >> (24 - 8 * i));
  }
  if (packet.label != Label::none) {
    out.flags = SWB_PACKET_LABELLED;
    out.label = raw(packet.label);
  }
  config_.send(config_.context, &out);
}

void Signaller::sign(std::uint64_t keyId, std::span<const std::uint8_t> message, std::span<std::uint8_t> digest) {
  config_.sign(config_.context, keyId, message.data(), message.size(), digest.data(), digest.size());
}

void Signaller::setEntry(const rsvp::Entry& entry) {
  installer_.setSignalled({keyOf(entry.key),
                           actionOf(entry.primary),
                           entry.backup ? std::optional(actionOf(*entry.backup)) : std::nullopt,
                           {},
                           entry.importance});
}

void Signaller::eraseEntry(const rsvp::EntryKey& key) { installer_.eraseSignalled(keyOf(key)); }

bool Signaller::isSound(const rsvp::EntryKey& key) { return installer_.isSound(keyOf(key)); }

void Signaller::helloChanged(rsvp::HopId hop, bool alive) { installer_.repairer().setSilent(nextHopOf(hop), !alive); }

LocalPaths& Signaller::paths() {
  if (!paths_) {
    paths_ = makeOwned<LocalPaths>(memory_, memory_, backlog_.down().leaveOut(memory_, backlog_.topology()),
                                   addressOf(config_.router_id));
  }
  return *paths_;
}

LocalPaths::Reaches Signaller::reaches() const {
  return [this](std::string_view link, std::string_view neighbor) {
    const std::optional<shim::NextHopId> id = installer_.repairer().find(link, neighbor);
    return id && raw(*id) < hops_.size() && hops_[*id].adjacency.interface != 0 && !hops_[*id].down;
  };
}

bool Signaller::findBackup(const rsvp::BackupQuery& query, Vec<rsvp::Step>& path) {
  const Repairer::NextHop& hop = installer_.repairer().nextHops()[nextHopOf(query.hop)];
  return paths().findBackup(query, hop.link, hop.neighbor, reaches(), path);
}

bool Signaller::findPath(Address to, const Affinity& affinity, Vec<rsvp::Step>& path) {
  return paths().findPath(to, affinity, reaches(), path);
}

void Signaller::notice(const rsvp::Notice& notice) {
  constexpr std::array<std::uint32_t, 4> kTypes{SWB_EVENT_TUNNEL_UP, SWB_EVENT_TUNNEL_DOWN, SWB_EVENT_TUNNEL_REPAIRED,
                                                SWB_EVENT_LSP_PREEMPTED};
  // The status tells all that a lost event would have.
  if (events_.size() == kMaxUnreadEvents) events_.pop_front();
  try {
    std::array<char, 256> buffer;
    events_.push_back(
        {kTypes[raw(notice.kind)], String(cleanedName(notice.name, buffer), memory_), String(notice.text, memory_)});
  } catch (const std::bad_alloc&) {
    return;
  }
}

bool Signaller::takeEvent(std::uint32_t& type, Text& name, Text& text) {
  if (events_.empty()) return false;
  type = events_.front().type;
  name.set(events_.front().name);
  text.set(events_.front().text);
  events_.pop_front();
  return true;
}

std::string_view cleanedName(std::string_view name, std::array<char, 256>& buffer) {
  name = name.substr(0, buffer.size() - 1);
  const bool whole = isName(name);
  const auto safe = [&](char c) { return c == '\0' || (!whole && (c & 0x80) != 0) ? '?' : c; };
  *std::ranges::transform(name, buffer.begin(), safe).out = '\0';
  return {buffer.data(), name.size()};
}

}  // namespace swb
