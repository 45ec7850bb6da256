#include "tools/daemon/forwarder.h"

#include <algorithm>
#include <future>

#include "tools/daemon/config.h"
#include "tools/daemon/library_log.h"

namespace swb::daemon {
namespace {

using namespace std::chrono_literals;

/// No device has it, so the engine finds the hop down, and still takes tables that use it.
constexpr uint32_t kMissingDevice = INT32_MAX;
constexpr int kEventsInTurn = 64;
constexpr auto kLongestStage = 50s;

uint32_t modeOf(files::Router::Repair repair) {
  if (repair == files::Router::Repair::TWO_STAGE) return SWB_REPAIR_TWO_STAGE;
  return repair == files::Router::Repair::GATE ? SWB_REPAIR_GATE : SWB_REPAIR_BATCH;
}

swb_config engineConfig(files::Config::Reader config) {
  const auto router = config.getRouter();
  auto out = switchback::make<swb_config>();
  out.flags = SWB_CONFIG_NO_WORKER | SWB_CONFIG_STAGED_INSTALL | SWB_CONFIG_WATCH_KERNEL | SWB_CONFIG_PACED_INSTALL;
  out.router = router.getName().cStr();
  out.first_label = config.getFirstLabel();
  out.label_count = config.getLabelCount();
  out.route_protocol = router.getRouteProtocol();
  out.repair_mode = modeOf(router.getRepair());
  if (out.repair_mode == SWB_REPAIR_TWO_STAGE) {
    out.first_private_label = router.getFirstPrivateLabel();
    out.private_label_count = router.getPrivateLabelCount();
  }
  out.hold_down_ms = router.getHoldDownMs();
  out.carrier_poll_ms = router.getCarrierPollMs();
  return out;
}

void announceSignalling(const swb_event& event, Journal& journal) {
  const auto add = [&](EventType type, const char* news) {
    journal.add(type,
                fmt::format(R"(LSP "{}" is {}{}{})", event.name, news, *event.text != '\0' ? ": " : "", event.text),
                event.name);
  };
  if (event.type == SWB_EVENT_TUNNEL_UP) add(EventType::TUNNEL_UP, "up");
  if (event.type == SWB_EVENT_TUNNEL_DOWN) add(EventType::TUNNEL_DOWN, "down");
  if (event.type == SWB_EVENT_TUNNEL_REPAIRED) add(EventType::TUNNEL_REPAIRED, "on a backup");
  if (event.type == SWB_EVENT_LSP_PREEMPTED) add(EventType::LSP_PREEMPTED, "preempted");
}

}  // namespace

Forwarder::Forwarder(Machine& machine, Journal& journal, Board& board, Notices notices)
    : machine_(machine), journal_(journal), board_(board), notices_(std::move(notices)), thread_([this] { run(); }) {}

Forwarder::~Forwarder() {
  mailbox_.post([this] { stopping_ = true; });
  thread_.join();
}

void Forwarder::run() {
  nextLook_ = Clock::now();
  while (!stopping_) {
    mailbox_.await(std::min(nextLook_, rsvpDue_), engine_ ? engine_->fd() : -1, rsvp_ ? rsvp_->fd() : -1);
    mailbox_.runAll();
    try {
      const bool drained = engine_ && drain();
      if (rsvp_) rsvpDue_ = rsvp_->serve(*engine_);
      const bool settled = drained && whenSettled_ && engine_->counters().entries_pending == 0;
      if (settled || Clock::now() >= nextLook_) publish();
      if (settled) std::exchange(whenSettled_, nullptr)();
    } catch (...) {
      journal_.warn(currentCause());
      nextLook_ = rsvpDue_ = Clock::now() + 1s;
    }
  }
}

bool Forwarder::drain() {
  reportLibraryWarnings(journal_);
  for (int i = 0; i < kEventsInTurn; ++i) {
    const swb_event event = engine_->nextEvent();
    if (event.type == SWB_EVENT_NONE) return true;
    nextLook_ = Clock::now();
    if (event.type == SWB_EVENT_ENTRY_FAILED) {
      refused_[event.name] = event.text;
      journal_.add(EventType::ENTRY_FAILED, fmt::format("entry {}: {}", event.name, event.text), event.name);
    } else if (event.type == SWB_EVENT_HOP_DOWN || event.type == SWB_EVENT_HOP_UP) {
      const bool down = event.type == SWB_EVENT_HOP_DOWN;
      const Hop hop{event.name, event.neighbor};
      journal_.add(down ? EventType::HOP_DOWN : EventType::HOP_UP, hop.describe() + (down ? " is down" : " is back"),
                   hop.link, hop.neighbor);
    } else {
      announceSignalling(event, journal_);
    }
  }
  return false;
}

// A neighbour that resolves, a hold-down that starts and an entry that recovers bring no event, so it also polls.
void Forwarder::publish() {
  nextLook_ = Clock::now() + 100ms;
  if (engine_)
    board_.postStatus(Frozen<schema::RouterStatus>(engine_->exportRouterStatus().bytes()), engine_->counters());
}

void Forwarder::call(const std::function<void()>& work) {
  // The other thread lets go of an exception before this one reads it, as ThreadSanitizer cannot see its count of
  // owners.
  std::exception_ptr error;
  const auto done = std::make_shared<std::promise<void>>();
  const std::future<void> finished = done->get_future();
  mailbox_.post([&work, &error, done] {
    try {
      work();
    } catch (...) {
      error = std::current_exception();
    }
    done->set_value();
  });
  finished.wait();
  if (error) std::rethrow_exception(error);
}

void Forwarder::bindAll(switchback::Engine& engine, files::Router::Reader router, const Ifindexes& ifindexes) const {
  for (const auto hop : router.getNextHops()) {
    auto nextHop = switchback::make<swb_next_hop>();
    nextHop.link = hop.getLink().cStr();
    nextHop.neighbor = hop.getNeighbor().cStr();
    const auto found = ifindexes.find(hop.getDevice());
    nextHop.ifindex = found != ifindexes.end() ? found->second : kMissingDevice;
    std::ranges::copy(parseIpv4(hop.getAddress().cStr()), nextHop.address);
    std::ranges::copy(parseIpv4(hop.getLocalAddress().cStr()), nextHop.local_address);
    nextHop.bandwidth = hop.getBandwidth();
    engine.setNextHop(nextHop);
  }
}

Hops Forwarder::holdingHops() {
  Hops hops;
  if (!engine_) return hops;
  const Frozen<schema::RouterStatus> status(engine_->exportRouterStatus().bytes());
  for (const auto hop : status->getHops()) {
    if (hop.getState() == schema::RouterStatus::State::HOLDING) hops.insert(Hop::of(hop));
  }
  return hops;
}

void Forwarder::configure(const Frozen<files::Config>& config, const Ifindexes& ifindexes,
                          const std::vector<Table>& tables) {
  call([&] {
    swb_config settings = engineConfig(*config);
    machine_.attach(settings);
    auto rsvp = config->getRouter().hasRsvp() ? std::make_unique<RsvpHost>(config) : nullptr;
    if (rsvp) {
      rsvp->listenOn(ifindexes);
      settings.rsvp = &rsvp->settings();
    }
    switchback::Engine engine = createEngine(settings);
    bindAll(engine, config->getRouter(), ifindexes);
    for (const Table& table : tables) engine.loadTable(table.bytes());

    const Hops holding = holdingHops();
    engine_ = std::move(engine);
    rsvp_ = std::move(rsvp);
    config_ = config;
    own_ = hopsOf(config->getRouter().getNextHops());
    std::erase_if(notices_.reported, [&](const Hop& hop) { return !own_.contains(hop); });
    // Their hold-down starts again.
    for (const Hop& hop : holding) {
      setDown(hop, true);
      setDown(hop, false);
    }
    for (const Hop& hop : notices_.reported) setDown(hop, true);
    publish();
  });
}

void Forwarder::bind(const Ifindexes& ifindexes) {
  call([&] {
    bindAll(*engine_, config_->getRouter(), ifindexes);
    if (rsvp_) rsvp_->listenOn(ifindexes);
  });
}

void Forwarder::describe(schema::Network::Reader teDatabase) {
  const auto update = Frozen<schema::Update>::build([&](schema::Update::Builder out) {
    out.setReplace(true);
    out.getSet().setNodes(teDatabase.getNodes());
    out.getSet().setLinks(teDatabase.getLinks());
  });
  call([&] { engine_->update(update.bytes()); });
}

Frozen<schema::Sessions> Forwarder::sessions() {
  Frozen<schema::Sessions> result;
  call([&] {
    if (!rsvp_) throw std::invalid_argument("this router does not speak RSVP");
    result = Frozen<schema::Sessions>(engine_->exportSessions().bytes());
  });
  return result;
}

void Forwarder::load(const Table& table) {
  call([&] { engine_->loadTable(table.bytes()); });
}

Forwarder::Refusals Forwarder::refused() {
  Refusals refused;
  call([&] { refused = refused_; });
  return refused;
}

Forwarder::Refusals Forwarder::install(uint32_t stage) {
  const auto refused = std::make_shared<std::promise<Refusals>>();
  auto result = refused->get_future();
  call([&] {
    refused_.clear();
    // The engine knows only the hops that its tables watch.
    for (const Hop& hop : notices_.relayed) setDown(hop, true);
    try {
      engine_->install(stage);
    } catch (const switchback::Error& error) {
      if (error.status() != SWB_ERR_SYSTEM || engine_->counters().entries_failed == 0) throw;
    }
    whenSettled_ = [this, refused] { refused->set_value(refused_); };
  });
  if (result.wait_for(kLongestStage) != std::future_status::ready)
    throw std::runtime_error("the kernel does not answer");
  return result.get();
}

void Forwarder::setDown(const Hop& hop, bool down) {
  // Entries that fail come as events, and a hop that nothing watches needs no repair.
  (down ? swb_repair : swb_revert)(engine_->get(), hop.link.c_str(), hop.neighbor.c_str());
}

void Forwarder::note(const std::function<void()>& work, const Noted& done) {
  mailbox_.post([this, work, done] {
    const std::string error = errorOf(work);
    nextLook_ = Clock::now();
    done(error, notices_);
  });
}

void Forwarder::notify(const Hop& hop, bool down, const Noted& done) {
  const auto work = [this, hop, down] {
    bool found = false;
    for (auto each = own_.lower_bound({hop.link, ""}); each != own_.end() && each->link == hop.link; ++each) {
      if (!hop.neighbor.empty() && hop.neighbor != each->neighbor) continue;
      found = true;
      setDown(*each, down);
      down ? void(notices_.reported.insert(*each)) : void(notices_.reported.erase(*each));
    }
    if (found) return;
    throw std::invalid_argument("this router has no next hop on " +
                                (hop.neighbor.empty() ? fmt::format(R"(link "{}")", hop.link) : hop.describe()));
  };
  note(work, done);
}

void Forwarder::relay(const Hops& down, const Noted& done) {
  const auto work = [this, down] {
    Hops others = down;
    std::erase_if(others, [&](const Hop& hop) { return hop.neighbor.empty() || own_.contains(hop); });
    for (const Hop& hop : others) {
      if (!notices_.relayed.contains(hop)) setDown(hop, true);
    }
    for (const Hop& hop : notices_.relayed) {
      if (!others.contains(hop)) setDown(hop, false);
    }
    notices_.relayed = std::move(others);
  };
  note(work, done);
}

}  // namespace swb::daemon
