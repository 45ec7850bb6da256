// Writes a snapshot's plan.
#include <cmath>

#include "plugin/snapshot_out.h"

namespace swb {
namespace {

/// With the pointer to it.
void measureNumbers(std::size_t numbers, Size& size) { size.addWords(1 + (numbers + 1) / 2); }
void measureSteps(std::size_t steps, Size& size) {
  size.addWords(1);
  size.addStructs<stored::Step>(steps);
}

template <class Items>
void storeNumbers(const Items& items, capnp::List<std::uint32_t>::Builder out) {
  for (unsigned i = 0; i < out.size(); ++i) out.set(i, static_cast<std::uint32_t>(items[i]));
}

template <class Lists>
void storeLists(const Lists& lists, capnp::List<capnp::List<std::uint32_t>>::Builder out) {
  for (unsigned i = 0; i < out.size(); ++i) storeNumbers(lists[i], out.init(i, count(lists[i].size())));
}

std::uint32_t labelAt(std::span<const Label> labels, std::size_t index) {
  return raw(index < labels.size() ? labels[index] : Label::none);
}

void storeSteps(Path path, std::span<const Label> labels, capnp::List<stored::Step>::Builder out) {
  for (unsigned i = 0; i < out.size(); ++i) {
    auto step = out[i];
    step.setArc(raw(path[i]));
    step.setLabel(labelAt(labels, i));
  }
}

void storeFailure(Failure failure, stored::Failure::Builder out) {
  out.setKind(codeOf<stored::Failure::Kind>(kStoredFailures, failure.kind));
  out.setElement(failure.element);
}

void storeAction(const LabelAction& action, stored::TreeLabel::Action::Builder out) {
  out.setArc(raw(action.arc));
  out.setNeighbor(raw(action.neighbor));
  out.setOuter(labelAt(action.labels(), 0));
  out.setInner(labelAt(action.labels(), 1));
}

void measureStoredHose(const HosePlan& hose, Size& size) {
  const auto measureShares = [&](const Shares& shares) {
    size.addStructs<stored::HoseRouting::Share>(shares.size());
    for (const Share& share : shares) measureSteps(share.path.size(), size);
  };
  size.addStructs<stored::HoseRouting>(1);
  size.addStructs<stored::HoseRouting::Edge>(hose.sites().size());
  size.addStructs<stored::HoseRouting::Pair>(hose.routing().pairs.size());
  for (const PairRouting& pair : hose.routing().pairs) measureShares(pair.routes);
  size.addStructs<stored::HoseRouting::Detour>(hose.routing().detours.size());
  for (const DetourRouting& detour : hose.routing().detours) measureShares(detour.routes);
}

void measureStoredVpn(const Vpn& vpn, Size& size) {
  size.addStructs<stored::Site>(vpn.sites.size());
  for (std::size_t i = 0; i < vpn.sites.size(); ++i) size.addText(vpn.sites[i].node);
  size.addStructs<stored::Vpn::Rejection>(1);
  size.addStructs<stored::Failure>(1);
  if (!vpn.tree) return;
  for (const Links& tree : vpn.tree->paths.trees) measureNumbers(tree.size(), size);
  size.addStructs<stored::Vpn::Repair>(vpn.tree->paths.repairs.size());
  measureNumbers(vpn.tree->labels.bindings().size(), size);
}

void storeVpn(const Map<String, Vpn>::value_type& named, stored::Vpn::Builder out) {
  const Vpn& vpn = named.second;
  out.setName(textOf(named.first));
  auto sites = out.initSites(count(vpn.sites.size()));
  for (unsigned i = 0; i < sites.size(); ++i) store(vpn.sites[i], sites[i]);
  if (const VpnRejection& rejection = vpn.rejection) {
    auto why = out.initRejection();
    why.setCause(codeOf<stored::Vpn::Cause>(kStoredVpnCauses, rejection.cause));
    why.setSite(count(rejection.site));
    why.setOther(count(rejection.other));
    why.setArc(raw(rejection.arc));
    why.setNode(raw(rejection.node));
    storeFailure(rejection.failure, why.initFailure());
    why.setFraction(rejection.fraction);
  }
  if (!vpn.tree) return;
  const VpnTree& paths = vpn.tree->paths;
  storeLists(paths.trees, out.initTrees(count(paths.trees.size())));
  storeEach(paths.repairs, out.initRepairs(count(paths.repairs.size())), [](const VpnTree::Repair& repair, auto each) {
    each.setLink(raw(repair.link));
    each.setTree(repair.tree);
  });
  const std::span<const Label> bindings = vpn.tree->labels.bindings();
  storeNumbers(bindings, out.initBindingLabels(count(bindings.size())));
}

void measureStoredDesign(const PlannedDesign& planned, Size& size) {
  const Design& design = planned.design;
  size.addStructs<stored::Design>(1);
  size.addStructs<stored::Design::Tree>(design.trees.size());
  for (const DesignedTree& tree : design.trees) {
    measureNumbers(tree.demands.size(), size);
    measureNumbers(tree.links.size(), size);
    for (const Path bypass : tree.bypasses) measureNumbers(bypass.size(), size);
  }
  size.addStructs<stored::Design::Unplaced>(design.unplaced.size());
  for (const Unplaced& unplaced : design.unplaced) {
    measureNumbers(unplaced.demands.size(), size);
    measureNumbers(unplaced.links.size(), size);
    size.addText(unplaced.reason);
  }
  size.addStructs<stored::Design::Load>(design.loads.size());
  size.addStructs<stored::Design::BackupLoad>(design.backupLoads.size());
  size.addStructs<stored::Failure>(design.backupLoads.size());
  measureNumbers(planned.bindings.size(), size);
}

void storeDesign(const PlannedDesign& planned, stored::Design::Builder whole) {
  const Design& design = planned.design;
  whole.setFinished(planned.finished);
  whole.setStatus(codeOf<stored::Design::Status>(kStoredStatuses, design.status));
  whole.setOverCandidates(design.overCandidates);
  whole.setCost(design.cost);
  whole.setLowerBound(design.lowerBound);
  whole.setBackupCost(design.backupCost);
  storeEach(design.trees, whole.initTrees(count(design.trees.size())), [](const DesignedTree& tree, auto out) {
    out.setRoot(raw(tree.root));
    storeNumbers(tree.demands, out.initDemands(count(tree.demands.size())));
    storeNumbers(tree.links, out.initLinks(count(tree.links.size())));
    storeLists(tree.bypasses, out.initBypasses(count(tree.bypasses.size())));
  });
  storeEach(design.unplaced, whole.initUnplaced(count(design.unplaced.size())), [](const Unplaced& unplaced, auto out) {
    storeNumbers(unplaced.demands, out.initDemands(count(unplaced.demands.size())));
    storeNumbers(unplaced.links, out.initLinks(count(unplaced.links.size())));
    out.setReason(textOf(unplaced.reason));
  });
  storeEach(design.loads.ids(), whole.initLoads(count(design.loads.size())), [&](ArcId arc, auto out) {
    out.setLoad(design.loads[arc].bits());
    out.setLimit(design.limits[arc].bits());
  });
  storeEach(design.backupLoads, whole.initBackupLoads(count(design.backupLoads.size())),
            [](const Design::BackupLoad& load, auto out) {
              storeFailure(load.failure, out.initFailure());
              out.setArc(raw(load.arc));
              out.setAmount(load.amount.bits());
            });
  auto bindings = whole.initBindingLabels(count(planned.bindings.size()));
  for (unsigned i = 0; i < bindings.size(); ++i) bindings.set(i, raw(planned.bindings[i].in));
}

}  // namespace

StoredPlanWriter::StoredPlanWriter(Memory& memory, const Plan& plan, const SharedBrief& brief)
    : scratch_(memory),
      plan_(plan),
      ownBrief_(plan.design() != nullptr && plan.design()->brief != brief),
      bypasses_(scratch_),
      bypassesFrom_(plan.topology().graph().arcCount(), Vec<std::uint32_t>(scratch_), scratch_) {}

PlanOptions StoredPlanWriter::options() const {
  PlanOptions options{plan_.options()};
  if (const HosePlan* hose = plan_.hose()) options.hose = HoseSettings{hose->options(), hose->policy()};
  if (const TreePlan* trees = plan_.trees()) options.hose = HoseSettings{.policy = trees->policy()};
  if (const PlannedDesign* planned = plan_.design()) {
    options.design = planned->options;
    options.strategy.effort = planned->effort;
  }
  return options;
}

std::uint32_t StoredPlanWriter::numberOf(const LabelledRoute& route, const Backup& backup) {
  const Path path = route.route.path(backup);
  Vec<std::uint32_t>& numbers = bypassesFrom_[path[0]];
  for (const std::uint32_t number : numbers) {
    if (std::ranges::equal(bypasses_[number].path, path)) return number;
  }
  bypasses_.push_back({path, route.labels.subspan(backup.first, backup.length)});
  return numbers.emplace_back(count(bypasses_.size() - 1));
}

void StoredPlanWriter::measureLsp(const Lsp& lsp, Size& size) {
  if (!lsp.carried()) {
    size.addStructs<stored::Lsp::Rejection>(1);
    return size.addStructs<stored::Failure>(1);
  }
  size.addStructs<stored::Failure>(lsp.outcome.exposedTo.size());
  size.addStructs<stored::Lsp::Route>(lsp.outcome.routes.size());
  for (std::size_t i = 0; i < lsp.outcome.routes.size(); ++i) {
    const LabelledRoute branch = lsp.labelled().branch(i);
    measureSteps(branch.route.hops, size);
    size.addStructs<stored::Lsp::Backup>(branch.route.backups.size());
    for (const Backup& backup : branch.route.backups) {
      if (plan_.labels().sharedBackups()) {
        numberOf(branch, backup);
      } else {
        measureSteps(backup.length, size);
      }
    }
  }
}

void StoredPlanWriter::measure(Size& size) {
  const Topology& topology = plan_.topology();
  size.addStructs<stored::Plan>(1);
  measureStored(options(), size);
  size.addStructs<stored::Forecast>(topology.graph().arcCount());
  size.addStructs<stored::LabelSpace>(topology.nodes().size());
  for (const NodeId node : topology.nodes().ids()) size.addWords(plan_.labels().space(node).restingWords());
  size.addStructs<stored::TreeLabel>(plan_.mergedLabels().all().size());
  size.addStructs<stored::TreeLabel::Action>(2 * plan_.mergedLabels().all().size());
  size.addStructs<stored::Lsp>(plan_.lsps().size());
  for (const auto& [name, lsp] : plan_.lsps()) {
    measureStored(name, lsp.request, size);
    measureLsp(lsp, size);
  }
  for (const Bypass& bypass : bypasses_) measureSteps(bypass.path.size(), size);
  if (plan_.hose() != nullptr) measureStoredHose(*plan_.hose(), size);
  size.addStructs<stored::Vpn>(plan_.vpns().size());
  for (const auto& [name, vpn] : plan_.vpns()) {
    size.addText(name);
    measureStoredVpn(vpn, size);
  }
  if (plan_.design() != nullptr) measureStoredDesign(*plan_.design(), size);
  if (ownBrief_) measureStored(*plan_.design()->brief, size);
}

void StoredPlanWriter::writeRoute(const LabelledRoute& labelled, stored::Lsp::Route::Builder whole) {
  const Route& route = labelled.route;
  whole.setBandwidth(route.bandwidth.bits());
  storeSteps(route.primary(), labelled.labels, whole.initPrimary(route.hops));
  Vec<const Backup*> detours(scratch_);
  const auto detourOf = [&](const Backup& backup) {
    const auto found = std::ranges::find(detours, backup.first, &Backup::first);
    const unsigned number = count(found - detours.begin());
    if (found == detours.end()) detours.push_back(&backup);
    return number;
  };
  storeEach(route.backups, whole.initBackups(count(route.backups.size())), [&](const Backup& backup, auto out) {
    out.setHop(backup.hop);
    out.setLeave(backup.leave);
    out.setRejoin(backup.rejoin);
    out.setPath(plan_.labels().sharedBackups() ? numberOf(labelled, backup) : detourOf(backup));
  });
  auto lists = whole.initDetours(count(detours.size()));
  for (unsigned i = 0; i < lists.size(); ++i)
    storeSteps(route.path(*detours[i]), labelled.labels.subspan(detours[i]->first), lists.init(i, detours[i]->length));
}

void StoredPlanWriter::writeLsp(const Lsp& lsp, stored::Lsp::Builder out) {
  const Outcome& outcome = lsp.outcome;
  if (const Rejection& rejection = outcome.rejection) {
    auto why = out.initRejection();
    why.setCause(codeOf<stored::Lsp::Cause>(kStoredLspCauses, rejection.cause));
    why.setArc(raw(rejection.arc));
    why.setHop(raw(rejection.hop));
    why.setNode(raw(rejection.node));
    storeFailure(rejection.failure, why.initFailure());
    why.setMissing(rejection.missing.bits());
    return;
  }
  out.setBindingLabel(raw(lsp.labels[0]));
  auto routes = out.initRoutes(count(outcome.routes.size()));
  for (unsigned i = 0; i < routes.size(); ++i) writeRoute(lsp.labelled().branch(i), routes[i]);
  if (!outcome.exposedTo.empty())
    storeEach(outcome.exposedTo, out.initExposedTo(count(outcome.exposedTo.size())), storeFailure);
}

void StoredPlanWriter::writeLabels(stored::Plan::Builder whole) const {
  const auto& nodes = plan_.topology().nodes();
  storeEach(nodes.ids(), whole.initLabels(count(nodes.size())), [&](NodeId node, auto out) {
    const LabelSpace& space = plan_.labels().space(node);
    const auto [block, window, cursor] = space.state();
    out.setFirstLabel(block.first);
    out.setLabelCount(block.count);
    out.setWindow(count(window));
    out.setCursor(count(cursor));
    auto resting = out.initResting(count(space.restingWords()));
    for (unsigned i = 0; i < resting.size(); ++i) resting.set(i, space.resting(i));
  });
  const auto& merged = plan_.mergedLabels().all();
  storeEach(merged, whole.initTreeLabels(count(merged.size())), [](const auto& keyed, auto out) {
    const LabelEntry& entry = keyed.second.entry;
    out.setLabel(raw(entry.in));
    storeAction(entry.primary, out.initPrimary());
    if (entry.backup) storeAction(*entry.backup, out.initBackup());
  });
  auto bypasses = whole.initBypasses(count(bypasses_.size()));
  for (unsigned i = 0; i < bypasses.size(); ++i)
    storeSteps(bypasses_[i].path, bypasses_[i].labels, bypasses.init(i, count(bypasses_[i].path.size())));
}

std::span<const Label> StoredPlanWriter::hoseLabels(const HoseLabels::Key& key) const {
  if (plan_.hoseLabels() == nullptr) return {};
  const auto found = plan_.hoseLabels()->all().find(key);
  return found == plan_.hoseLabels()->all().end() ? std::span<const Label>() : found->second;
}

void StoredPlanWriter::writeShares(const Shares& shares, HoseLabels::Kind kind,
                                   capnp::List<stored::HoseRouting::Share>::Builder out) {
  storeEach(shares, out, [&](const Share& share, auto each) {
    each.setShare(share.share);
    storeSteps(share.path, hoseLabels(HoseLabels::keyOf(scratch_, kind, share.path)),
               each.initPath(count(share.path.size())));
  });
}

void StoredPlanWriter::writeHose(const HosePlan& hose, stored::HoseRouting::Builder whole) {
  const HoseRouting& routing = hose.routing();
  whole.setTheta(routing.theta);
  whole.setUpperBound(routing.upperBound);
  whole.setFinished(plan_.hoseFinished());
  whole.setReserved(hose.reserved());
  storeEach(hose.sites(), whole.initSites(count(hose.sites().size())), [&](const Site& site, auto out) {
    const auto [ingress, egress] = hose.limitsOf(&site - hose.sites().data());
    out.setNode(raw(site.node));
    out.setIngress(site.ingress);
    out.setEgress(site.egress);
    out.setIngressLimit(ingress.bits());
    out.setEgressLimit(egress.bits());
  });
  storeEach(routing.pairs, whole.initPairs(count(routing.pairs.size())), [&](const PairRouting& pair, auto out) {
    out.setFrom(raw(pair.from));
    out.setTo(raw(pair.to));
    out.setBindingLabel(labelAt(hoseLabels(HoseLabels::keyOf(scratch_, pair)), 0));
    writeShares(pair.routes, HoseLabels::Kind::path, out.initRoutes(count(pair.routes.size())));
  });
  storeEach(routing.detours, whole.initDetours(count(routing.detours.size())),
            [&](const DetourRouting& detour, auto out) {
              out.setFirst(raw(detour.key.first));
              out.setLast(raw(detour.key.last));
              out.setMerge(raw(detour.key.merge));
              out.setBindingLabel(labelAt(hoseLabels(HoseLabels::keyOf(scratch_, detour.key)), 0));
              writeShares(detour.routes, HoseLabels::Kind::detourPath, out.initRoutes(count(detour.routes.size())));
            });
}

void StoredPlanWriter::write(stored::Plan::Builder whole) {
  store(options(), whole.initOptions());
  whole.setUpperBound(plan_.bounds().upper);
  whole.setUnprotectedBound(plan_.bounds().unprotected.value_or(NAN));
  storeEach(plan_.forecast(), whole.initForecast(count(plan_.forecast().size())), [](const Forecast& arc, auto out) {
    out.setScarcity(arc.scarcity);
    out.setWorking(arc.working.bits());
  });
  writeLabels(whole);
  storeEach(plan_.lsps(), whole.initLsps(count(plan_.lsps().size())), [&](const auto& named, auto out) {
    store(named.first, named.second.request, out.initRequest());
    writeLsp(named.second, out);
  });
  if (plan_.hose() != nullptr) writeHose(*plan_.hose(), whole.initHose());
  storeEach(plan_.vpns(), whole.initVpns(count(plan_.vpns().size())), storeVpn);
  if (plan_.design() != nullptr) storeDesign(*plan_.design(), whole.initDesign());
  if (ownBrief_) store(*plan_.design()->brief, whole.getDesign().initBrief());
}

}  // namespace swb
