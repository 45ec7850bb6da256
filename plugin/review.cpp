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
  Reviewer(Memory& memory, const Topology& topology, const Options& options)
      : topology_(topology),
        options_(options),
        verifier_(memory, topology, options),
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
    if (routes.size() == 0) return lsp.getReason().size() != 0 || fail(why, "it is rejected without a reason");
    if (!request.resolve(topology_, options_.routePrimaries, demand_, why)) return false;
    double carried = 0;
    if (!checkRates(request.mbps(), routes, carried, why)) return false;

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

  [[nodiscard]] const Verifier& verifier() const { return verifier_; }

 private:
  template <class... Parts>
  static bool fail(Text& why, const Parts&... parts) {
    why.set(parts...);
    return false;
  }

  bool checkRates(double asked, capnp::List<schema::Route>::Reader routes, double& carried, Text& why) const {
    if (routes.size() > 1 && !options_.split) return fail(why, "it is split over several routes");
    for (const auto route : routes) {
      const double rate = route.getBandwidth();
      if (!(rate > 0) && (rate != 0 || asked != 0)) return fail(why, "a route has no bandwidth");
      carried += rate;
    }
    if (!options_.split && !close(carried, asked)) return fail(why, "its route does not have its bandwidth");
    return carried <= asked * (1 + kTolerance) || fail(why, "its routes have more bandwidth than it asks for");
  }

  bool read(schema::Route::Reader route, Text& why) {
    if (!walk(demand_.from, route.getPath(), why)) return false;
    route_.start(Bandwidth(std::llround(route.getBandwidth() * 1e6)), path_);
    const auto backups = route.getBackups();
    if (backups.size() > kMaxBackups) return fail(why, "a route has more than ", kMaxBackups, " backups");
    order_.clear();
    for (unsigned i = 0; i < backups.size(); ++i) order_.emplace_back(backups[i].getHop(), i);
    std::ranges::sort(order_);
    shares_.clear();
    for (const auto& [hop, place] : order_) {
      const auto backup = backups[place];
      if (backup.getLeave() > hop || hop >= backup.getRejoin() || backup.getRejoin() > route_.hops) {
        return fail(why, "a backup does not span its hop");
      }
      if (!walk(topology_.graph().tail(route_.arcs[backup.getLeave()]), backup.getPath(), why)) return false;
      route_.addBackup(hop, backup.getLeave(), backup.getRejoin(), path_);
      shares_.push_back(backup.getShare());
    }
    return true;
  }

  bool walk(NodeId at, capnp::List<capnp::Text>::Reader names, Text& why) {
    if (names.size() >= topology_.nodes().size()) return fail(why, "a path loops");
    path_.clear();
    for (const auto text : names) {
      const Quoted name{viewOf(text)};
      const LinkId link = topology_.findLink(name.name);
      if (link == LinkId::none) return fail(why, "a path has the unknown link ", name);
      path_.push_back(topology_.arcFrom(link, at));
      if (path_.back() == ArcId::none) return fail(why, "a path breaks at link ", name);
      at = topology_.graph().head(path_.back());
    }
    return true;
  }

  const Topology& topology_;
  const Options& options_;
  Verifier verifier_;
  Map<String, Failure> failures_;
  Demand demand_;
  Route route_;
  Vec<double> shares_;
  Vec<std::pair<std::uint32_t, unsigned>> order_;  // the hop and the place of each backup
  Vec<ArcId> path_;
  Vec<Failure> exposedTo_;
};

}  // namespace

void review(Memory& memory, const Topology& topology, const Options& options, const Plan* installed,
            const LspChanges& changes, schema::Plan::Reader plan, swb_verdict& verdict, Text& violation) {
  checkLedgerSize(topology, options);
  checkCount("lsps", plan.getLsps().size(), kMaxLsps);
  struct Wanted {
    std::string_view name;
    const Request* request;  // null once it has been seen
  };
  Vec<Wanted> wanted(memory);
  forEachWanted(installed, changes, [&](std::string_view name, const Request& request) {
    wanted.push_back({name, &request});
  });

  violation.set();
  const auto report = [&](const auto&... parts) {
    if (violation.empty()) violation.set(parts...);
  };
  Reviewer reviewer(memory, topology, options);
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
    if (lsp.request != nullptr) report("LSP ", Quoted{lsp.name}, " is not listed");
  }
  verdict.failures = reviewer.verifier().outages().size();
  verdict.overloading_failures = reviewer.verifier().checkAll(kTolerance, violation);
  if (!close(plan.getRevenue(), verdict.revenue)) report("revenue is ", verdict.revenue, ", not ", plan.getRevenue());
  if (!(plan.getUpperBound() >= verdict.revenue * (1 - kTolerance)))
    report("upperBound is missing or below the revenue");
}

}  // namespace swb
