// Reads a snapshot, up to its plan. What a host could have described passes the same checks as it did then.
#include "plugin/snapshot_in.h"

#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

std::span<const std::string_view> readStoredNames(std::string_view what, capnp::List<capnp::Text>::Reader in,
                                                  std::size_t most, Vec<std::string_view>& names) {
  checkCount(what, in.size(), most);
  names.clear();
  for (const capnp::Text::Reader name : in) names.push_back(viewOf(name));
  return names;
}

SharedTopology readStoredTopology(Memory& memory, stored::Topology::Reader in) {
  checkCount("nodes", in.getNodes().size(), kMaxNodes);
  checkCount("links", in.getLinks().size(), kMaxLinks);
  Pool scratch(memory);
  UpdateBuffers specs(scratch);
  for (const auto node : in.getNodes()) {
    specs.nodes.push_back({viewOf(node.getName()),
                           node.getPseudonode(),
                           node.getOverload(),
                           node.getExplicitNull(),
                           {node.getFirstLabel(), node.getLabelCount()},
                           Address{node.getAddress()}});
  }
  const auto nameAt = [&](std::uint32_t node) {
    return specs.nodes[checkedId<std::size_t>("node", node, specs.nodes.size())].name;
  };
  for (const auto link : in.getLinks()) {
    if (link.getA() > link.getB()) throw InputError("the ends of a link are out of order");
    specs.links.push_back({.name = viewOf(link.getName()),
                           .a = nameAt(link.getA()),
                           .b = nameAt(link.getB()),
                           .capacity = link.getCapacity(),
                           .reverseCapacity = link.getReverseCapacity(),
                           .metric = link.getMetric(),
                           .reverseMetric = link.getReverseMetric(),
                           .srlgs = readStoredNames("srlgs", link.getSrlgs(), kMaxSrlgsOfLink, specs.newList()),
                           .adminGroups = link.getAdminGroups(),
                           .oneSided = link.getOneSided(),
                           .cost = link.getCost(),
                           .utilization = link.getUtilization(),
                           .aAddress = Address{link.getAAddress()},
                           .bAddress = Address{link.getBAddress()}});
  }
  // Their places are then their ids.
  if (!std::ranges::is_sorted(specs.nodes, {}, &NodeSpec::name) ||
      !std::ranges::is_sorted(specs.links, {}, &LinkSpec::name)) {
    throw InputError("the nodes or links are out of order");
  }
  return applyChanges(memory, *emptyTopology(scratch), {.nodes = specs.nodes, .links = specs.links});
}

DownHops readStoredHops(Memory& memory, capnp::List<stored::Hop>::Reader in) {
  checkCount("down", in.size(), kMaxDownHops);
  Vec<HopSpec> hops(memory);
  for (const auto hop : in) {
    const Place place{"down", hops.size(), ""};
    const HopSpec& spec = hops.emplace_back(HopSpec{viewOf(hop.getLink()), viewOf(hop.getNeighbor())});
    checkName(place, "link", spec.link);
    if (!spec.neighbor.empty()) checkName(place, "neighbor", spec.neighbor);
  }
  return DownHops(memory, hops);
}

void readStoredChanges(Memory& memory, stored::Snapshot::Reader in, LspChanges& changes) {
  const auto add = [&](const Place& place, std::optional<Request>&& request) {
    checkName(place, "name", place.name);
    if (!changes.byName.try_emplace(String(place.name, memory), std::move(request)).second)
      throw InputError(place, "an earlier LSP has the same name");
  };
  changes.replace = in.getReplacesLsps();
  Vec<std::string_view> path(memory);
  for (const auto request : in.getSetLsps()) {
    const Place place{"setLsps", changes.byName.size(), viewOf(request.getName())};
    add(place, readStored(memory, place, request, path));
  }
  for (const auto name : in.getRemovedLsps()) add({"removedLsps", Place::kAlone, viewOf(name)}, std::nullopt);
}

SharedTopology withStoredSkips(Memory& memory, const SharedTopology& described, stored::Plan::Reader in) {
  if (in.getDownLinks().size() + in.getLinksWithoutNextHop().size() == 0) return described;
  Vec<LinkSpec> links(described->links().begin(), described->links().end(), memory);
  const auto linkAt = [&](std::uint32_t link) { return checkedId<std::size_t>("link", link, links.size()); };
  for (const std::uint32_t link : in.getDownLinks()) links[linkAt(link)].down = true;
  for (const std::uint32_t link : in.getLinksWithoutNextHop()) links[linkAt(link)].noNextHop = true;
  return applyChanges(memory, *described, {.links = links});
}

Restored readStoredBody(Memory& memory, stored::Snapshot::Reader in, const RestoreTerms& terms) {
  Restored out(memory);
  Backlog::Contents& backlog = out.backlog;
  backlog.topology = readStoredTopology(memory, in.getTopology());
  backlog.down = readStoredHops(memory, in.getDown());
  for (const SiteSpec& site : readStored(memory, in.getHoses())) {
    const Place place{"hoses", backlog.hoses.size(), site.node};
    checkSites(place, {&site, 1});
    if (!backlog.hoses.try_emplace(String(site.node, memory), site.ingress, site.egress).second)
      throw InputError(place, "an earlier hose has the same router");
  }
  backlog.brief = readStored(memory, in.getBrief());
  readStoredChanges(memory, in, backlog.lsps);
  out.options = readStored(in.getOptions());
  if (!in.hasPlan()) return out;

  const auto plan = in.getPlan();
  out.plannedFrom = plan.hasTopology() ? readStoredTopology(memory, plan.getTopology()) : backlog.topology;
  out.plannedDown = readStoredHops(memory, plan.getDown());
  out.nextHopsChanged = plan.getNextHopsChanged();
  out.plan = readStoredPlan(memory, plan, withStoredSkips(memory, out.plannedFrom, plan), backlog.brief, terms);
  return out;
}

}  // namespace

PlanOptions readStored(stored::Options::Reader in) {
  const auto storedHose = in.getHose();
  const swb_hose_options hose{.size = sizeof hose,
                              .flags = storedHose.getFlags(),
                              .method = storedHose.getMethod(),
                              .policy = storedHose.getPolicy(),
                              .max_paths = storedHose.getMaxPaths(),
                              .gap = storedHose.getGap(),
                              .time_limit = storedHose.getTimeLimit()};
  const auto storedDesign = in.getDesign();
  const swb_design_options design{.size = sizeof design,
                                  .flags = storedDesign.getFlags(),
                                  .method = storedDesign.getMethod(),
                                  .max_path_hops = storedDesign.getMaxPathHops(),
                                  .extra_hops = storedDesign.getExtraHops(),
                                  .candidates = storedDesign.getCandidates(),
                                  .time_limit = storedDesign.getTimeLimit()};
  const swb_plan_options options{.size = sizeof options,
                                 .flags = in.getFlags(),
                                 .scheme = in.getScheme(),
                                 .k = in.getK(),
                                 .max_hops = in.getMaxHops(),
                                 .method = in.getMethod(),
                                 .effort = in.getEffort(),
                                 .hose = in.hasHose() ? &hose : nullptr,
                                 .design = in.hasDesign() ? &design : nullptr};
  return readOptions(&options);
}

SharedBrief readStored(Memory& memory, stored::Brief::Reader in) {
  checkCount("classes", in.getClasses().size(), kMaxClasses);
  checkCount("demands", in.getDemands().size(), kMaxDesignDemands);
  Vec<ClassSpec> classes(memory);
  for (const auto each : in.getClasses()) {
    classes.push_back(
        {viewOf(each.getName()),
         {valueOf("kind of class", kStoredKinds, each.getKind()), each.getPeakRate(), each.getBlocking(),
          each.getRetry(), each.getActivity(), each.getBurst(), each.getBuffer(), each.getLoss(), each.getMaxHops()}});
  }
  const auto keep = [&](capnp::Text::Reader name) { return String(viewOf(name), memory); };
  Vec<VpnDemand> demands(memory);
  for (const auto each : in.getDemands()) {
    demands.push_back({keep(each.getVpn()), keep(each.getClass()), keep(each.getPeriod()), keep(each.getFrom()),
                       keep(each.getTo()), valueOf("connection", kStoredConnections, each.getConnection()),
                       each.getInErlangs(), each.getAmount()});
  }
  return restoreBrief(memory, classes, std::move(demands));
}

Request readStored(Memory& memory, const Place& place, stored::Request::Reader in, Vec<std::string_view>& path) {
  return {memory,
          place,
          {place.name,
           viewOf(in.getFrom()),
           viewOf(in.getTo()),
           in.getBandwidth(),
           readStoredNames("path", in.getPath(), kMaxNodes, path),
           in.getRevenue(),
           {in.getIncludeAny(), in.getIncludeAll(), in.getExcludeAny()},
           viewOf(in.getPrefix())}};
}

Vec<SiteSpec> readStored(Memory& memory, capnp::List<stored::Site>::Reader in) {
  checkCount("sites", in.size(), kMaxNodes);
  Vec<SiteSpec> sites(memory);
  for (const auto site : in) sites.push_back({viewOf(site.getNode()), site.getIngress(), site.getEgress()});
  return sites;
}

Restored readSnapshot(Memory& memory, const void* data, std::size_t bytes, const RestoreTerms& terms) {
  const std::span<const std::byte> body = snapshotBody(data, bytes);
  const auto damaged = [](const char* cause) { return InputError("the snapshot is damaged: ", cause); };
  try {
    MessageIn message(body.data(), body.size());
    return readStoredBody(memory, message.getRoot<stored::Snapshot>(), terms);
  } catch (const InputError& error) {
    throw damaged(error.what());
  } catch (const InternalError& error) {
    // The plan's own checks take a failure for the planner's fault.
    throw damaged(error.what());
  } catch (const kj::Exception& error) {
    throw damaged(error.getDescription().cStr());
  }
}

}  // namespace swb
