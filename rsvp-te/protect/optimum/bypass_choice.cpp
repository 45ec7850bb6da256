#include "rsvp-te/protect/optimum/bypass_choice.h"

#include "solver-lite/random.h"

namespace swb {
namespace {

constexpr double kNoise = 1e-7;
/// One in this many of the sites that have too many bypasses is narrowed between two solves.
constexpr std::size_t kBatch = 10;
constexpr std::size_t kMostReopened = 6;
/// It gives up after this many fruitless tries for each site that would like another bypass.
constexpr std::size_t kPatience = 4;

/// An interface and a merge point: the groups whose bypasses count together.
struct BypassSite {
  struct Use {
    double flow;
    Path path;  // an option's, which stays where it is when the list of options grows
  };

  ArcId hop;
  NodeId merge;
  Vec<Master::GroupId> groups;
  Vec<Use> uses;  // largest first
  Vec<Use> kept;  // in the best choice so far
  double total = 0;
};

class Chooser {
 public:
  Chooser(Roster& roster, Relaxation& relaxation, std::uint64_t limit, Progress& progress)
      : roster_(roster),
        relaxation_(relaxation),
        master_(relaxation.master()),
        limit_(limit),
        progress_(progress),
        sites_(roster.memory()),
        eager_(roster.memory()),
        flows_(roster.memory()) {
    Memory& memory = roster.memory();
    Map<std::pair<ArcId, NodeId>, std::size_t> index(memory);
    for (const Master::GroupId id : master_.groups().ids()) {
      const Master::Group& group = master_.groups()[id];
      const Path primary = master_.primaries()[group.sample].path;
      const Duty& duty = master_.legOf(group).duty;
      const std::pair key(primary[duty.hop], nodeAt(roster.protector().topology(), primary, duty.rejoin));
      const auto [found, fresh] = index.try_emplace(key, sites_.size());
      if (fresh)
        sites_.push_back({key.first, key.second, Vec<Master::GroupId>(memory), Vec<BypassSite::Use>(memory),
                          Vec<BypassSite::Use>(memory)});
      sites_[found->second].groups.push_back(id);
    }
  }

  bool run() {
    if (!dive()) return going_;
    settle();
    takePresentPlan();
    keepIfBetter();
    // The last quarter of the work is left for going back to the best choice.
    const std::uint64_t end = limit_ - (limit_ - std::min(limit_, relaxation_.work())) / 4;
    for (std::size_t misses = 0; misses < kPatience * eager_.size() && relaxation_.work() < end && going_;) {
      for (std::size_t count = 1 + random_.below(kMostReopened); count > 0; --count) {
        reopen(*eager_[random_.below(eager_.size())]);
      }
      misses = keepIfBetter() ? 0 : misses + 1;
    }
    if (going_) solve();
    return going_;
  }

 private:
  bool solve() {
    going_ = going_ && relaxation_.solve(limit_, progress_);
    return going_ && relaxation_.converged();
  }

  /// Returns whether every site is within its limit. It gives up once the revenue falls to `floor`.
  bool dive(double floor = -kInfinity) {
    const std::size_t allowed = roster_.protector().options().maxBypasses;
    Vec<BypassSite*> over(roster_.memory());
    while (relaxation_.revenue() > floor * (1 + kNoise)) {
      over.clear();
      for (BypassSite& site : sites_) {
        measure(site);
        if (site.uses.size() > allowed) over.push_back(&site);
      }
      if (over.empty()) return true;
      std::ranges::sort(over, {}, [](const BypassSite* site) { return std::pair(-site->total, site); });
      over.resize(1 + over.size() / kBatch);
      for (BypassSite* site : over) narrow(*site, std::span(site->uses).first(allowed));
      if (!solve()) return false;
    }
    return false;
  }

  /// The first plan's bypasses were chosen for whole LSPs, and are sometimes the better start.
  void takePresentPlan() {
    const Protector& protector = roster_.protector();
    for (BypassSite& site : sites_) {
      site.uses.clear();
      for (const Bypasses::Bypass& bypass : protector.bypasses().of(site.hop)) {
        if (protector.topology().graph().head(bypass.path.back()) == site.merge) site.uses.push_back({0, bypass.path});
      }
      narrow(site, site.uses);
    }
  }

  bool keepIfBetter() {
    if (solve() && dive(best_) && relaxation_.revenue() > best_ * (1 + kNoise)) {
      settle();
      return true;
    }
    for (BypassSite& site : sites_) narrow(site, site.kept);
    return false;
  }

  /// Holds every site to the bypasses that it uses now.
  void settle() {
    best_ = relaxation_.revenue();
    eager_.clear();
    for (BypassSite& site : sites_) {
      if (!site.uses.empty()) site.kept = site.uses;
      narrow(site, site.kept);
      const Leg& leg = master_.legOf(master_.groups()[site.groups[0]]);
      const auto pays = [&](const BypassSite::Use& use) {
        return relaxation_.prices().ofDetour(use.path, leg, {0, 0, use.path}, Prices::View::model) > kNoise;
      };
      if (std::ranges::any_of(site.kept, pays)) eager_.push_back(&site);
    }
  }

  void measure(BypassSite& site) {
    site.uses.clear();
    site.total = 0;
    for (const Master::GroupId id : site.groups) {
      master_.flows(id, flows_);
      for (std::size_t i = 0; i < flows_.size(); ++i) {
        if (flows_[i] <= kNoise) continue;
        const Path path = master_.groups()[id].options[i].path;
        auto use = std::ranges::find_if(
            site.uses, [&](const BypassSite::Use& each) { return std::ranges::equal(each.path, path); });
        if (use == site.uses.end()) use = site.uses.insert(use, {0, path});
        use->flow += flows_[i];
        site.total += flows_[i];
      }
    }
    std::ranges::sort(site.uses, [](const BypassSite::Use& x, const BypassSite::Use& y) {
      return x.flow != y.flow ? x.flow > y.flow : std::ranges::lexicographical_compare(x.path, y.path);
    });
  }

  void reopen(const BypassSite& site) {
    for (const Master::GroupId id : site.groups) {
      for (std::size_t i = 0; i < master_.groups()[id].options.size(); ++i) master_.setClosed(id, i, false);
      relaxation_.freeze(id, false);
    }
  }

  /// Leaves the site only these bypasses; with none, it is left open.
  void narrow(const BypassSite& site, std::span<const BypassSite::Use> kept) {
    if (kept.empty()) return reopen(site);
    for (const Master::GroupId id : site.groups) {
      const Master::Group& group = master_.groups()[id];
      const Duty& duty = master_.legOf(group).duty;
      for (const BypassSite::Use& use : kept) {
        if (suits(group, use.path)) master_.addOption(id, {duty.hop, duty.rejoin, use.path});
      }
      for (std::size_t i = 0; i < group.options.size(); ++i) {
        const auto same = [&](const BypassSite::Use& use) {
          return std::ranges::equal(use.path, group.options[i].path);
        };
        master_.setClosed(id, i, std::ranges::none_of(kept, same));
      }
      relaxation_.freeze(id, true);
    }
  }

  [[nodiscard]] bool suits(const Master::Group& group, Path path) const {
    const Protector& protector = roster_.protector();
    const Affinity& affinity = roster_.turns()[master_.primaries()[group.sample].turn].demand().affinity;
    const NodeId merge = protector.topology().graph().head(path.back());
    const auto blocks = [&](const Leg::Trigger& each) {
      return each.avoided && protector.failures().hits(each.failure, path);
    };
    const auto allowed = [&](ArcId arc) { return mayUse(protector.topology(), arc, affinity, merge); };
    return std::ranges::none_of(master_.legOf(group).triggers, blocks) && std::ranges::all_of(path, allowed);
  }

  Roster& roster_;
  Relaxation& relaxation_;
  Master& master_;
  std::uint64_t limit_;
  Progress& progress_;
  Vec<BypassSite> sites_;
  Vec<BypassSite*> eager_;  // those whose bypasses pay a price, so that others might pay less
  Vec<double> flows_;
  double best_ = 0;
  Random random_;
  bool going_ = true;
};

}  // namespace

bool limitBypasses(Roster& roster, Relaxation& relaxation, std::uint64_t limit, Progress& progress) {
  return Chooser(roster, relaxation, limit, progress).run();
}

}  // namespace swb
