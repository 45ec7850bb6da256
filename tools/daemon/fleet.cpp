#include "tools/daemon/fleet.h"

#include <kj/debug.h>

#include <algorithm>

namespace swb::daemon {
namespace {

constexpr kj::Duration kRedialAfter = 200 * kj::MILLISECONDS;
/// A router answers a watch within a second.
constexpr kj::Duration kSilentAfter = 3 * kj::SECONDS;
constexpr kj::Duration kLostAfter = 10 * kj::SECONDS;
constexpr kj::Duration kStageLimit = 60 * kj::SECONDS;

Table emptyTable(const std::string& router) {
  return Table::build([&](schema::RouterTable::Builder out) { out.setRouter(router); });
}

std::set<std::string_view> receiversIn(const Tables& tables) {
  std::set<std::string_view> routers;
  for (const auto& [name, table] : tables) {
    for (const auto entry : table->getEntries()) {
      routers.insert({view(entry.getPrimary().getNeighbor()), view(entry.getBackup().getNeighbor())});
      for (const auto watch : entry.getWatches()) routers.insert(view(watch.getBackup().getNeighbor()));
    }
  }
  return routers;
}

}  // namespace

struct Fleet::Peer {
  [[nodiscard]] bool connected() const { return trouble.empty(); }
  [[nodiscard]] bool idle() const { return isIdle(table); }
  [[nodiscard]] bool hasItsTable() const {
    return state->getDigest() == digest && state->getStage() == SWB_STAGE_BREAK;
  }

  std::string name;
  std::string socket;
  Table table;
  uint64_t digest = 0;
  bool receives = false;  // some entry sends to it

  std::string trouble;  // empty while it is connected
  bool tried = false;
  /// It had the tables of the last whole rollout, and has only gained by the one that runs.
  bool trusted = false;
  Frozen<schema::RouterState> state;
  kj::TimePoint heard = kj::origin<kj::TimePoint>();
  std::optional<DownHops> relayed;
  kj::Own<Connection> connection;
  kj::Promise<void> following = nullptr;
};

Fleet::Fleet(kj::AsyncIoProvider& io, Journal& journal, const DownHops& down, std::function<void()> changed)
    : io_(io), journal_(journal), changed_(std::move(changed)), down_(down), relays_(*this) {}

Fleet::~Fleet() = default;

void Fleet::taskFailed(kj::Exception&& error) {
  if (error.getType() == kj::Exception::Type::DISCONNECTED) return;
  journal_.warn("cannot tell a router which hops are down: " + causeOf(error));
}

Fleet::Peer& Fleet::peerNamed(const std::string& name) {
  std::unique_ptr<Peer>& peer = peers_[name];
  if (!peer) {
    peer = std::make_unique<Peer>();
    peer->name = name;
    peer->table = emptyTable(name);
    peer->digest = checksumOf(peer->table.bytes());
    peer->trouble = "it is not among the planner's routers";
    peer->tried = true;
  }
  return *peer;
}

void Fleet::configure(capnp::List<files::Planner::Peer>::Reader routers) {
  std::map<std::string, std::string> sockets;
  for (const auto router : routers) sockets.emplace(router.getName(), router.getSocket());
  const auto isUnlisted = [&](const auto& each) { return !sockets.contains(each.first); };
  std::erase_if(down_, isUnlisted);
  std::erase_if(nextHops_, isUnlisted);
  for (auto& [name, peer] : peers_) sockets.emplace(name, "");
  for (const auto& [name, socket] : sockets) {
    if (peerNamed(name).socket == socket) continue;
    const std::unique_ptr<Peer> old = std::move(peers_[name]);
    Peer& peer = peerNamed(name);
    peer.table = old->table;
    peer.digest = old->digest;
    peer.receives = old->receives;
    if (socket.empty()) continue;
    peer.socket = socket;
    peer.trouble = "it has not answered yet";
    peer.tried = false;
    peer.following = follow(peer).eagerlyEvaluate(nullptr);
  }
}

void Fleet::want(const Tables& tables, const std::string& mayFail) {
  standing_ = doubtOfLosing(mayFail, tables);
  const std::set<std::string_view> receivers = receiversIn(tables);
  for (const auto& each : tables) peerNamed(each.first);
  std::erase_if(peers_, [&](const auto& each) { return each.second->socket.empty() && !tables.contains(each.first); });
  for (auto& [name, peer] : peers_) {
    const auto found = tables.find(name);
    peer->table = found != tables.end() ? found->second : emptyTable(name);
    peer->digest = checksumOf(peer->table.bytes());
    peer->receives = receivers.contains(name);
    // It may have been heard before there was a table to compare, and then has no news to come.
    peer->trusted = peer->trusted || (peer->connected() && peer->hasItsTable());
  }
}

// One that is out of reach and is to have no entries may still have old ones, which matter while any link to it works.
bool Fleet::excused(const Peer& peer) const {
  // Another make of router carries signalled LSPs without a table, though nothing there keeps their guarantee.
  if (peer.socket.empty() && peer.table->getEntries().size() + peer.table->getTunnels().size() == 0) return true;
  if (peer.connected() || !peer.idle()) return false;
  for (const auto& [name, other] : peers_) {
    if (!other->connected()) continue;
    for (const auto hop : other->state->getStatus().getHops()) {
      if (view(hop.getNeighbor()) == peer.name && hop.getState() == schema::RouterStatus::State::UP) return false;
    }
  }
  return true;
}

bool Fleet::behind(const Peer& peer) const { return !peer.hasItsTable() && !excused(peer); }

kj::Promise<void> Fleet::follow(Peer& peer) {
  return io_.getTimer()
      .timeoutAfter(kLostAfter, Connection::open(io_.getNetwork(), peer.socket))
      .then([this, &peer](kj::Own<Connection> connection) {
        peer.connection = kj::mv(connection);
        return watch(peer);
      })
      .catch_([this, &peer](kj::Exception&& error) {
        lose(peer, causeOf(error));
        return io_.getTimer().afterDelay(kRedialAfter);
      })
      .then([this, &peer] { return follow(peer); });
}

kj::Promise<void> Fleet::watch(Peer& peer) {
  auto request = peer.connection->daemon().watchRequest();
  request.setVersion(peer.connected() ? peer.state->getVersion() : 0);
  return io_.getTimer()
      .timeoutAfter(kLostAfter, kj::Promise<capnp::Response<schema::RouterState>>(request.send()))
      .then([this, &peer](capnp::Response<schema::RouterState>&& state) {
        if (state.getName() != peer.name.c_str()) {
          throw KJ_EXCEPTION(FAILED, "the daemon there is another router", state.getName());
        }
        hear(peer, state);
        return watch(peer);
      });
}

void Fleet::hear(Peer& peer, schema::RouterState::Reader state) {
  peer.heard = io_.getTimer().now();
  // The answers to a watch and to an install can overtake each other.
  if (peer.connected() && state.getVersion() <= peer.state->getVersion()) return;
  if (!peer.connected() && peer.tried) journal_.note(fmt::format(R"(router "{}" answers)", peer.name));
  // A new engine has started from its stored tables.
  if (!peer.connected() || state.getDigest() == 0) peer.trusted = false;
  peer.state = Frozen<schema::RouterState>(state);
  peer.trouble.clear();
  peer.tried = true;
  peer.trusted = peer.trusted || peer.hasItsTable();

  std::erase_if(down_, [&](const auto& each) { return each.first == peer.name; });
  for (const auto hop : state.getStatus().getHops()) {
    if (hop.getState() != schema::RouterStatus::State::UP) down_.emplace(peer.name, Hop::of(hop));
  }
  if (state.hasNextHops()) nextHops_[peer.name].clear();
  for (const auto hop : state.getNextHops()) nextHops_[peer.name].emplace(Hop::of(hop), hop.getAddress());
  relayIfNews();
  changed_();
}

void Fleet::lose(Peer& peer, const std::string& cause) {
  const bool news = peer.connected() || !peer.tried;
  peer.connection = nullptr;
  peer.trouble = fmt::format("cannot reach it at {}: {}", peer.socket, cause);
  peer.tried = true;
  peer.relayed.reset();
  if (!news) return;
  journal_.warn(fmt::format(R"(router "{}": {})", peer.name, peer.trouble));
  changed_();
}

void Fleet::relayIfNews() {
  Hops hops;
  for (const auto& each : down_) hops.insert(each.second);
  for (auto& [name, peer] : peers_) {
    if (!peer->connected() || peer->relayed == down_) continue;
    peer->relayed = down_;
    auto request = peer->connection->daemon().relayRequest();
    writeHops(hops, request.initDown(countOf(hops)));
    relays_.add(request.send().ignoreResult());
  }
}

bool Fleet::heardAll() const {
  return std::ranges::all_of(peers_, [](const auto& each) { return each.second->tried; });
}

bool Fleet::inSync() const {
  return std::ranges::none_of(peers_, [this](const auto& each) { return behind(*each.second); });
}

kj::Promise<std::string> Fleet::install(Peer& peer, uint32_t stage) {
  const auto fail = [this, &peer](const std::string& cause) {
    return excused(peer) ? "" : fmt::format(R"(router "{}": {})", peer.name, cause);
  };
  if (!peer.connected()) return fail(peer.trouble);
  auto request = peer.connection->daemon().installRequest();
  request.setStage(stage);
  request.setDigest(peer.digest);
  if (stage == SWB_STAGE_MAKE) request.setTable(*peer.table);
  return io_.getTimer()
      .timeoutAfter(kStageLimit, kj::Promise<capnp::Response<schema::RouterState>>(request.send()))
      .then(
          [this, &peer](capnp::Response<schema::RouterState>&& state) {
            if (peer.connected()) hear(peer, state);
            return std::string();
          },
          [fail](kj::Exception&& error) { return fail(causeOf(error)); });
}

kj::Promise<std::string> Fleet::runStage(uint32_t stage, const std::vector<Peer*>& peers) {
  auto installs = kj::heapArrayBuilder<kj::Promise<std::string>>(peers.size());
  for (Peer* peer : peers) installs.add(install(*peer, stage));
  return kj::joinPromises(installs.finish())
      .then([this, stage, peers](kj::Array<std::string> errors) -> kj::Promise<std::string> {
        const auto* error = std::ranges::find_if_not(errors, &std::string::empty);
        if (error == errors.end() && stage < SWB_STAGE_BREAK) return runStage(stage + 1, peers);
        if (error == errors.end()) return std::string();
        // Some routers may have switched and others not, which no plan covers.
        for (Peer* peer : peers) peer->trusted = peer->trusted && stage == SWB_STAGE_MAKE;
        return *error;
      });
}

kj::Promise<std::string> Fleet::rollOut() {
  std::vector<Peer*> due;
  for (auto& [name, peer] : peers_) {
    if (!behind(*peer)) continue;
    // Without it no stage can finish, so the others are spared the work.
    if (!peer->connected()) return install(*peer, SWB_STAGE_MAKE);
    due.push_back(peer.get());
  }
  return runStage(SWB_STAGE_MAKE, due);
}

std::string Fleet::doubtOf(const Peer& peer) const {
  if (peer.connected() && peer.state->getFaults().size() != 0) return peer.state->getFaults()[0];
  // A tail has no entries, but its settings count, unless it is no router of the planner's.
  if (peer.idle() && (!peer.receives || peer.socket.empty())) return "";
  if (!peer.connected()) return peer.trouble;
  if (io_.getTimer().now() - peer.heard > kSilentAfter) return "it has gone silent";
  if (peer.idle()) return "";
  return peer.trusted ? peer.state->getStatus().getDoubt().cStr() : "it has not installed its table yet";
}

Doubts Fleet::doubts() const {
  Doubts doubts;
  for (const auto& [name, peer] : peers_) {
    const std::string doubt = doubtOf(*peer);
    if (!doubt.empty() && doubts.all.empty()) doubts.all = fmt::format(R"(router "{}": {})", name, doubt);
    if (peer->connected()) addFailures(name, peer->table, peer->state->getStatus(), doubts);
  }
  if (doubts.all.empty()) doubts.all = standing_;
  return doubts;
}

void Fleet::report(const std::string& name, schema::Report::Builder out) const {
  std::vector<const Peer*> chosen;
  for (const auto& each : peers_) {
    if (name.empty() || name == each.first) chosen.push_back(each.second.get());
  }
  if (!name.empty()) {
    if (chosen.empty()) throw std::invalid_argument(fmt::format(R"(there is no router "{}")", name));
    out.setLabels(*chosen[0]->table);
  }
  auto routers = out.initRouters(countOf(chosen));
  for (unsigned i = 0; i < routers.size(); ++i) {
    const Peer& peer = *chosen[i];
    routers.setWithCaveats(i, *peer.state);
    routers[i].setName(peer.name);
    if (!peer.connected()) routers[i].initFaults(1).set(0, peer.trouble);
  }
}

}  // namespace swb::daemon
