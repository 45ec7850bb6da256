#include "plugin/review.h"

#include <algorithm>
#include <cmath>

#include "plugin/message.h"
#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

namespace schema = switchback::schema;

constexpr double kTolerance = Verifier::kTolerance;
/// Of one route. It bounds the work that a result can ask for.
constexpr std::size_t kMaxBackups = kMaxNodes;

bool close(double x, double y) {
  return std::isfinite(x) && std::abs(x - y) <= kTolerance * std::max({1.0, std::abs(x), std::abs(y)});
}

/// Turns names into ids, and leaves every judgement of routes to the verifier.
class Reviewer {
 public:
  Reviewer(Memory& memory, const Topology& topology, const Options& options, Verifier& verifier)
      : topology_(topology),
        options_(options),
        verifier_(verifier),
        failures_(memory),
        demand_(memory),
        route_(memory),
        shares_(memory),
        order_(memory),
        path_(memory),
        exposedTo_(memory) {
    for (std::size_t i = 0; i < verifier_.outages().size(); ++i) {
      const Failure failure = verifier_.outages()[i];
      failures_.emplace(String(Text().add(FailureName{topology, failure}).view(), memory), failure);
    }
  }

  /// Counts what it can of the LSP even if it returns false.
  bool check(const Request& request, schema::PlannedLsp::Reader lsp, swb_verdict& verdict, Text& why) {
    const auto routes = lsp.getRoutes();
    if (routes.size() == 0) return lsp.getReason().size() != 0 || violate(why, "it is rejected without a reason");
    if (!request.resolve(topology_, options_.routePrimaries, demand_, why)) return false;
    double carried = 0;
    if (!checkRates(request.mbps(), routes, carried, why)) return false;
    if (lsp.getUsableBandwidth() > carried * (1 + kTolerance))
      return violate(why, "its usableBandwidth is more than its routes have");

    exposedTo_.clear();
    for (const auto name : lsp.getExposedTo()) {
      if (const auto found = failures_.find(viewOf(name)); found != failures_.end())
        exposedTo_.push_back(found->second);
    }
    bool valid = true;
    bool exposed = false;
    for (const auto route : routes) {
      if (!read(route, why) || !verifier_.checkShape(demand_, {route_, shares_}, why)) return false;
      verifier_.add({route_, shares_});
      valid = valid && verifier_.checkExposure(demand_, {route_, shares_}, exposedTo_, why);
      exposed = exposed || verifier_.exposed();
    }
    verdict.revenue += request.revenue() * (request.mbps() == 0 ? 1 : carried / request.mbps());
    verdict.exposed += exposed ? 1 : 0;
    return valid;
  }

 private:
  bool checkRates(double asked, capnp::List<schema::Route>::Reader routes, double& carried, Text& why) const {
    if (routes.size() > 1 && !options_.split) return violate(why, "it is split over several routes");
    for (const auto route : routes) {
      const double rate = route.getBandwidth();
      if (!(rate > 0) && (rate != 0 || asked != 0)) return violate(why, "a route has no bandwidth");
      carried += rate;
    }
    if (!options_.split && !close(carried, asked)) return violate(why, "its route does not have its bandwidth");
    return carried <= asked * (1 + kTolerance) || violate(why, "its routes have more bandwidth than it asks for");
  }

  bool read(schema::Route::Reader route, Text& why) {
    if (!walk(demand_.from, route.getPath(), why)) return false;
    route_.start(Bandwidth(std::llround(route.getBandwidth() * 1e6)), path_);
    const auto backups = route.getBackups();
    if (backups.size() > kMaxBackups) return violate(why, "a route has more than ", kMaxBackups, " backups");
    order_.clear();
    for (unsigned i = 0; i < backups.size(); ++i) order_.emplace_back(backups[i].getHop(), i);
    std::ranges::sort(order_);
    shares_.clear();
    for (const auto& [hop, place] : order_) {
      const auto backup = backups[place];
      if (backup.getLeave() > hop || hop >= backup.getRejoin() || backup.getRejoin() > route_.hops) {
        return violate(why, "a backup does not span its hop");
      }
      if (!walk(topology_.graph().tail(route_.arcs[backup.getLeave()]), backup.getPath(), why)) return false;
      route_.addBackup(hop, backup.getLeave(), backup.getRejoin(), path_);
      shares_.push_back(backup.getShare());
    }
    return true;
  }

  bool walk(NodeId from, capnp::List<capnp::Text>::Reader names, Text& why) {
    return walkPath(topology_, from, names, path_, why);
  }

  const Topology& topology_;
  const Options& options_;
  Verifier& verifier_;
  Map<String, Failure> failures_;
  Demand demand_;
  Route route_;
  Vec<double> shares_;
  Vec<std::pair<std::uint32_t, unsigned>> order_;  // the hop and the place of each backup
  Vec<ArcId> path_;
  Vec<Failure> exposedTo_;
};

}  // namespace

Verifier review(Memory& memory, const ReviewTerms& terms, schema::Plan::Reader plan, swb_verdict& verdict,
                Text& violation) {
  const Topology& topology = terms.topology;
  const Options& options = terms.options;
  checkLedgerSize(topology, options);
  checkCount("lsps", plan.getLsps().size(), kMaxLsps);
  struct Wanted {
    std::string_view name;
    const Request* request;  // null once it has been seen
  };
  Vec<Wanted> wanted(memory);
  forEachWanted(terms.installed, terms.backlog.lsps(), [&](std::string_view name, const Request& request) {
    wanted.push_back({name, &request});
  });

  violation.set();
  const auto report = [&](const auto&... parts) {
    if (violation.empty()) violation.set(parts...);
  };
  Verifier verifier(memory, topology, options);
  Reviewer reviewer(memory, topology, options, verifier);
  if (plan.hasHose()) reviewHose(memory, terms, plan, verifier, verdict, violation);
  reviewTrees(memory, terms, plan, verifier, verdict, violation);
  if (plan.hasDesign()) reviewDesign(memory, terms, plan.getDesign(), verifier, verdict, violation);
  const bool vpnsAlone = (plan.hasHose() || plan.hasVpns() || plan.hasDesign()) && !plan.hasLsps();
  for (const auto lsp : plan.getLsps()) {
    const Quoted name{viewOf(lsp.getName())};
    const auto found = std::ranges::lower_bound(wanted, name.name, {}, &Wanted::name);
    if (found == wanted.end() || found->name != name.name) {
      report("LSP ", name, " is not in the network");
    } else if (found->request == nullptr) {
      report("LSP ", name, " is listed twice");
    } else if (Text why; !reviewer.check(*std::exchange(found->request, nullptr), lsp, verdict, why)) {
      report("LSP ", name, ": ", why);
    }
  }
  for (const Wanted& lsp : wanted) {
    if (lsp.request != nullptr && !vpnsAlone) report("LSP ", Quoted{lsp.name}, " is not listed");
  }
  verdict.failures = verifier.outages().size();
  verdict.overloading_failures =
      std::max<std::uint64_t>(verdict.overloading_failures, verifier.checkAll(kTolerance, violation));
  if (!vpnsAlone && !close(plan.getRevenue(), verdict.revenue))
    report("revenue is ", verdict.revenue, ", not ", plan.getRevenue());
  if (!vpnsAlone && !(plan.getUpperBound() >= verdict.revenue * (1 - kTolerance)))
    report("upperBound is missing or below the revenue");
  return verifier;
}

}  // namespace swb
