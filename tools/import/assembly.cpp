#include "tools/import/assembly.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "tools/import/risks.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;

template <class Item>
capnp::Orphan<capnp::List<Item>> lengthened(capnp::MessageBuilder& message, capnp::Orphan<capnp::List<Item>> list,
                                            std::size_t more) {
  const auto count = static_cast<unsigned>(more);
  if (list == nullptr) return message.getOrphanage().newOrphan<capnp::List<Item>>(count);
  list.truncate(list.getReader().size() + count);
  return list;
}

/// Names the items that have none, clear of all that have.
class Namer {
 public:
  template <class Earlier, class Items>
  Namer(Earlier earlier, const Items& items) {
    for (const auto item : earlier) taken_.emplace(item.getName());
    for (const auto& item : items) taken_.insert(item.name);
  }

  std::string nameOf(const std::string& own, const std::string& from, const char* joint, const std::string& to) {
    if (!own.empty()) return own;
    const std::string stem = from + joint + to;
    for (unsigned& count = counts_[stem];;) {
      std::string name = ++count == 1 ? stem : fmt::format("{} #{}", stem, count);
      if (taken_.insert(name).second) return name;
    }
  }

 private:
  std::set<std::string> taken_;
  std::map<std::string, unsigned> counts_;
};

// With its size, so that a NUL in it is refused, not taken for its end.
capnp::Text::Reader textOf(const std::string& text) { return {text.c_str(), text.size()}; }

}  // namespace

Assembly::Assembly(std::optional<double> capacity, const Warn& warn)
    : capacity_(capacity), warn_(warn), network_(message_.initRoot<schema::Network>()) {}

void Assembly::start(const NetworkFile& file) {
  message_.setRoot(MessageView<schema::Update>(file.update()).root().getSet());
  network_ = message_.getRoot<schema::Network>();
  places_ = file.places();
  for (auto link : network_.getLinks()) {
    if (capacity_ && std::isnan(link.getCapacity())) link.setCapacity(*capacity_);
  }
}

Sketch Assembly::startSketch() const {
  Sketch sketch;
  for (const auto node : network().getNodes()) sketch.knownNodes.emplace_back(node.getName());
  return sketch;
}

template <class Items>
void Assembly::notePlaces(const char* list, const Items& items) {
  std::vector<NetworkFile::Place>& places = places_.items[list];
  for (const auto& item : items) places.push_back({static_cast<uint32_t>(places_.files.size() - 1), item.spot.line});
}

void Assembly::add(const Sketch& sketch, const std::string& file) {
  places_.files.push_back(file);
  unsigned at = network().getNodes().size();
  network_.adoptNodes(lengthened(message_, network_.disownNodes(), sketch.nodes.size()));
  for (const Sketch::Node& node : sketch.nodes) {
    auto out = network_.getNodes()[at++];
    out.setName(textOf(node.name));
    out.setPseudonode(node.pseudonode);
    if (!node.address.empty()) out.setAddress(textOf(node.address));
    if (!node.x || !node.y) continue;
    out.setX(*node.x);
    out.setY(*node.y);
  }
  notePlaces("nodes", sketch.nodes);
  addLinks(sketch.links);
  addLsps(sketch.lsps);
  if (sketch.sites.empty()) return;
  at = network().getHoses().size();
  network_.adoptHoses(lengthened(message_, network_.disownHoses(), sketch.sites.size()));
  for (const Sketch::Site& site : sketch.sites) {
    auto out = network_.getHoses()[at++];
    out.setNode(textOf(site.node));
    out.setIngress(site.ingress);
    out.setEgress(site.egress);
  }
  notePlaces("hoses", sketch.sites);
}

// Files for two regions may both list a link between them, which would then be its own backup.
void Assembly::warnOfRepeats(const std::vector<Sketch::Link>& links) const {
  if (links.empty()) return;
  using Ends = std::pair<std::string_view, std::string_view>;
  std::set<Ends> joined;
  for (const auto link : network().getLinks()) joined.insert(std::minmax({view(link.getA()), view(link.getB())}));
  for (const Sketch::Link& link : links) {
    if (!joined.contains(std::minmax<std::string_view>({link.a, link.b}))) continue;
    return warn_(link.spot.says(
        fmt::format(R"(an earlier file joins "{}" and "{}" too, and this is taken as a second link)", link.a, link.b)));
  }
}

void Assembly::addLinks(const std::vector<Sketch::Link>& links) {
  warnOfRepeats(links);
  const auto lacks = [](const Sketch::Link& link) { return !link.forward.capacity || !link.reverse.capacity; };
  if (const auto first = std::ranges::find_if(links, lacks); first != links.end()) {
    const std::string count = fmt::format("{} of the {} links", std::ranges::count_if(links, lacks), links.size());
    if (!capacity_)
      first->spot.fail(fmt::format("this link has no capacity, as for {}; give them one with --capacity", count));
    if (!std::ranges::all_of(links, lacks)) warn_(first->spot.says(fmt::format("{} get the --capacity", count)));
  }
  // Our own format keeps a group as it is spelt.
  std::map<std::string, std::string> spellings;
  for (const auto link : network().getLinks()) {
    for (const auto group : link.getSrlgs()) spellings.emplace(plainRisk(view(group)), view(group));
  }
  Namer namer(network().getLinks(), links);
  unsigned at = network().getLinks().size();
  network_.adoptLinks(lengthened(message_, network_.disownLinks(), links.size()));
  for (const Sketch::Link& link : links) {
    auto out = network_.getLinks()[at++];
    out.setName(textOf(namer.nameOf(link.name, link.a, "-", link.b)));
    out.setA(textOf(link.a));
    out.setB(textOf(link.b));
    out.setCapacity(link.forward.capacity.value_or(capacity_.value_or(0)));
    const double reverse = link.reverse.capacity.value_or(capacity_.value_or(0));
    if (reverse != out.getCapacity()) out.setReverseCapacity(reverse);
    out.setMetric(link.forward.metric);
    if (link.reverse.metric != link.forward.metric) out.setReverseMetric(link.reverse.metric);
    if (!link.srlgs.empty()) out.initSrlgs(static_cast<unsigned>(link.srlgs.size()));
    for (unsigned i = 0; i < link.srlgs.size(); ++i)
      out.getSrlgs().set(i, textOf(spellings.try_emplace(link.srlgs[i], link.srlgs[i]).first->second));
    out.setAdminGroups(link.adminGroups);
    if (link.onlyAAdvertises) out.setAdvertisedBy(schema::Link::Ends::A);
    if (!link.forward.address.empty()) out.setAAddress(textOf(link.forward.address));
    if (!link.reverse.address.empty()) out.setBAddress(textOf(link.reverse.address));
  }
  notePlaces("links", links);
}

void Assembly::addLsps(const std::vector<Sketch::Lsp>& lsps) {
  Namer namer(network().getLsps(), lsps);
  unsigned at = network().getLsps().size();
  network_.adoptLsps(lengthened(message_, network_.disownLsps(), lsps.size()));
  for (const Sketch::Lsp& lsp : lsps) {
    auto out = network_.getLsps()[at++];
    out.setName(textOf(namer.nameOf(lsp.name, lsp.from, ">", lsp.to)));
    out.setFrom(textOf(lsp.from));
    out.setTo(textOf(lsp.to));
    out.setBandwidth(lsp.bandwidth);
    if (lsp.revenue) out.setRevenue(*lsp.revenue);
    if (!lsp.prefix.empty()) out.setPrefix(textOf(lsp.prefix));
  }
  notePlaces("lsps", lsps);
}

NetworkFile Assembly::finish() && { return {network(), std::move(places_), warn_}; }

}  // namespace swb::tools
