#include "plugin/review.h"

#include <algorithm>
#include <cmath>

#include "plugin/message.h"
#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

namespace schema = switchback::schema;

/// Other programs compute in floating point.
constexpr double kTolerance = 1e-6;

bool close(double x, double y) {
  return std::isfinite(x) && std::abs(x - y) <= kTolerance * std::max({1.0, std::abs(x), std::abs(y)});
}

/// Turns names into ids, and leaves every judgement of routes to the verifier.
class Reviewer {
 public:
  Reviewer(Memory& memory, const Topology& topology, const Options& options)
      : topology_(topology),
        verifier_(memory, topology, options),
        failures_(memory),
        demand_(memory),
        route_(memory),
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
    if (routes.size() > 1) return fail(why, "it is split over several routes");
    if (!request.resolve(topology_, demand_, why)) return false;
    if (!close(routes[0].getBandwidth(), request.mbps())) return fail(why, "its route does not have its bandwidth");
    if (!read(routes[0], why) || !verifier_.checkShape(demand_, route_, why)) return false;
    verifier_.add(route_);
    verdict.revenue += request.revenue();

    exposedTo_.clear();
    for (const auto name : lsp.getExposedTo()) {
      if (const auto found = failures_.find(viewOf(name)); found != failures_.end())
        exposedTo_.push_back(found->second);
    }
    const bool valid = verifier_.checkExposure(demand_, route_, exposedTo_, why);
    verdict.exposed += verifier_.exposed() ? 1 : 0;
    return valid;
  }

  [[nodiscard]] const Verifier& verifier() const { return verifier_; }

 private:
  template <class... Parts>
  static bool fail(Text& why, const Parts&... parts) {
    why.set(parts...);
    return false;
  }

  bool read(schema::Route::Reader route, Text& why) {
    if (!walk(demand_.from, route.getPath(), why)) return false;
    route_.start(demand_.bandwidth, path_);
    if (route.getBackups().size() > route_.hops) return fail(why, "it has more backups than hops");
    for (const auto backup : route.getBackups()) {
      const std::uint32_t hop = backup.getHop();
      if (hop >= backup.getRejoin() || backup.getRejoin() > route_.hops)
        return fail(why, "a backup does not span its hop");
      if (backup.getLeave() != hop)
        return fail(why, "the backup of hop ", hop, " does not leave where the scheme says");
      if (!close(backup.getShare(), 1)) return fail(why, "the backup of hop ", hop, " has a share other than 1");
      if (!walk(topology_.graph().tail(route_.arcs[hop]), backup.getPath(), why)) return false;
      route_.addBackup(hop, backup.getRejoin(), path_);
    }
    std::ranges::sort(route_.backups, {}, &Backup::hop);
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
  Verifier verifier_;
  Map<String, Failure> failures_;
  Demand demand_;
  Route route_;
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
