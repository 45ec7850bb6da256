#include "tools/daemon/router.h"

#include <algorithm>

#include "tools/formats/input_error.h"

namespace swb::daemon {
Frozen<files::StoredRouter> Router::readStored(files::Config::Reader config) {
  const StateFile file(config.getStateFolder().cStr(), StateFile::Kind::Router);
  auto stored = file.read<files::StoredRouter>();
  if (stored && stored->getName() != config.getRouter().getName()) {
    throw tools::InputError(file.path(), fmt::format(R"(it is the state of router "{}")", view(stored->getName())));
  }
  return stored;
}

Router::Router(const Settings& settings, const Frozen<files::StoredRouter>& stored, Machine& machine, Journal& journal,
               const Bell& stateChanged)
    : machine_(machine),
      journal_(journal),
      file_(settings.config->getStateFolder().cStr(), StateFile::Kind::Router),
      stored_(stored),
      active_(stored->hasActive() ? Table(stored->getActive()) : Table()),
      next_(stored->hasNext() ? Table(stored->getNext()) : Table()),
      notices_{hopsOf(stored->getReported()), hopsOf(stored->getRelayed())},
      board_(settings.config->getRouter().getName(), stateChanged),
      forwarder_(machine, journal, board_, notices_) {
  const Frozen<files::Config>& config = settings.config;
  try {
    replaceEngine(config, true);
  } catch (const switchback::Error& error) {
    if (!active_ && !next_) throw;
    replaceEngine(config, false);
    misfit_ = fmt::format(
        "{}: the stored table does not fit the configuration: {}. Its routes stay, but nothing repairs them until a "
        "reload mends that or the planner sends another",
        file_.path(), error.what());
  }
  if (config->getRouter().hasRsvp()) forwarder_.describe(*settings.teDatabase);
  inspectMachine();
  if (misfit_.empty()) reinstall();
  thread_ = std::thread([this] { run(); });
}

Router::~Router() {
  mailbox_.post([this] { stopping_ = true; });
  thread_.join();
}

void Router::run() {
  Clock::time_point nextLook = Clock::now();
  while (!stopping_) {
    mailbox_.await(nextLook);
    mailbox_.runAll();
    if (Clock::now() < nextLook) continue;
    nextLook = Clock::now() + std::chrono::seconds(1);
    try {
      inspectMachine();
    } catch (...) {
      journal_.warn(currentCause());
    }
  }
}

void Router::serve(const std::function<AnyFrozen()>& work, const Reply& reply) {
  mailbox_.post([work, reply] { reply(answerOf(work)); });
}

Forwarder::Ifindexes Router::findDevices(files::Config::Reader config) {
  Forwarder::Ifindexes found;
  for (const auto hop : config.getRouter().getNextHops()) {
    if (const auto device = machine_.device(hop.getDevice())) found.emplace(hop.getDevice(), device->ifindex);
  }
  return found;
}

// A device that is made again has another index, and has lost its sysctls.
void Router::inspectMachine() {
  std::vector<std::string> faults = findFaults(machine_, *config_);
  if (!misfit_.empty()) faults.push_back(misfit_);
  for (const std::string& fault : faults) {
    if (std::ranges::count(faults_, fault) == 0) journal_.warn(fault);
  }
  faults_ = std::move(faults);
  board_.postFaults(faults_);
  if (const auto found = findDevices(*config_); found != ifindexes_) {
    forwarder_.bind(found);
    ifindexes_ = found;
  }
}

void Router::replaceEngine(const Frozen<files::Config>& config, bool withTables) {
  std::vector<Table> tables;
  if (withTables && next_) tables.push_back(next_);
  if (withTables && active_) tables.push_back(active_);
  const Forwarder::Ifindexes found = findDevices(*config);
  forwarder_.configure(config, found, tables);
  config_ = config;
  misfit_.clear();
  ifindexes_ = found;
  board_.postConfig(config);
  board_.postStage(digest_ = 0, stage_ = 0);
  for (const auto hop : config->getRouter().getNextHops()) {
    if (!found.contains(hop.getDevice())) journal_.warn(fmt::format("there is no device {}", view(hop.getDevice())));
  }
}

// Only the planner knows when no other router uses the older labels, so they stay until it comes with the last stage.
void Router::reinstall() {
  loaded_ = switched_ = active_;
  if (active_) forwarder_.install(SWB_STAGE_SWITCH);
  refusedBefore_ = forwarder_.refused();
  sound_ = !next_;
  if (!next_) return;
  forwarder_.load(loaded_ = next_);
  forwarder_.install(SWB_STAGE_MAKE);
}

void Router::reconfigure(const Settings& settings, const Reply& reply) {
  const auto work = [this, config = settings.config, teDatabase = settings.teDatabase] {
    if (config_->getRouter().hasRsvp()) forwarder_.describe(*teDatabase);
    if (same(config->getRouter(), config_->getRouter())) return AnyFrozen();
    try {
      replaceEngine(config, true);
    } catch (const switchback::Error& error) {
      throw std::runtime_error(fmt::format("the installed table does not fit the configuration: {}", error.what()));
    }
    inspectMachine();
    reinstall();
    return AnyFrozen();
  };
  serve(work, reply);
}

void Router::store(const Table& active, const Table& next) {
  const auto state = Frozen<files::StoredRouter>::build([&](files::StoredRouter::Builder out) {
    out.setName(config_->getRouter().getName());
    if (active) out.setActive(*active);
    if (next) out.setNext(*next);
    writeHops(notices_.reported, out.initReported(countOf(notices_.reported)));
    writeHops(notices_.relayed, out.initRelayed(countOf(notices_.relayed)));
  });
  file_.replace(stored_.bytes(), state.bytes());
  stored_ = state;
  active_ = active;
  next_ = next;
}

Forwarder::Noted Router::storeThen(const Reply& reply) {
  return [this, reply](const std::string& error, const Forwarder::Notices& notices) {
    const auto work = [this, error, notices] {
      if (!error.empty()) throw std::runtime_error(error);
      notices_ = notices;
      store(active_, next_);
      return AnyFrozen();
    };
    serve(work, reply);
  };
}

// Going on must not lose traffic. It loses none to an entry that was as bad before, or to a way in that is new.
void Router::checkHarmless(const Forwarder::Refusals& refused) const {
  if (refused.empty()) return;
  const auto wanted = entriesByKey(loaded_);
  const auto before = entriesByKey(switched_);
  for (const auto& [key, cause] : refused) {
    const auto entry = wanted.find(key);
    const auto earlier = refusedBefore_.find(key);
    if (entry == wanted.end() || (earlier != refusedBefore_.end() && earlier->second == cause)) continue;
    const auto old = before.find(key);
    if (old == before.end() ? entry->second.getIngress() : same(old->second, entry->second)) continue;
    throw std::runtime_error(fmt::format("entry {}: {}", key, cause));
  }
}

void Router::advance(uint32_t stage, uint64_t digest, const Table& table) {
  if (stage == SWB_STAGE_MAKE) {
    if (!table) throw std::invalid_argument("the first stage needs a table");
    if (std::exchange(sound_, false)) refusedBefore_ = forwarder_.refused();
    forwarder_.load(table);
    loaded_ = table;
    board_.postStage(digest_ = digest, stage_ = 0);
    store(active_, active_ && same(*active_, *table) ? Table() : table);
  } else if (stage < SWB_STAGE_MAKE || stage > SWB_STAGE_BREAK || digest != digest_ || stage > stage_ + 1) {
    throw std::invalid_argument(fmt::format("stage {} is out of turn", stage));
  } else {
    sound_ = false;
    store(loaded_, {});
  }
  checkHarmless(forwarder_.install(stage));
  if (stage != SWB_STAGE_MAKE) {
    switched_ = loaded_;
    sound_ = true;
    if (!std::exchange(misfit_, "").empty()) inspectMachine();
  }
  board_.postStage(digest_, stage_ = stage);
}

void Router::install(uint32_t stage, uint64_t digest, const Table& table, const Reply& reply) {
  const auto work = [this, stage, digest, table] {
    advance(stage, digest, table);
    return board_.state();
  };
  serve(work, reply);
}

void Router::showLabels(const Reply& reply) {
  const auto work = [this] {
    return Frozen<schema::Report>::build([&](schema::Report::Builder out) {
      if (active_) out.setLabels(*active_);
      out.getLabels().setRouter(config_->getRouter().getName());
      out.initRouters(1).setWithCaveats(0, *board_.state());
    });
  };
  serve(work, reply);
}

void Router::showSessions(const Reply& reply) {
  const auto work = [this] {
    return Frozen<schema::Report>::build([&](schema::Report::Builder out) { out.setSessions(*forwarder_.sessions()); });
  };
  serve(work, reply);
}

}  // namespace swb::daemon
