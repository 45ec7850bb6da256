#include "tests/system/promises.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "tools/formats/message.h"

namespace swb::test {
namespace {

namespace schema = switchback::schema;
using tools::MessageView;

/// Mbit/s, for sums of doubles.
constexpr double kSlack = 1e-7;

}  // namespace

Promises::Promises(const Cabling& cabling, switchback::Bytes network, switchback::Bytes plan,
                   const std::vector<Words>& tables, const Books& books)
    : cabling_(&cabling), books_(books), used_(cabling.links().size()) {
  const MessageView<schema::Network> described(network);
  const MessageView<schema::Plan> planned(plan);
  listFailures(described.root(), planned.root());
  for (const auto vpn : planned.root().getVpns()) {
    for (const auto site : vpn.getSites())
      vpns_[vpn.getName()][site.getNode()[0]] = {site.getIngress(), site.getEgress()};
  }
  for (const Words& words : tables) {
    const MessageView<schema::RouterTable> table(bytesOf(words));
    const char head = table.root().getRouter()[0];
    for (const auto entry : table.root().getEntries()) {
      if (entry.hasDesigned()) {
        addDesigned(head, entry, described.root(), planned.root());
      } else if (entry.hasSite()) {
        streams_.push_back({entry.hasVpn() ? Kind::onTree : Kind::onHoses, entry.getVpn(), head, entry.getSite()[0],
                            shim::Label{entry.getInLabel()}});
      } else if (entry.getIngress() && entry.hasLsp() && !entry.hasPrefix()) {
        addLsp(head, entry, planned.root());
      }
    }
  }
}

void Promises::listFailures(schema::Network::Reader network, schema::Plan::Reader plan) {
  std::set<std::string> skipped;
  for (const auto link : plan.getSkippedLinks()) skipped.emplace(link.getName());
  std::map<std::string, Breakage> all;
  for (const auto link : network.getLinks()) {
    const std::string name = link.getName();
    if (skipped.contains(name)) continue;
    const Wire forward = cabling_->wireOf(name);
    used_[forward / 2] = true;
    for (const Wire wire : {forward, forward + 1}) {
      const bool reversed = cabling_->sender(wire) != link.getA()[0] && !std::isnan(link.getReverseCapacity());
      if (books_.worst[wire] > (reversed ? link.getReverseCapacity() : link.getCapacity()) + kSlack)
        throw Violation(fmt::format("the ledger has {} on {}", books_.worst[wire], name));
      const char end = cabling_->sender(wire);
      all["link:" + name + (books_.oneWayFailures ? fmt::format(" from {}", end) : "")].wires.push_back(wire);
      for (const auto group : link.getSrlgs()) all["srlg:" + std::string(group)].wires.push_back(wire);
      if (end != 'Z' && !books_.nodeFailures) continue;
      Breakage& node = all[end == 'Z' ? "lan:Z" : fmt::format("node:{}", end)];
      node.wires.insert(node.wires.end(), {wire, wire ^ 1});
      node.router = end;
    }
  }
  for (auto& [name, failure] : all) failures_.emplace_back(std::move(failure)).name = name;
}

void Promises::addLsp(char head, schema::Entry::Reader entry, schema::Plan::Reader plan) {
  for (const auto lsp : plan.getLsps()) {
    if (lsp.getName() != entry.getLsp()) continue;
    char tail = head;
    for (const auto link : lsp.getRoutes()[0].getPath()) tail = link[0] == tail ? link[1] : link[0];
    streams_.push_back({Kind::lsp, lsp.getName(), head, tail, shim::Label{entry.getInLabel()}});
    streams_.back().exposedTo = tools::strings(lsp.getExposedTo());
  }
}

void Promises::addDesigned(char head, schema::Entry::Reader entry, schema::Network::Reader network,
                           schema::Plan::Reader plan) {
  const auto key = entry.getDesigned();
  const auto matches = [&](auto item) {
    return item.getClass() == key.getClass() && item.getPeriod() == key.getPeriod();
  };
  Stream stream{Kind::unicast,
                fmt::format("{} {} {} to {}", key.getVpn().cStr(), key.getClass().cStr(), key.getPeriod().cStr(),
                            entry.getSite().cStr()),
                head,
                entry.getSite()[0],
                shim::Label{entry.getInLabel()},
                key.getPeriod()};
  for (const auto vpn : network.getVpns()) {
    if (vpn.getName() != key.getVpn()) continue;
    if (vpn.getConnection() == schema::DesignVpn::Connection::MERGE) stream.kind = Kind::merge;
    for (const auto demand : vpn.getDemands()) {
      if (matches(demand) && demand.getFrom()[0] == head && demand.getTo() == entry.getSite() &&
          !std::isnan(demand.getBandwidth()))
        stream.demand = demand.getBandwidth();
    }
  }
  for (const auto tree : plan.getDesign().getTrees()) {
    if (tree.getVpn() == key.getVpn() && matches(tree) && tree.getRoot() == entry.getSite() &&
        (!tree.hasLeaf() || tree.getLeaf()[0] == head))
      stream.protectedTree = tree.getProtected();
  }
  streams_.push_back(std::move(stream));
}

bool Promises::uses(const Crossing& crossing) const {
  return !used_.empty() && used_[crossing.first / 2] && used_[crossing.last / 2];
}

// Its pairs take, in a drawn order, all that their sites have left.
bool Promises::askOfVpn(switchback::Engine& planner, const std::string& name, Rates sites, Dice& dice) {
  const std::uint32_t state = planner.vpn(name.c_str()).state;
  std::vector<Stream*> pairs;
  for (Stream& stream : streams_) {
    const bool serves = stream.kind == Kind::onHoses || (stream.kind == Kind::onTree && stream.owner == name);
    if (serves && state != SWB_REJECTED && sites.contains(stream.head) && sites.contains(stream.tail))
      pairs.push_back(&stream);
  }
  dice.shuffle(pairs);
  for (Stream* pair : pairs) {
    const double rate = std::min(sites[pair->head].first, sites[pair->tail].second);
    sites[pair->head].first -= rate;
    sites[pair->tail].second -= rate;
    pair->rate += rate;
    pair->promised = pair->promised || state == SWB_PROTECTED;
  }
  return state == SWB_PROTECTED;
}

unsigned Promises::ask(switchback::Engine& planner, bool trustsDesign, Dice& dice) {
  bool current = false;
  for (Stream& stream : streams_) {
    stream.rate = 0;
    stream.promised = false;
    if (stream.kind != Kind::lsp) continue;
    const swb_lsp_status status = planner.lsp(stream.owner.c_str());
    if (status.state == SWB_PROTECTED && !stream.exposedTo.empty())
      throw Violation(stream.owner + " is both protected and exposed");
    // A split LSP has an ingress entry for each route as well.
    if (shim::Label{status.binding_label} != stream.label) continue;
    stream.rate = status.bandwidth;
    stream.promised = status.state != SWB_UNCONFIRMED;
    current = current || stream.promised;
  }
  for (const auto& [name, sites] : vpns_) current = askOfVpn(planner, name, sites, dice) || current;
  const std::string_view period = dice.oneIn(2) ? "day" : "night";
  for (Stream& stream : streams_) {
    if (stream.kind != Kind::unicast && stream.kind != Kind::merge) continue;
    stream.rate = stream.period.empty() || stream.period == period ? stream.demand : 0;
    stream.promised = stream.protectedTree && current && trustsDesign;
  }
  return static_cast<unsigned>(std::ranges::count(streams_, true, &Stream::promised));
}

void Promises::pass(const Stations& stations, const Stream& stream, const Crossing* came, const shim::Packet& packet,
                    double share, unsigned hops, Spread& spread) const {
  constexpr unsigned kLooping = 60;
  const char at = came == nullptr ? stream.head : came->to[0];
  // Both ends of a link have the same device for it.
  const std::uint32_t device = came == nullptr ? Cabling::kAccess : Cabling::deviceOf(came->last);
  for (const shim::Forwarded& sent : stations[at - 'A'].kernel().forwardEveryWay(packet, device)) {
    if (hops == kLooping || sent.cause == shim::DropCause::Ttl)
      throw Violation(
          fmt::format("packets of \"{}\" from {} to {} loop at {}", stream.owner, stream.head, stream.tail, at));
    if (sent.fate == shim::Fate::Delivered && at == stream.tail) spread.arrived += share * sent.share;
    const Crossing* next = sent.fate == shim::Fate::Sent ? cabling_->find(at, sent) : nullptr;
    if (next == nullptr || cabling_->broken(next->first)) continue;
    spread.wires[next->first] += share * sent.share;
    if (cabling_->broken(next->last)) continue;
    if (next->last != next->first) spread.wires[next->last] += share * sent.share;
    pass(stations, stream, next, sent.packet, share * sent.share, hops + 1, spread);
  }
}

Promises::Spread Promises::send(const Stations& stations, const Stream& stream) const {
  shim::Packet packet{.labels = {{stream.label, 255}}, .destination = Station::kCustomer, .ttl = 255};
  if (stream.kind != Kind::lsp) packet.labels.push_back({Station::kCustomerLabel, 255});
  Spread spread{std::vector<double>(books_.worst.size())};
  pass(stations, stream, nullptr, packet, 1, 0, spread);
  return spread;
}

void Promises::checkNoLoops(const Stations& stations) const {
  for (const Stream& stream : streams_) static_cast<void>(send(stations, stream));
}

void Promises::checkDelivery(const Stations& stations, const Breakage& failure) const {
  const std::string when = failure.name.empty() ? "with no new failure" : "in " + failure.name;
  std::vector<double> loads(books_.worst.size());
  std::map<std::pair<std::string, Wire>, double> merged;
  for (const Stream& stream : streams_) {
    if (stream.head == failure.router) continue;
    const Spread spread = send(stations, stream);
    const bool excused = stream.tail == failure.router || std::ranges::count(stream.exposedTo, failure.name) != 0;
    if (stream.promised && !excused && spread.arrived < 1 - 1e-9) {
      throw Violation(fmt::format("only {} of \"{}\" from {} to {}, label {}, arrives {}", spread.arrived, stream.owner,
                                  stream.head, stream.tail, static_cast<std::uint32_t>(stream.label), when));
    }
    for (Wire wire = 0; wire < loads.size(); ++wire) {
      double load = stream.rate * spread.wires[wire];
      if (stream.kind == Kind::merge && load != 0) {
        double& most = merged[{stream.owner, wire}];
        load = std::max(0.0, load - most);
        most += load;
      }
      loads[wire] += load;
    }
  }
  for (Wire wire = 0; wire < loads.size(); ++wire) {
    const double held = (failure.name.empty() ? books_.working : books_.worst)[wire];
    if (loads[wire] > held + kSlack) {
      throw Violation(fmt::format("{} from {} carries {} {}, and the ledger holds {}", cabling_->links()[wire / 2],
                                  cabling_->sender(wire), loads[wire], when, held));
    }
  }
}

}  // namespace swb::test
