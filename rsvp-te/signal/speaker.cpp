#include "rsvp-te/signal/speaker.h"

#include "rsvp-te/signal/bypasses.h"
#include "rsvp-te/signal/intake.h"
#include "rsvp-te/signal/lifecycle.h"
#include "rsvp-te/signal/peers.h"
#include "rsvp-te/signal/tunnels.h"
#include "rsvp-te/signal/upkeep.h"

namespace swb::rsvp {
namespace {

constexpr unsigned kTasksInSlice = 32;
constexpr std::size_t kSweptInSlice = 64;
constexpr Time kWaitForMemory = std::chrono::milliseconds(100);

const Settings& checked(const Settings& settings) {
  using std::chrono::milliseconds;
  if (settings.routerId == Address::none) throw InputError("RSVP needs a router id");
  if (settings.refresh < milliseconds(1) || settings.refresh > milliseconds(UINT32_MAX) || settings.hello < Time()) {
    throw InputError("RSVP's refresh or hello period is out of range");
  }
  if (settings.maxMessagesPerSecond == 0) throw InputError("RSVP's limit on messages is 0");
  settings.labels.check({"RSVP", Place::kAlone, {}});
  for (const Key& key : settings.keys) {
    if (key.digestBytes == 0 || key.digestBytes % 4 != 0 || key.digestBytes > kMaxDigestBytes) {
      throw InputError("RSVP key ", key.id, " needs a digest of 4 to ", kMaxDigestBytes, " bytes, in whole words");
    }
  }
  return settings;
}

void startSweep(Router& router, Sweep::Phase phase) {
  router.sweep.phase = phase;
  router.sweep.at = 0;
  router.sweep.again = false;
  router.agenda.wake(router.sweep);
}

void sweepGrants(Router& router) {
  Sweep& sweep = router.sweep;
  const Grants& grants = router.grants;
  for (const std::size_t end = std::min(grants.size(), sweep.at + kSweptInSlice); sweep.at < end; ++sweep.at) {
    const Grant grant = grants[sweep.at];
    if (grant.method == Method::facility && !grant.backup.empty()) plannedBypass(router, grant.backup);
  }
  if (sweep.at == grants.size()) startSweep(router, Sweep::Phase::lsps);
}

void sweepLsps(Router& router) {
  Sweep& sweep = router.sweep;
  const std::span<Lsp* const> buckets = router.lsps.buckets();
  for (const std::size_t end = std::min(buckets.size(), sweep.at + kSweptInSlice); sweep.at < end; ++sweep.at) {
    for (Lsp* lsp = buckets[sweep.at]; lsp != nullptr; lsp = lsp->next) touch(router.agenda, *lsp);
  }
  if (sweep.at == buckets.size()) sweep.phase = Sweep::Phase::rest;
}

void endSweep(Router& router) {
  router.admission.trim();
  router.sweep.regranted = false;
  for (const auto& [key, bypass] : router.bypasses) {
    if (!bypass->query) router.agenda.wake(*bypass);
  }
  router.sweep.phase = Sweep::Phase::done;
  if (router.sweep.again) startSweep(router, Sweep::Phase::lsps);
}

void serveSweep(Router& router) {
  Sweep& sweep = router.sweep;
  if (sweep.phase == Sweep::Phase::rest) return endSweep(router);
  sweep.phase == Sweep::Phase::grants ? sweepGrants(router) : sweepLsps(router);
  // Its end waits for the LSPs that it has woken, which may give up room.
  router.agenda.wake(sweep, router.now() + Time(sweep.phase == Sweep::Phase::rest ? 1 : 0));
}

void serve(Router& router, Task& task) {
  switch (task.task) {
    case Task::Kind::lsp:
      return serveLsp(router, static_cast<Lsp&>(task));
    case Task::Kind::peer:
      return servePeer(router, static_cast<Peer&>(task));
    case Task::Kind::tunnel:
      return serveTunnel(router, static_cast<Head&>(task));
    case Task::Kind::bypass:
      return serveBypass(router, static_cast<Bypass&>(task));
    case Task::Kind::note:
      return router.courier.serveNote(task);
    case Task::Kind::sweep:
      return serveSweep(router);
  }
}

SessionView viewOf(const Lsp& lsp, const Contents& path) {
  using View = SessionView;
  const bool relays = lsp.role == Lsp::Role::relay;
  View::Kind kind = lsp.role == Lsp::Role::detour || !path.detours.empty() ? View::Kind::detour : View::Kind::lsp;
  if (lsp.role == Lsp::Role::head && lsp.origin->task == Task::Kind::bypass) kind = View::Kind::bypass;
  const View::Role role = !relays ? View::Role::head : lsp.isTail() ? View::Role::tail : View::Role::transit;
  return {.name = path.attributes().name,
          .role = role,
          .kind = kind,
          .endpoint = lsp.endpoint,
          .tunnelId = lsp.tunnelId,
          .sender = lsp.sender(),
          .lspId = lsp.lspId,
          .bandwidth = bandwidthOf(path.tspec->bucket.rate),
          .up = lsp.up,
          .planned = lsp.charge.kind == Charge::Kind::planned && lsp.graceUntil == kNever,
          .in = lsp.up ? lsp.in : Label::none,
          .out = lsp.leg.label,
          .hop = lsp.isTail() ? HopId::none : lsp.leg.peer->hop,
          .protection = lsp.flags};
}

}  // namespace

Router::Router(Memory& from, const Settings& as, Surroundings& within)
    : memory(from),
      settings(checked(as)),
      surroundings(within),
      agenda(from, mix(as.seed, static_cast<std::uint32_t>(as.routerId))),
      store(from, agenda.random()),
      lsps(from, agenda.random()),
      neighbors(from, agenda, as.routerId),
      courier(from, as, within, agenda, counters),
      admission(from, agenda, lsps),
      labels(from, as.labels, agenda.random()),
      grants(from, {}),
      tunnels(from),
      bypasses(from),
      found(from) {
  settings.keys = {};
  agenda.join();  // the sweep
}

Router::~Router() {
  lsps.forEach([&](Lsp& lsp) { freeLsp(*this, lsp); });
}

Speaker::Speaker(Memory& memory, const Settings& settings, Surroundings& surroundings)
    : router_(makeOwned<Router>(memory, memory, settings, surroundings)) {}

Speaker::~Speaker() = default;

void Speaker::setHop(HopId hop, const Adjacency& adjacency) {
  const auto isSilent = [&] {
    return router_->neighbors.on(hop) != nullptr && router_->neighbors.on(hop)->hello.silent;
  };
  const bool wasSilent = isSilent();
  router_->neighbors.setHop(hop, adjacency);
  if (wasSilent && !isSilent()) router_->surroundings.helloChanged(hop, true);
}

void Speaker::setHopDown(HopId hop, bool down) noexcept { router_->neighbors.setDown(hop, down); }

void Speaker::setGrants(std::span<const Grant> grants, std::span<const Room> rooms) {
  Router& router = *router_;
  Grants copy(router.memory, grants);
  router.admission.setRooms(rooms);
  router.grants = std::move(copy);
  ++router.plan;
  router.sweep.regranted = true;
  startSweep(router, Sweep::Phase::grants);
}

void Speaker::setRooms(std::span<const Room> rooms) {
  router_->admission.setRooms(rooms);
  recheck();
}

void Speaker::setTunnels(std::span<const Tunnel> tunnels) { rsvp::setTunnels(*router_, tunnels); }

// A sweep under way is left to finish, so that a stream of changes cannot starve the LSPs at its end.
void Speaker::recheck() noexcept {
  if (router_->sweep.phase == Sweep::Phase::done) return startSweep(*router_, Sweep::Phase::lsps);
  router_->sweep.again = true;
}

void Speaker::searchAgain() noexcept {
  for (const auto& [key, bypass] : router_->bypasses) {
    bypass->searches = true;
    router_->agenda.wake(*bypass);
  }
}

void Speaker::receive(Time now, std::uint32_t interface, std::span<const std::uint8_t> packet) noexcept {
  router_->agenda.advance(now);
  try {
    takePacket(*router_, interface, packet);
  } catch (const std::bad_alloc&) {
    return;  // it is not acknowledged, and so comes again
  }
}

Time Speaker::run(Time now) noexcept {
  Agenda& agenda = router_->agenda;
  agenda.advance(now);
  for (unsigned left = kTasksInSlice; left > 0; --left) {
    Task* task = agenda.takeDue();
    if (task == nullptr) break;
    try {
      serve(*router_, *task);
    } catch (const std::bad_alloc&) {
      agenda.wake(*task, agenda.now() + kWaitForMemory);
    }
  }
  return agenda.next();
}

bool Speaker::describeDoubt(std::string_view tunnel, Text& why) const {
  const auto found = router_->tunnels.find(tunnel);
  if (found != router_->tunnels.end() && !found->second->gone)
    return rsvp::describeDoubt(*router_, *found->second, why);
  why.add("it is not signalled");
  return true;
}

bool Speaker::mayStray(std::string_view tunnel) const {
  const auto found = router_->tunnels.find(tunnel);
  return found != router_->tunnels.end() && rsvp::mayStray(*router_, *found->second);
}

void Speaker::forEachSession(const std::function<void(const SessionView&)>& visit) const {
  router_->lsps.forEach([&](const Lsp& lsp) {
    if (lsp.role != Lsp::Role::standIn) visit(viewOf(lsp, lsp.upstreams->body.read()));
  });
}

Counters Speaker::counters() const {
  Counters counters = router_->counters;
  counters.sessions = router_->lsps.size();
  counters.labels = router_->labels.used();
  counters.reserved = router_->admission.reserved();
  return counters;
}

}  // namespace swb::rsvp
