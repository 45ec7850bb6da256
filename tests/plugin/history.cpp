#include "tests/plugin/history.h"

#include <capnp/serialize.h>

#include <cstring>
#include <sstream>

namespace swb::test {
namespace {

namespace api = switchback::schema;

constexpr unsigned kLspNames = 16;
constexpr unsigned kVpnNames = 6;

std::string lspName(unsigned index) { return "lsp" + std::to_string(index); }
std::string vpnName(unsigned index) { return "vpn" + std::to_string(index); }

template <class... Parts>
std::string joined(const Parts&... parts) {
  std::ostringstream out;
  out.precision(17);
  ((out << parts << '|'), ...);
  return out.str();
}

std::string told(const swb_lsp_status& s) {
  return joined(s.state, s.binding_label, s.reason, s.link, s.from, s.failure, s.missing, s.bandwidth);
}
std::string told(const swb_vpn_status& s) { return joined(s.state, s.reason, s.link, s.router, s.failure, s.fraction); }
std::string told(const switchback::Message& message) {
  return {reinterpret_cast<const char*>(message.bytes().data()), message.bytes().size()};
}

template <class Call>
std::string attempt(const Call& call) {
  try {
    return call();
  } catch (const switchback::Error& error) {
    return joined(error.status() == SWB_ERR_INTERNAL ? "internal error" : "error", error.status(), error.what());
  }
}

template <class Call>
Step stepOf(Call call) {
  return [call](switchback::Engine& engine) { return attempt([&] { return call(engine); }); };
}

std::string eventsOf(switchback::Engine& engine) {
  std::string text;
  for (swb_event event = engine.nextEvent(); event.type != SWB_EVENT_NONE; event = engine.nextEvent())
    text += joined(event.status == SWB_ERR_INTERNAL ? "internal error" : "event", event.type, event.name, event.text);
  return text;
}

std::string planWith(switchback::Engine& engine, const swb_plan_options* options) {
  const swb_event event = options != nullptr ? engine.plan(*options) : engine.plan();
  return joined(event.revenue, event.upper_bound, event.carried, event.moved, event.theta, eventsOf(engine));
}

std::string cancelPlan(switchback::Engine& engine) {
  if (swb_plan(engine.get(), nullptr) != SWB_OK) return swb_last_error(engine.get());
  engine.cancel();
  engine.runJob();
  return eventsOf(engine);
}

std::string admitOn(switchback::Engine& engine, swb_lsp lsp, const Names& path) {
  std::vector<const char*> links;
  for (const std::string& link : path) links.push_back(link.c_str());
  lsp.path = links.data();
  lsp.path_count = links.size();
  return told(engine.admit(lsp));
}

}  // namespace

Words wordsOf(switchback::Bytes bytes) {
  Words words(bytes.size() / 8);
  std::memcpy(words.data(), bytes.data(), bytes.size());
  return words;
}

swb_plan_options History::Choices::get() const {
  swb_plan_options options = plan;
  options.hose = hose ? &*hose : nullptr;
  options.design = design ? &*design : nullptr;
  return options;
}

History::History(std::uint64_t seed, Kind kind) : dice_(seed), kind_(kind), routers_(dice_.between(4, 6)) {
  const auto letter = [&](unsigned index) { return static_cast<char>('A' + index % routers_); };
  for (unsigned i = 0; i < routers_; ++i) links_.push_back({letter(i), letter(i + 1)});
  for (unsigned chords = dice_.between(1, 4); chords > 0; --chords) {
    const unsigned from = dice_.below(routers_);
    links_.push_back(std::string{letter(from), letter(from + dice_.between(1, routers_ - 1))} + std::to_string(chords));
  }
  if (dice_.oneIn(3)) links_.insert(links_.end(), {"AZ", "CZ", "DZ"});
  chooseOptions();
}

void History::chooseOptions() {
  options_ = {};
  swb_plan_options& plan = options_.plan;
  for (const auto& [odds, flag] :
       {std::pair(2, SWB_PLAN_NODE_FAILURES), std::pair(8, SWB_PLAN_STRICT), std::pair(4, SWB_PLAN_ONE_WAY_FAILURES),
        std::pair(3, SWB_PLAN_SPLIT), std::pair(4, SWB_PLAN_ROUTE_PRIMARIES), std::pair(6, SWB_PLAN_UNPROTECTED_BOUND),
        std::pair(6, SWB_PLAN_FROM_SCRATCH), std::pair(8, SWB_PLAN_KEEP_CARRIED)}) {
    plan.flags |= maybe(odds, flag);
  }
  plan.scheme = dice_.oneIn(3) ? 0 : dice_.below(6);
  plan.k = dice_.below(4);
  plan.max_hops = maybe(5, 3);
  if (kind_ == Kind::split)
    plan.flags = (plan.flags & SWB_PLAN_NODE_FAILURES) | SWB_PLAN_SPLIT | maybe(2, SWB_PLAN_FROM_SCRATCH);
  const bool splits = (plan.flags & SWB_PLAN_SPLIT) != 0;
  plan.effort = splits || dice_.oneIn(8) ? 2 : 1;
  plan.method = splits ? 0 : maybe(6, dice_.between(1, 2));
  if (kind_ == Kind::hose || kind_ == Kind::trees || (kind_ == Kind::any && !dice_.oneIn(4))) chooseHoseOptions();
  if (kind_ == Kind::design || (kind_ == Kind::any && dice_.oneIn(2))) chooseDesignOptions();
}

void History::chooseHoseOptions() {
  swb_hose_options& hose = options_.hose.emplace(make<swb_hose_options>());
  const bool trees = kind_ == Kind::trees || (kind_ == Kind::any && dice_.oneIn(2));
  hose.policy = trees ? dice_.between(SWB_POLICY_TREE, SWB_POLICY_TREE_C) : dice_.below(2);
  hose.flags = trees ? 0 : maybe(6, SWB_HOSE_UNPROTECTED);
  const bool linksOnly = hose.flags == 0 && (options_.plan.flags & SWB_PLAN_NODE_FAILURES) == 0;
  hose.method = linksOnly ? dice_.below(6) : maybe(2, SWB_HOSE_METHOD_SHORTEST);
  hose.max_paths = dice_.below(4);
  hose.gap = 0.5;
  if ((options_.plan.flags & SWB_PLAN_STRICT) != 0) hose.flags = 0;
}

void History::chooseDesignOptions() {
  swb_design_options& design = options_.design.emplace(make<swb_design_options>());
  design.flags = (options_.plan.flags & SWB_PLAN_STRICT) != 0 || !dice_.oneIn(3) ? SWB_DESIGN_PROTECT : 0;
  for (const auto flag : {SWB_DESIGN_EXACT, SWB_DESIGN_NO_AGGREGATION, SWB_DESIGN_FULL_MESH, SWB_DESIGN_HAS_EXTRA_HOPS})
    design.flags |= maybe(5, flag);
  design.method = maybe(2, dice_.between(1, 4));
  design.candidates = design.method == 0 ? maybe(4, 3) : 0;
  design.extra_hops = 1;
}

History::Wanted History::wanted() {
  const unsigned from = dice_.below(routers_);
  const unsigned hops = dice_.between(1, routers_ - 1);
  Wanted lsp{lspName(dice_.below(kLspNames)),
             links_[from].substr(0, 1),
             links_[(from + hops) % routers_].substr(0, 1),
             dice_.oneIn(2) ? 10 : dice_.below(600) / 10.0,
             {},
             dice_.oneIn(3) ? "198.51.100." + std::to_string(64 * dice_.below(2)) + "/26" : "",
             dice_.oneIn(6) ? 1U : 0U};
  if (kind_ == Kind::split) lsp.bandwidth *= 3;
  if (dice_.oneIn(2)) return lsp;
  for (unsigned i = 0; i < hops; ++i) lsp.path.push_back(links_[(from + i) % routers_]);
  return lsp;
}

void History::setNode(const std::string& name, api::Node::Builder out) {
  out.setName(name);
  out.setPseudonode(name == "Z");
  out.setOverload(name != "Z" && dice_.oneIn(12));
  out.setExplicitNull(dice_.oneIn(4));
  if (dice_.oneIn(2)) return;
  // A small block is soon circled, and may run out.
  out.setFirstLabel(100 + 10 * dice_.below(3));
  out.setLabelCount(kind_ == Kind::lsps ? dice_.between(6, 40) : dice_.between(100, 200));
}

void History::setLink(const std::string& name, api::Link::Builder out) {
  out.setName(name);
  out.setA(name.substr(0, 1));
  out.setB(name.substr(1, 1));
  out.setCapacity(dice_.oneIn(2) ? 100 : dice_.between(40, 200));
  if (dice_.oneIn(5)) out.setReverseCapacity(dice_.between(40, 200));
  out.setMetric(dice_.between(1, 2));
  out.setCost(dice_.between(1, 3));
  out.setAdminGroups(dice_.oneIn(6) ? 1 : 0);
  if (dice_.oneIn(4)) out.initSrlgs(1).set(0, dice_.oneIn(2) ? "duct" : "bridge");
  if (dice_.oneIn(25)) out.setAdvertisedBy(api::Link::Ends::A);
}

void History::setLsps(unsigned count, Update out) {
  const unsigned first = dice_.below(kLspNames);
  auto lsps = out.getSet().initLsps(count);
  for (unsigned i = 0; i < count; ++i) {
    const Wanted lsp = wanted();
    lsps[i].setName(lspName((first + i) % kLspNames));
    lsps[i].setFrom(lsp.from);
    lsps[i].setTo(lsp.to);
    lsps[i].setBandwidth(lsp.bandwidth);
    if (dice_.oneIn(3)) lsps[i].setRevenue(dice_.below(100));
    lsps[i].setPrefix(lsp.prefix);
    lsps[i].setExcludeAny(lsp.excludeAny);
    auto path = lsps[i].initPath(static_cast<unsigned>(lsp.path.size()));
    for (unsigned j = 0; j < path.size(); ++j) path.set(j, lsp.path[j]);
  }
}

void History::setHoses(Update out) {
  auto hoses = out.getSet().initHoses(dice_.between(3, 4));
  for (unsigned i = 0; i < hoses.size(); ++i) {
    hoses[i].setNode(links_[i].substr(0, 1));
    hoses[i].setIngress(dice_.below(8));
    hoses[i].setEgress(dice_.between(1, 8));
  }
}

void History::setDesign(Update out) {
  auto voice = out.getSet().initClasses(1)[0];
  voice.setName("voice");
  voice.setKind(dice_.oneIn(2) ? api::TrafficClass::Kind::PREMIUM : api::TrafficClass::Kind::ASSURED);
  if (voice.getKind() == api::TrafficClass::Kind::ASSURED) {
    voice.setActivity(0.4);
    voice.setBurst(0.3);
    voice.setBuffer(2);
    voice.setLoss(1e-4);
  }
  voice.setPeakRate(0.5);
  voice.setBlocking(0.01);
  auto vpns = out.getSet().initVpns(dice_.between(1, 3));
  for (unsigned i = 0; i < vpns.size(); ++i) {
    vpns[i].setName("designed" + std::to_string(i));
    vpns[i].setConnection(static_cast<api::DesignVpn::Connection>(dice_.oneIn(2) ? 0 : dice_.below(4)));
    const unsigned root = dice_.below(routers_);
    const bool calls = dice_.oneIn(3);
    auto demands = vpns[i].initDemands(dice_.between(1, 3));
    for (unsigned j = 0; j < demands.size(); ++j) {
      demands[j].setFrom(links_[(root + j + 1) % routers_].substr(0, 1));
      demands[j].setTo(links_[root].substr(0, 1));
      if (dice_.oneIn(3)) demands[j].setPeriod(dice_.oneIn(2) ? "day" : "night");
      if (calls) demands[j].setClass("voice");
      calls ? demands[j].setErlangs(dice_.between(1, 9)) : demands[j].setBandwidth(dice_.oneIn(9) ? 500 : 7.3);
    }
  }
}

void History::describe(Update out) {
  out.setReplace(true);
  auto nodes = out.getSet().initNodes(routers_ + 1);
  for (unsigned i = 0; i < nodes.size(); ++i) setNode(i < routers_ ? links_[i].substr(0, 1) : "Z", nodes[i]);
  auto links = out.getSet().initLinks(static_cast<unsigned>(links_.size()));
  for (unsigned i = 0; i < links.size(); ++i) setLink(links_[i], links[i]);
  setLsps(dice_.between(4, 10), out);
  if (!dice_.oneIn(3)) setHoses(out);
  if (kind_ == Kind::design || kind_ == Kind::any) setDesign(out);
}

void History::change(Update out) {
  switch (dice_.below(9)) {
    case 0:
      return out.initRemoveLinks(1).set(0, links_[dice_.below(links_.size())]);
    case 1:
      return dice_.oneIn(2) ? out.initRemoveNodes(1).set(0, router()) : describe(out);
    case 2:
      return setNode(router(), out.getSet().initNodes(1)[0]);
    case 3:
      return setLink(links_[dice_.below(links_.size())], out.getSet().initLinks(1)[0]);
    case 4:
      return setHoses(out);
    case 5:
      return setDesign(out);
    case 6:
      return out.initRemoveLsps(1).set(0, lspName(dice_.below(kLspNames)));
    default:
      return setLsps(2, out);
  }
}

Step History::update(void (History::*fill)(Update)) {
  capnp::MallocMessageBuilder builder;
  (this->*fill)(builder.initRoot<api::Update>());
  const auto flat = capnp::messageToFlatArray(builder);
  return stepOf([words = wordsOf(std::as_bytes(std::span(flat.begin(), flat.size())))](switchback::Engine& engine) {
    engine.update(bytesOf(words));
    return std::string();
  });
}

Step History::admitLsp() {
  const bool removes = dice_.oneIn(3);
  return stepOf([removes, wish = wanted()](switchback::Engine& engine) {
    if (removes) return engine.removeLsp(wish.name.c_str()), std::string();
    auto lsp = make<swb_lsp>();
    lsp.name = wish.name.c_str();
    lsp.from = wish.from.c_str();
    lsp.to = wish.to.c_str();
    lsp.bandwidth = wish.bandwidth / 2;
    lsp.prefix = wish.prefix.c_str();
    lsp.exclude_any = wish.excludeAny;
    return admitOn(engine, lsp, wish.path);
  });
}

Step History::admitVpn() {
  const std::string name = vpnName(dice_.below(kVpnNames));
  if (dice_.oneIn(5)) return stepOf([name](switchback::Engine& e) { return e.removeVpn(name.c_str()), std::string(); });
  Names routers;
  for (unsigned i = 0; i < 4; ++i) routers.push_back(links_[i].substr(0, 1));
  dice_.shuffle(routers);
  routers.resize(dice_.between(2, 3));
  return stepOf([name, routers, rate = dice_.between(1, 150) / 7.0](switchback::Engine& engine) {
    std::vector<swb_site> sites;
    for (const std::string& node : routers) sites.push_back({sizeof(swb_site), node.c_str(), rate, rate / 2});
    return told(engine.admit(swb_vpn{sizeof(swb_vpn), name.c_str(), sites.data(), sites.size(), 0}));
  });
}

Step History::setDown() {
  std::vector<std::pair<std::string, std::string>> down(dice_.below(3));
  for (auto& [link, neighbor] : down) {
    link = links_[dice_.below(links_.size())];
    if (dice_.oneIn(2)) neighbor = router();
  }
  return stepOf([down](switchback::Engine& engine) {
    std::vector<swb_hop> hops;
    hops.reserve(down.size());
    for (const auto& [link, neighbor] : down)
      hops.push_back({sizeof(swb_hop), link.c_str(), neighbor.empty() ? nullptr : neighbor.c_str()});
    engine.setDownHops(hops);
    return std::string();
  });
}

Step History::replan() const {
  return stepOf([options = options_](switchback::Engine& engine) {
    const swb_plan_options all = options.get();
    return planWith(engine, &all);
  });
}

Step History::next() {
  if (++steps_ <= 2) return steps_ == 1 ? update(&History::describe) : replan();
  const unsigned roll = dice_.below(24);
  if (roll == 0) return setDown();
  if (roll <= 2) return update(&History::change);
  if (roll == 3) chooseOptions();
  if (roll <= 4) return replan();
  if (roll <= 7) return stepOf([](switchback::Engine& engine) { return planWith(engine, nullptr); });
  if (roll == 8) return stepOf(cancelPlan);
  return options_.hose && dice_.oneIn(2) ? admitVpn() : admitLsp();
}

Names History::view(switchback::Engine& engine) const {
  Names view{attempt([&] { return told(engine.exportPlan()); })};
  for (unsigned i = 0; i < routers_; ++i)
    view.push_back(attempt([&] { return told(engine.exportTable(links_[i].substr(0, 1).c_str())); }));
  auto lsp = make<swb_lsp_status>();
  for (unsigned i = 0; i < kLspNames; ++i) {
    if (swb_get_lsp(engine.get(), lspName(i).c_str(), &lsp) == SWB_OK) view.push_back(lspName(i) + told(lsp));
  }
  auto vpn = make<swb_vpn_status>();
  for (unsigned i = 0; i < kVpnNames; ++i) {
    if (swb_get_vpn(engine.get(), vpnName(i).c_str(), &vpn) == SWB_OK) view.push_back(vpnName(i) + told(vpn));
  }
  for (const std::string& link : links_) {
    for (const int side : {0, 1}) {
      const std::string from = link.substr(side, 1);
      const std::string to = link.substr(1 - side, 1);
      auto probe = make<swb_lsp>();
      probe.name = "probe";
      probe.from = from.c_str();
      probe.to = to.c_str();
      probe.bandwidth = 1e9;
      view.push_back(attempt([&] { return admitOn(engine, probe, {link}); }));
    }
  }
  return view;
}

}  // namespace swb::test
