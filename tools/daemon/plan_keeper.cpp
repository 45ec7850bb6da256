#include "tools/daemon/plan_keeper.h"

#include <algorithm>

#include "tools/daemon/library_log.h"
#include "tools/daemon/network_diff.h"
#include "tools/daemon/plan_options.h"
#include "tools/formats/input_error.h"

namespace swb::daemon {
namespace {

using StoredHops = capnp::List<files::StoredPlanner::DownHop>;

switchback::Engine planningEngine(files::Config::Reader config) {
  auto settings = switchback::make<swb_config>();
  settings.first_label = config.getFirstLabel();
  settings.label_count = config.getLabelCount();
  return createEngine(settings);
}

DownHops readDown(StoredHops::Reader list) {
  DownHops hops;
  for (const auto each : list) hops.emplace(each.getRouter(), Hop::of(each.getHop()));
  return hops;
}

void writeDown(const DownHops& hops, StoredHops::Builder out) {
  unsigned next = 0;
  for (const auto& [router, hop] : hops) {
    out[next].setRouter(router);
    hop.writeTo(out[next++].initHop());
  }
}

capnp::Data::Reader dataOf(Bytes bytes) { return {reinterpret_cast<const kj::byte*>(bytes.data()), bytes.size()}; }

Bytes snapshotOf(const Frozen<files::StoredPlanner>& stored) {
  return std::as_bytes(std::span(stored->getSnapshot().begin(), stored->getSnapshot().size()));
}

}  // namespace

PlanKeeper::PlanKeeper(files::Config::Reader config, Journal& journal, Await await)
    : journal_(journal),
      await_(std::move(await)),
      file_(config.getStateFolder().cStr(), StateFile::Kind::Planner),
      engine_(planningEngine(config)),
      stored_(file_.read<files::StoredPlanner>()) {
  if (!stored_) {
    stored_ = Frozen<files::StoredPlanner>::build(
        [&](files::StoredPlanner::Builder out) { out.setSnapshot(dataOf(engine_.exportSnapshot().bytes())); });
    return;
  }
  try {
    committed_ = {Frozen<schema::Network>(stored_->getFile()),
                  Frozen<files::Options>(stored_->getOptions()),
                  stored_->getFirstLabel(),
                  stored_->getLabelCount(),
                  readDown(stored_->getPlannedDown()),
                  readDown(stored_->getReportedDown()),
                  stored_->getRerouted()};
    rollBack();
  } catch (...) {
    throw tools::InputError(file_.path(), currentCause());
  }
}

Tables PlanKeeper::tables() {
  if (nodes_.empty()) {
    const switchback::Message message = engine_.exportNetwork();
    const tools::MessageView<schema::Network> network(message.bytes());
    for (const auto node : network.root().getNodes()) {
      if (!node.getPseudonode()) nodes_.emplace_back(node.getName());
    }
  }
  Tables tables;
  const auto exportTable =
      now_.options->getRsvp() ? &switchback::Engine::exportSignalledTable : &switchback::Engine::exportTable;
  for (const std::string& node : nodes_) tables.emplace(node, (engine_.*exportTable)(node.c_str()).bytes());
  return tables;
}

TeMerge PlanKeeper::merge(schema::Network::Reader file, const TeView& frr, const NextHops& nextHops, bool forget) {
  const switchback::Message held = engine_.exportNetwork();
  return mergeTe({file, *now_.file, tools::MessageView<schema::Network>(held.bytes()).root(), frr, nextHops, forget});
}

bool PlanKeeper::apply(const Settings& settings) {
  const files::Config::Reader config = *settings.config;
  const Frozen<files::Options> options(config.getPlanner().getOptions());
  const Frozen<schema::Update> edit = differenceOf(*now_.file, *settings.network);
  if (!edit && same(*options, *now_.options) && config.getFirstLabel() == now_.firstLabel &&
      config.getLabelCount() == now_.labelCount) {
    return false;
  }
  now_.file = settings.network;
  now_.options = options;
  now_.firstLabel = config.getFirstLabel();
  now_.labelCount = config.getLabelCount();
  if (edit) engine_.update(edit.bytes());
  plan(now_.rerouted ? SWB_PLAN_ROUTE_PRIMARIES : 0);
  return true;
}

void PlanKeeper::update(Bytes update) {
  engine_.update(update);
  plan(now_.rerouted ? SWB_PLAN_ROUTE_PRIMARIES : 0);
}

void PlanKeeper::setDown(const DownHops& down) {
  std::vector<swb_hop> hops;
  for (const auto& [router, hop] : down) hops.push_back({sizeof(swb_hop), hop.link.c_str(), hop.neighbor.c_str()});
  engine_.setDownHops(hops);
  now_.plannedDown = down;
}

void PlanKeeper::replan(const DownHops& down, bool fromScratch) {
  setDown(now_.reportedDown = down);
  plan((down.empty() ? 0 : SWB_PLAN_ROUTE_PRIMARIES) | (fromScratch ? SWB_PLAN_FROM_SCRATCH : 0));
}

std::string PlanKeeper::follow(const DownHops& down) {
  now_.reportedDown = down;
  if (down == now_.plannedDown) return "";
  constexpr uint32_t kKeep = SWB_PLAN_KEEP_CARRIED;
  const bool routesAnyway = now_.options->getRoutePrimaries();
  // The least upheaval comes first. With nothing down, the configuration's own options hold, whatever they drop.
  std::vector<uint32_t> attempts{kKeep};
  if (down.empty() || routesAnyway) attempts.push_back(kKeep | SWB_PLAN_FROM_SCRATCH);
  if (down.empty()) {
    attempts.push_back(0);
  } else if (!routesAnyway) {
    attempts.push_back(kKeep | SWB_PLAN_ROUTE_PRIMARIES);
    attempts.push_back(kKeep | SWB_PLAN_ROUTE_PRIMARIES | SWB_PLAN_FROM_SCRATCH);
  }

  setDown(down);
  std::string obstacle;
  for (const uint32_t flags : attempts) {
    try {
      plan(flags);
      return "";
    } catch (const switchback::Error& error) {
      if (error.status() != SWB_ERR_WOULD_DROP) throw;
      obstacle = error.what();
    }
  }
  rollBack();
  now_.reportedDown = down;
  return obstacle;
}

void PlanKeeper::plan(uint32_t flags) {
  engine_.startPlan(PlanOptions(*now_.options).with(flags));
  swb_event event = engine_.nextEvent();
  for (; event.type != SWB_EVENT_PLAN; event = engine_.nextEvent()) {
    if (event.type == SWB_EVENT_NONE) await_(engine_.fd());
  }
  if (event.status != SWB_OK) throw switchback::Error(event.status, event.text);
  latestPlan_ = event;
  planned_ = true;
  now_.rerouted = (flags & SWB_PLAN_ROUTE_PRIMARIES) != 0;
  nodes_.clear();
  while ((event = engine_.nextEvent()).type != SWB_EVENT_NONE) remember(event);
}

void PlanKeeper::remember(const swb_event& event) {
  const auto add = [&](EventType type, const char* kind, const char* fate) {
    casualties_.push_back({type, event.name, fmt::format(R"({} "{}" is {}: {})", kind, event.name, fate, event.text)});
  };
  if (event.type == SWB_EVENT_LSP_DROPPED) add(EventType::LSP_DROPPED, "LSP", "dropped");
  if (event.type == SWB_EVENT_VPN_DROPPED) add(EventType::VPN_DROPPED, "VPN", "dropped");
  if (event.type == SWB_EVENT_VPN_EXPOSED) add(EventType::VPN_EXPOSED, "VPN", "exposed");
}

void PlanKeeper::commit() {
  const auto state = Frozen<files::StoredPlanner>::build([&](files::StoredPlanner::Builder out) {
    out.setSnapshot(dataOf(engine_.exportSnapshot().bytes()));
    out.setFile(*now_.file);
    out.setOptions(*now_.options);
    out.setFirstLabel(now_.firstLabel);
    out.setLabelCount(now_.labelCount);
    writeDown(now_.plannedDown, out.initPlannedDown(countOf(now_.plannedDown)));
    writeDown(now_.reportedDown, out.initReportedDown(countOf(now_.reportedDown)));
    out.setRerouted(now_.rerouted);
  });
  file_.replace(stored_.bytes(), state.bytes());
  stored_ = state;
  committed_ = now_;
  announce();
}

std::string PlanKeeper::describePlan() const {
  return fmt::format("new plan carries {} of {} LSPs: {} exposed, {} moved", latestPlan_.carried,
                     latestPlan_.carried + latestPlan_.rejected, latestPlan_.exposed, latestPlan_.moved);
}

void PlanKeeper::announce() {
  reportLibraryWarnings(journal_);
  if (std::exchange(planned_, false)) journal_.add(EventType::PLAN, describePlan());
  for (Casualty& each : std::exchange(casualties_, {})) journal_.add(each.type, std::move(each.text), each.name);
}

void PlanKeeper::rollBack() {
  engine_.restore(snapshotOf(stored_));
  now_ = committed_;
  nodes_.clear();
  casualties_.clear();
  planned_ = false;
}

}  // namespace swb::daemon
