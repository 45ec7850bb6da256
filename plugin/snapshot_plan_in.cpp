// Reads a snapshot's plan. It checks that ids exist and lists are complete, and leaves every judgement to Restorer.
#include <cmath>

#include "plugin/errors.h"
#include "plugin/snapshot_in.h"
#include "rsvp-te/model/limits.h"
#include "rsvp-te/plan/restorer.h"

namespace swb {
namespace {

class StoredPlanReader {
 public:
  StoredPlanReader(Memory& memory, stored::Plan::Reader in, SharedTopology topology)
      : memory_(memory),
        scratch_(memory),
        in_(in),
        topology_(*topology),
        options_(readStored(in.getOptions())),
        restorer_(memory, std::move(topology), options_.options),
        pool_(restorer_.memory()),
        bypasses_(scratch_),
        names_(scratch_) {}

  Owned<Plan> read(const SharedBrief& brief, const RestoreTerms& terms) {
    readLabels();
    readEstimates();
    const bool trees = options_.hose && usesTrees(options_.hose->policy);
    if (in_.hasHose() != (options_.hose && !trees) || in_.hasDesign() != options_.design.has_value())
      throw InputError("its plan does not have the parts that its options ask for");
    if (in_.hasHose()) readHose(in_.getHose());
    if (trees) restorer_.useTrees(options_.hose->policy);
    std::size_t index = 0;
    for (const auto vpn : in_.getVpns()) readVpn({"vpns", index++, viewOf(vpn.getName())}, vpn);
    if (in_.hasDesign()) readDesign(in_.getDesign(), brief);
    bypasses_ = legsOf(in_.getBypasses());
    index = 0;
    for (const auto lsp : in_.getLsps()) readLsp({"lsps", index++, viewOf(lsp.getRequest().getName())}, lsp);

    Label stray = Label::none;
    if (Owned<Plan> plan = restorer_.finish(terms.spareLsps, topology_.findNode(terms.router), terms.granted, stray))
      return plan;
    throw StatusError(SWB_ERR_STATE, "the snapshot's plan uses label ", raw(stray), ", which is not granted to router ",
                      Quoted{terms.router});
  }

 private:
  using Steps = capnp::List<stored::Step>::Reader;
  using Numbers = capnp::List<std::uint32_t>::Reader;
  struct Leg {
    Vec<ArcId> path;
    Vec<Label> labels;
  };

  [[nodiscard]] std::size_t arcCount() const { return topology_.graph().arcCount(); }
  [[nodiscard]] NodeId node(std::uint32_t id) const { return checkedId<NodeId>("node", id, topology_.nodes().size()); }
  [[nodiscard]] ArcId arc(std::uint32_t id) const { return checkedId<ArcId>("arc", id, arcCount()); }
  [[nodiscard]] NodeId nodeOrNone(std::uint32_t id) const { return id == raw(NodeId::none) ? NodeId::none : node(id); }
  [[nodiscard]] ArcId arcOrNone(std::uint32_t id) const { return id == raw(ArcId::none) ? ArcId::none : arc(id); }

  static void checkLength(std::string_view list, std::size_t count, std::size_t wanted) {
    if (count != wanted) throw InputError(list, ": there are ", count, " in place of ", wanted);
  }

  template <class Id>
  Vec<Id> idsOf(std::string_view what, Numbers in, std::size_t count) {
    Vec<Id> ids(pool_);
    ids.reserve(std::min<std::size_t>(in.size(), count));
    for (const std::uint32_t id : in) ids.push_back(checkedId<Id>(what, id, count));
    return ids;
  }
  Links linksOf(Numbers in) { return idsOf<LinkId>("link", in, topology_.links().size()); }

  Vec<Label> labelsOf(Numbers in) {
    Vec<Label> labels(scratch_);
    for (const std::uint32_t label : in) labels.push_back(Label{label});
    return labels;
  }

  Leg legOf(Steps in) {
    if (in.size() == 0 || in.size() >= topology_.nodes().size()) throw InputError("a path has ", in.size(), " links");
    Leg leg{Vec<ArcId>(scratch_), Vec<Label>(scratch_)};
    leg.path.reserve(in.size());
    leg.labels.reserve(in.size());
    for (const auto step : in) {
      leg.path.push_back(arc(step.getArc()));
      leg.labels.push_back(Label{step.getLabel()});
    }
    return leg;
  }

  Vec<Leg> legsOf(capnp::List<capnp::List<stored::Step>>::Reader in) {
    Vec<Leg> legs(scratch_);
    for (const Steps steps : in) legs.push_back(legOf(steps));
    return legs;
  }

  [[nodiscard]] Failure failureOf(stored::Failure::Reader in) const {
    const Failure::Kind kind = valueOf("kind of failure", kStoredFailures, in.getKind());
    const std::size_t count = kind == Failure::Kind::none   ? 1
                              : kind == Failure::Kind::link ? topology_.links().size()
                              : kind == Failure::Kind::arc  ? arcCount()
                              : kind == Failure::Kind::srlg ? topology_.srlgs().size()
                                                            : topology_.nodes().size();
    return {kind, checkedId<std::uint32_t>("failure", in.getElement(), count)};
  }

  [[nodiscard]] LabelAction actionOf(stored::TreeLabel::Action::Reader in) const {
    LabelAction action{arc(in.getArc()), node(in.getNeighbor())};
    for (const std::uint32_t label : {in.getOuter(), in.getInner()}) action.push(Label{label});
    return action;
  }

  void readLabels() {
    checkLength("labels", in_.getLabels().size(), topology_.nodes().size());
    IdVec<NodeId, LabelSpace> spaces(pool_);
    spaces.reserve(topology_.nodes().size());
    Vec<std::uint64_t> resting(scratch_);
    for (const auto in : in_.getLabels()) {
      const Place place{"labels", spaces.size(), topology_.node(idAt<NodeId>(spaces.size())).name};
      resting.clear();
      for (const std::uint64_t word : in.getResting()) resting.push_back(word);
      const LabelSpace::State state{{in.getFirstLabel(), in.getLabelCount()}, in.getWindow(), in.getCursor()};
      spaces.emplace_back(pool_, place, state, resting);
    }
    Vec<LabelEntry> merged(scratch_);
    for (const auto in : in_.getTreeLabels()) {
      merged.push_back({.in = Label{in.getLabel()},
                        .primary = actionOf(in.getPrimary()),
                        .backup = in.hasBackup() ? std::optional(actionOf(in.getBackup())) : std::nullopt});
    }
    restorer_.setLabels(std::move(spaces), merged);
  }

  void readEstimates() {
    checkLength("forecast", in_.getForecast().size(), arcCount());
    Vec<Forecast> forecast(scratch_);
    for (const auto in : in_.getForecast()) forecast.push_back({in.getScarcity(), Bandwidth(in.getWorking())});
    Bounds bounds{in_.getUpperBound()};
    if (!std::isnan(in_.getUnprotectedBound())) bounds.unprotected = in_.getUnprotectedBound();
    restorer_.setEstimates(bounds, forecast);
  }

  Shares sharesOf(capnp::List<stored::HoseRouting::Share>::Reader in, HoseLabels::Kind kind,
                  HoseLabels::Assigned& labels) {
    Shares shares(pool_);
    for (const auto share : in) {
      Leg leg = legOf(share.getPath());
      shares.push_back({Vec<ArcId>(leg.path, pool_), share.getShare()});
      if (labels.try_emplace(HoseLabels::keyOf(scratch_, kind, leg.path), leg.labels).first->second != leg.labels)
        throw InputError("a path of the hose routing has two sets of labels");
    }
    return shares;
  }

  void readHose(stored::HoseRouting::Reader in) {
    checkCount("sites", in.getSites().size(), kMaxSites);
    checkCount("pairs", in.getPairs().size(), kMaxSites * kMaxSites);
    checkCount("detours", in.getDetours().size(), kMaxHoseDetours);
    Restorer::Hose hose(scratch_);
    for (const auto site : in.getSites()) {
      hose.sites.push_back({node(site.getNode()), site.getIngress(), site.getEgress()});
      hose.limits.push_back({Bandwidth(site.getIngressLimit()), Bandwidth(site.getEgressLimit())});
    }
    hose.reserved = in.getReserved();
    hose.finished = in.getFinished();
    HoseRouting& routing = hose.routing = HoseRouting(pool_);
    routing.theta = in.getTheta();
    routing.upperBound = in.getUpperBound();
    const auto bind = [&](const auto& owner, std::uint32_t label) {
      hose.labels.try_emplace(HoseLabels::keyOf(scratch_, owner), 1, Label{label}, scratch_);
    };
    for (const auto pair : in.getPairs()) {
      routing.pairs.push_back(
          {node(pair.getFrom()), node(pair.getTo()), sharesOf(pair.getRoutes(), HoseLabels::Kind::path, hose.labels)});
      if (!routing.pairs.back().routes.empty()) bind(routing.pairs.back(), pair.getBindingLabel());
    }
    for (const auto detour : in.getDetours()) {
      const DetourKey key{arc(detour.getFirst()), arc(detour.getLast()), node(detour.getMerge())};
      routing.detours.push_back({key, sharesOf(detour.getRoutes(), HoseLabels::Kind::detourPath, hose.labels)});
      bind(key, detour.getBindingLabel());
    }
    restorer_.setHose(options_.hose->options, options_.hose->policy, std::move(hose));
  }

  void readVpn(const Place& place, stored::Vpn::Reader in) {
    VpnRejection rejection;
    if (in.hasRejection()) {
      const auto why = in.getRejection();
      rejection = {valueOf("cause", kStoredVpnCauses, why.getCause()),
                   why.getSite(),
                   why.getOther(),
                   arcOrNone(why.getArc()),
                   failureOf(why.getFailure()),
                   why.getFraction(),
                   nodeOrNone(why.getNode())};
    }
    checkCount("repairs", in.getRepairs().size(), topology_.links().size());
    checkCount("trees", in.getTrees().size(), topology_.links().size() + 1);
    VpnTree paths(pool_);
    for (const Numbers tree : in.getTrees()) paths.trees.push_back(linksOf(tree));
    for (const auto repair : in.getRepairs()) {
      paths.repairs.push_back({checkedId<LinkId>("link", repair.getLink(), topology_.links().size()),
                               checkedId<std::uint32_t>("tree", repair.getTree(), paths.trees.size())});
    }
    restorer_.addVpn(place, readStored(scratch_, in.getSites()), rejection, std::move(paths),
                     labelsOf(in.getBindingLabels()));
  }

  void readDesign(stored::Design::Reader in, const SharedBrief& described) {
    PlannedDesign planned{in.hasBrief() ? readStored(memory_, in.getBrief()) : described,
                          *options_.design,
                          options_.strategy.effort,
                          in.getFinished(),
                          Design(pool_),
                          Vec<LabelEntry>(pool_)};
    const std::size_t demands = planned.brief->demands.size();
    checkLength("loads", in.getLoads().size(), arcCount());
    checkLength("bindingLabels", in.getBindingLabels().size(), demands);
    checkCount("trees and unplaced", in.getTrees().size() + in.getUnplaced().size(), demands);
    Design& design = planned.design;
    design.status = valueOf("status", kStoredStatuses, in.getStatus());
    design.overCandidates = in.getOverCandidates();
    design.cost = in.getCost();
    design.lowerBound = in.getLowerBound();
    design.backupCost = in.getBackupCost();
    for (const auto each : in.getTrees()) {
      DesignedTree& tree = design.trees.emplace_back(pool_);
      tree.root = node(each.getRoot());
      tree.demands = idsOf<std::uint32_t>("demand", each.getDemands(), demands);
      tree.links = linksOf(each.getLinks());
      checkCount("bypasses", each.getBypasses().size(), tree.links.size());
      for (const Numbers bypass : each.getBypasses()) tree.bypasses.push_back(idsOf<ArcId>("arc", bypass, arcCount()));
    }
    for (const auto each : in.getUnplaced()) {
      Unplaced& unplaced = design.unplaced.emplace_back(pool_);
      unplaced.demands = idsOf<std::uint32_t>("demand", each.getDemands(), demands);
      unplaced.links = linksOf(each.getLinks());
      unplaced.reason = viewOf(each.getReason());
    }
    for (const auto each : in.getLoads()) {
      design.loads.emplace_back(each.getLoad());
      design.limits.emplace_back(each.getLimit());
    }
    for (const auto each : in.getBackupLoads())
      design.backupLoads.push_back({failureOf(each.getFailure()), arc(each.getArc()), Bandwidth(each.getAmount())});
    restorer_.setDesign(std::move(planned), labelsOf(in.getBindingLabels()));
  }

  /// Adds its labels to `labels`.
  Route routeOf(stored::Lsp::Route::Reader in, Vec<Label>& labels) {
    const Leg primary = legOf(in.getPrimary());
    checkCount("backups", in.getBackups().size(), primary.path.size());
    checkCount("detours", in.getDetours().size(), primary.path.size());
    const Vec<Leg> detours = legsOf(in.getDetours());
    const Vec<Leg>& legs = options_.options.scheme == Scheme::facility ? bypasses_ : detours;
    Route route(scratch_);
    route.start(Bandwidth(in.getBandwidth()), primary.path);
    labels.insert(labels.end(), primary.labels.begin(), primary.labels.end());
    for (const auto backup : in.getBackups()) {
      const Leg& leg = legs[checkedId<std::size_t>("backup path", backup.getPath(), legs.size())];
      const std::size_t before = route.arcs.size();
      route.addBackup(backup.getHop(), backup.getLeave(), backup.getRejoin(), leg.path);
      if (route.arcs.size() != before) labels.insert(labels.end(), leg.labels.begin(), leg.labels.end());
    }
    return route;
  }

  void readLsp(const Place& place, stored::Lsp::Reader in) {
    Lsp lsp(pool_, readStored(pool_, place, in.getRequest(), names_));
    Outcome& outcome = lsp.outcome;
    if (in.hasRejection()) {
      const auto why = in.getRejection();
      outcome.rejection = {valueOf("cause", kStoredLspCauses, why.getCause()),
                           arcOrNone(why.getArc()),
                           arcOrNone(why.getHop()),
                           nodeOrNone(why.getNode()),
                           failureOf(why.getFailure()),
                           Bandwidth(why.getMissing())};
      return restorer_.addLsp(place, std::move(lsp));
    }
    // Built in scratch and then copied, so that the plan holds no spare capacity.
    Vec<Label> labels(scratch_);
    if (in.getRoutes().size() != 1) labels.push_back(Label{in.getBindingLabel()});
    for (const auto each : in.getRoutes()) {
      const Route route = routeOf(each, labels);
      outcome.routes.emplace_back(pool_) = route;
    }
    if (labels[0] != Label{in.getBindingLabel()}) throw InputError(place, "it has two binding labels");
    lsp.labels = labels;
    for (const auto failure : in.getExposedTo()) outcome.exposedTo.push_back(failureOf(failure));
    restorer_.addLsp(place, std::move(lsp));
  }

  Memory& memory_;
  Pool scratch_;
  stored::Plan::Reader in_;
  const Topology& topology_;
  PlanOptions options_;
  Restorer restorer_;
  Memory& pool_;  // the plan's
  Vec<Leg> bypasses_;
  Vec<std::string_view> names_;
};

}  // namespace

Owned<Plan> readStoredPlan(Memory& memory, stored::Plan::Reader in, SharedTopology topology, const SharedBrief& brief,
                           const RestoreTerms& terms) {
  return StoredPlanReader(memory, in, std::move(topology)).read(brief, terms);
}

}  // namespace swb
