// Reads an Update message.
#include <cmath>

#include "plugin/known_fields.h"
#include "plugin/messages_in.h"
#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

namespace schema = switchback::schema;

std::span<const std::string_view> readNames(std::string_view what, capnp::List<capnp::Text>::Reader names,
                                            Vec<std::string_view>& list) {
  checkCount(what, names.size(), kMaxLsps);
  list.clear();
  for (const capnp::Text::Reader name : names) list.push_back(viewOf(name));
  return list;
}

double orElse(double value, double fallback) { return std::isnan(value) ? fallback : value; }

}  // namespace

std::span<const SiteSpec> readSites(capnp::List<schema::Site>::Reader sites, Vec<SiteSpec>& list) {
  checkCount("sites", sites.size(), kMaxNodes);
  list.clear();
  for (const auto site : sites) {
    checkKnown({"sites", list.size(), viewOf(site.getNode())}, site);
    list.push_back({viewOf(site.getNode()), site.getIngress(), site.getEgress()});
  }
  return list;
}

MessageUpdate::MessageUpdate(Memory& memory, schema::Update::Reader update)
    : lsps_(update.getSet().getLsps()), buffers_(memory), classes_(memory), demands_(memory), vpns_(memory) {
  checkKnown({"the update", Place::kAlone, ""}, update);
  checkKnown({"set", Place::kAlone, ""}, update.getSet());
  const auto nodes = update.getSet().getNodes();
  const auto links = update.getSet().getLinks();
  checkCount("nodes", nodes.size(), kMaxNodes);
  checkCount("links", links.size(), kMaxLinks);
  for (const auto node : nodes) {
    const Place place{"nodes", buffers_.nodes.size(), viewOf(node.getName())};
    checkKnown(place, node);
    buffers_.nodes.push_back({viewOf(node.getName()),
                              node.getPseudonode(),
                              node.getOverload(),
                              node.getExplicitNull(),
                              {node.getFirstLabel(), node.getLabelCount()},
                              parseAddress(place, "address", viewOf(node.getAddress()))});
  }
  for (const auto link : links) {
    const Place place{"links", buffers_.links.size(), viewOf(link.getName())};
    checkKnown(place, link);
    if (link.getAdvertisedBy() > schema::Link::Ends::B) throw InputError(place, "unknown advertisedBy");
    buffers_.links.push_back({viewOf(link.getName()), viewOf(link.getA()), viewOf(link.getB()), link.getCapacity(),
                              orElse(link.getReverseCapacity(), link.getCapacity()), link.getMetric(),
                              orElse(link.getReverseMetric(), link.getMetric()),
                              readNames("srlgs", link.getSrlgs(), buffers_.newList()), link.getAdminGroups(),
                              link.getAdvertisedBy() != schema::Link::Ends::BOTH, false, link.getCost(),
                              link.getUtilization()});
    buffers_.links.back().aAddress = parseAddress(place, "aAddress", viewOf(link.getAAddress()));
    buffers_.links.back().bAddress = parseAddress(place, "bAddress", viewOf(link.getBAddress()));
  }
  topology = {update.getReplace(), buffers_.nodes, buffers_.links,
              readNames("removeNodes", update.getRemoveNodes(), buffers_.newList()),
              readNames("removeLinks", update.getRemoveLinks(), buffers_.newList())};
  hoses = readSites(update.getSet().getHoses(), buffers_.hoses);
  removeLsps = readNames("removeLsps", update.getRemoveLsps(), buffers_.newList());
  removeHoses = readNames("removeHoses", update.getRemoveHoses(), buffers_.newList());
  readBrief(update);
}

void MessageUpdate::readBrief(schema::Update::Reader update) {
  const auto classes = update.getSet().getClasses();
  const auto vpns = update.getSet().getVpns();
  checkCount("classes", classes.size(), kMaxClasses);
  checkCount("vpns", vpns.size(), kMaxDesignDemands);
  for (const auto in : classes) {
    const Place place{"classes", classes_.size(), viewOf(in.getName())};
    checkKnown(place, in);
    if (in.getKind() > schema::TrafficClass::Kind::ASSURED) throw InputError(place, "unknown kind");
    classes_.push_back(
        {place.name,
         {static_cast<TrafficClass::Kind>(in.getKind()), in.getPeakRate(), in.getBlocking(), in.getRetry(),
          in.getActivity(), in.getBurst(), in.getBuffer(), in.getLoss(), in.getMaxHops()}});
  }
  std::size_t total = 0;
  for (const auto vpn : vpns) total += vpn.getDemands().size();
  checkCount("demands", total, kMaxDesignDemands);
  demands_.reserve(total);
  for (const auto vpn : vpns) {
    const Place place{"vpns", vpns_.size(), viewOf(vpn.getName())};
    checkKnown(place, vpn);
    if (vpn.getConnection() > schema::DesignVpn::Connection::SHARED_BROADCAST)
      throw InputError(place, "unknown connection");
    for (const auto in : vpn.getDemands()) {
      checkKnown(place, in);
      demands_.push_back({viewOf(in.getFrom()), viewOf(in.getTo()), in.getBandwidth(), in.getErlangs(),
                          viewOf(in.getClass()), viewOf(in.getPeriod())});
    }
    vpns_.push_back(
        {place.name, static_cast<Connection>(vpn.getConnection()), std::span(demands_).last(vpn.getDemands().size())});
  }
  brief = {classes_, vpns_, readNames("removeVpns", update.getRemoveVpns(), buffers_.newList())};
}

LspSpec MessageUpdate::lsp(std::size_t index) {
  const auto lsp = lsps_[static_cast<unsigned>(index)];
  checkKnown({"lsps", index, viewOf(lsp.getName())}, lsp);
  return {viewOf(lsp.getName()),
          viewOf(lsp.getFrom()),
          viewOf(lsp.getTo()),
          lsp.getBandwidth(),
          readNames("path", lsp.getPath(), buffers_.path),
          orElse(lsp.getRevenue(), lsp.getBandwidth()),
          {lsp.getIncludeAny(), lsp.getIncludeAll(), lsp.getExcludeAny()},
          viewOf(lsp.getPrefix())};
}

}  // namespace swb
