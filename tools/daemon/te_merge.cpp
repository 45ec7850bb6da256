#include "tools/daemon/te_merge.h"

#include <algorithm>
#include <cmath>

namespace swb::daemon {
namespace {

using LinkReader = switchback::schema::Link::Reader;
using RouterPair = std::pair<std::string, std::string>;

double orElse(double value, double otherwise) { return std::isnan(value) ? otherwise : value; }

TeLink teLinkOf(LinkReader link) {
  return {{link.getA(), "", link.getAAddress(), link.getCapacity(), link.getMetric()},
          {link.getB(), "", link.getBAddress(), orElse(link.getReverseCapacity(), link.getCapacity()),
           orElse(link.getReverseMetric(), link.getMetric())},
          tools::strings(link.getSrlgs()),
          link.getAdminGroups()};
}

/// A link that has a name, and that FRR may show.
struct NamedLink {
  std::string a;
  std::string b;
  std::string aAddress{};
  std::string bAddress{};
  std::optional<LinkReader> stated{};
  std::optional<TeLink> last{};  // these two run from a to b
  std::optional<TeLink> now{};
};

class TeMerger {
 public:
  explicit TeMerger(const TeSources& sources) : in_(sources) {}

  TeMerge run() {
    gatherStated();
    gatherApplied();
    gatherNextHops();
    for (auto& [name, link] : links_) findAddresses(name, link);
    out_.doubt = in_.frr.trouble;
    if (out_.doubt.empty()) match();
    if (out_.doubt.empty()) checkCoverage();
    std::erase_if(links_, [&](const auto& each) {
      const NamedLink& link = each.second;
      return !link.stated && !link.now && (!link.last || (in_.forget && out_.doubt.empty()));
    });
    for (const auto& [name, link] : links_) {
      if (link.now || !out_.doubt.empty()) continue;
      out_.down.insert({{link.a, {name, link.b}}, {link.b, {name, link.a}}});
      out_.warnings.insert(fmt::format(R"(FRR does not show link "{}" from both ends, so it counts as down)", name));
    }
    out_.network = Frozen<switchback::schema::Network>::build([&](auto network) { write(network); });
    return std::move(out_);
  }

 private:
  [[nodiscard]] bool joinsRouters(const std::string& a, const std::string& b) const {
    return a != b && routers_.contains(a) && routers_.contains(b);
  }

  /// Whether it has been heard, and has no such next hop.
  [[nodiscard]] bool denies(const std::string& router, const Hop& hop) const {
    const auto own = in_.nextHops.find(router);
    return own != in_.nextHops.end() && !own->second.contains(hop);
  }

  [[nodiscard]] std::string addressOf(const std::string& router, const Hop& hop) const {
    return in_.nextHops.contains(router) && !denies(router, hop) ? in_.nextHops.at(router).at(hop) : "";
  }

  void gatherStated() {
    for (const auto node : in_.file.getNodes()) {
      if (node.getPseudonode()) continue;
      routers_.emplace(node.getName());
      owners_.emplace(node.getAddress(), node.getName());
    }
    for (const auto link : in_.held.getLinks()) taken_.emplace(link.getName());
    for (const auto link : in_.applied.getLinks()) taken_.erase(link.getName());
    for (const auto link : in_.file.getLinks()) {
      taken_.emplace(link.getName());
      if (joinsRouters(link.getA(), link.getB()) && link.getAdvertisedBy() == switchback::schema::Link::Ends::BOTH) {
        links_.emplace(link.getName(),
                       NamedLink{link.getA(), link.getB(), link.getAAddress(), link.getBAddress(), link});
      } else {
        unfollowed_.push_back(link);
      }
    }
  }

  void gatherApplied() {
    for (const auto link : in_.applied.getLinks()) {
      const std::string name = link.getName();
      const std::string a = link.getA();
      const std::string b = link.getB();
      if (!taken_.contains(name) && joinsRouters(a, b) && !denies(a, {name, b}) && !denies(b, {name, a}))
        links_.emplace(name, NamedLink{a, b});
      const auto found = links_.find(name);
      if (found != links_.end() && found->second.a == a && found->second.b == b) found->second.last = teLinkOf(link);
    }
  }

  // A plan over a link that a router cannot send on would hold up every table.
  void gatherNextHops() {
    for (const auto& [router, hops] : in_.nextHops) {
      for (const auto& [hop, address] : hops) {
        const bool agreed = !addressOf(hop.neighbor, {hop.link, router}).empty();
        if (agreed && !taken_.contains(hop.link) && joinsRouters(router, hop.neighbor))
          links_.emplace(hop.link, NamedLink{router, hop.neighbor});
      }
    }
  }

  void findAddresses(const std::string& name, NamedLink& link) {
    if (link.aAddress.empty()) link.aAddress = addressOf(link.b, {name, link.a});
    if (link.bAddress.empty()) link.bAddress = addressOf(link.a, {name, link.b});
    if (link.aAddress.empty() && link.last) link.aAddress = link.last->a.address;
    if (link.bAddress.empty() && link.last) link.bAddress = link.last->b.address;
    owners_.insert({{link.aAddress, link.a}, {link.bAddress, link.b}});
  }

  /// Our name for each of FRR's routers: by its id, its name, or the address of any of its links.
  [[nodiscard]] std::map<std::string, std::string> nameRouters() const {
    std::map<std::string, std::string> names;
    const auto byAddress = [&](const TeLink::End& end, const std::string& address) {
      if (!address.empty() && owners_.contains(address)) names.emplace(end.router, owners_.at(address));
    };
    const auto forEachEnd = [&](const auto& visit) {
      for (const TeLink& link : in_.frr.links) {
        visit(link.a);
        visit(link.b);
      }
    };
    forEachEnd([&](const TeLink::End& end) {
      byAddress(end, end.routerId);
      if (routers_.contains(end.router)) names.emplace(end.router, end.router);
    });
    forEachEnd([&](const TeLink::End& end) { byAddress(end, end.address); });
    return names;
  }

  // Taking one parallel link for another would hide a failure, so a match must be the only one for both.
  void match() {
    std::map<std::string, std::string> names = nameRouters();
    std::multimap<RouterPair, NamedLink*> between;
    for (auto& [name, link] : links_) between.emplace(std::minmax(link.a, link.b), &link);
    const auto fits = [](const std::string& x, const std::string& y) { return x.empty() || y.empty() || x == y; };
    std::map<NamedLink*, int> claims;
    for (const TeLink& shown : in_.frr.links) {
      std::vector<std::pair<NamedLink*, TeLink>> found;
      for (auto [at, end] = between.equal_range(std::minmax(names[shown.a.router], names[shown.b.router])); at != end;
           ++at) {
        NamedLink& link = *at->second;
        TeLink turned = shown;
        if (names[shown.a.router] != link.a) std::swap(turned.a, turned.b);
        if (!fits(turned.a.address, link.aAddress) || !fits(turned.b.address, link.bAddress)) continue;
        ++claims[&link];
        if (link.stated || (turned.a.capacity && turned.b.capacity)) found.emplace_back(&link, turned);
      }
      if (found.size() == 1) {
        found[0].first->now = found[0].second;
        continue;
      }
      out_.warnings.insert(fmt::format(
          "FRR's link from {} at {} to {} at {} is not used: {}", shown.a.router, shown.a.address, shown.b.router,
          shown.b.address,
          found.empty() ? "it needs a link in the network file, or a capacity and a next hop of one name at both ends"
                        : "several links fit it, so give them their addresses"));
    }
    for (const auto& [link, count] : claims) {
      if (count > 1) link->now.reset();
    }
  }

  // An FRR that has just started, or is cut off, knows little. That is no reason to plan round most of the network.
  void checkCoverage() {
    std::set<std::string> linked;
    std::set<std::string> shown;
    for (const auto& [name, link] : links_) {
      if (link.stated || link.last || link.now) linked.insert({link.a, link.b});
      if (link.now) shown.insert({link.a, link.b});
    }
    if (!shown.empty() && 2 * shown.size() >= linked.size()) return;
    out_.doubt = fmt::format("FRR's TE database has links of only {} of the {} routers", shown.size(), routers_.size());
    for (auto& [name, link] : links_) link.now.reset();
  }

  void write(switchback::schema::Network::Builder out) const {
    out.setNodes(in_.file.getNodes());
    out.setLsps(in_.file.getLsps());
    out.setHoses(in_.file.getHoses());
    out.setVpns(in_.file.getVpns());
    out.setClasses(in_.file.getClasses());
    auto list = out.initLinks(countOf(unfollowed_) + countOf(links_));
    unsigned next = 0;
    for (const LinkReader link : unfollowed_) list.setWithCaveats(next++, link);
    for (const auto& [name, link] : links_) {
      if (link.stated) list.setWithCaveats(next, *link.stated);
      if (link.now || link.last) writeLink(name, link, list[next]);
      ++next;
    }
  }

  static void writeLink(const std::string& name, const NamedLink& link, switchback::schema::Link::Builder out) {
    const TeLink& shown = link.now ? *link.now : *link.last;
    TeLink stated = link.stated ? teLinkOf(*link.stated) : shown;
    if (!link.stated) {
      out.setName(name);
      out.setA(link.a);
      out.setB(link.b);
      out.setAAddress(shown.a.address);
      out.setBAddress(shown.b.address);
    }
    // The file's capacity may leave room for other traffic, which FRR does not know of.
    const auto least = [](const TeLink::End& x, const TeLink::End& y) {
      return std::min(*x.capacity, y.capacity.value_or(INFINITY));
    };
    // What is the same must stay the same bytes, or it would cost a new plan.
    out.setCapacity(least(stated.a, shown.a));
    if (orElse(out.getReverseCapacity(), out.getCapacity()) != least(stated.b, shown.b))
      out.setReverseCapacity(least(stated.b, shown.b));
    out.setMetric(shown.a.metric);
    if (orElse(out.getReverseMetric(), out.getMetric()) != shown.b.metric) out.setReverseMetric(shown.b.metric);
    out.setAdminGroups(stated.adminGroups | shown.adminGroups);
    for (const std::string& group : shown.srlgs) {
      if (std::ranges::count(stated.srlgs, group) == 0) stated.srlgs.push_back(group);
    }
    if (stated.srlgs.size() != out.asReader().getSrlgs().size()) out.initSrlgs(countOf(stated.srlgs));
    for (unsigned i = 0; i < stated.srlgs.size(); ++i) out.getSrlgs().set(i, stated.srlgs[i]);
  }

  const TeSources& in_;
  std::set<std::string> routers_;
  std::map<std::string, std::string> owners_;  // the router that has each address
  std::set<std::string> taken_;                // names that FRR cannot add
  std::vector<LinkReader> unfollowed_;
  std::map<std::string, NamedLink> links_;
  TeMerge out_;
};

}  // namespace

TeMerge mergeTe(const TeSources& sources) { return TeMerger(sources).run(); }

}  // namespace swb::daemon
