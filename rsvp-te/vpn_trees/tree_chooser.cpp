#include "rsvp-te/vpn_trees/tree_chooser.h"

namespace swb {
namespace {

/// With equal ingress and egress the first is the optimum. Otherwise finding that is NP-hard.
constexpr std::size_t kLeanRoots = 16;
constexpr std::size_t kPricedRoots = 8;
/// Roughly a fifth of a second. Past it, no more trees are tried.
constexpr std::uint64_t kMostChoosingWork = 8'000'000;

double oneHop(ArcId /*arc*/) { return 1; }

}  // namespace

TreeChooser::TreeChooser(Memory& memory, const Topology& topology, const FailureModel& failures, const Ledger& ledger,
                         VpnPolicy policy)
    : policy_(policy),
      members_(memory, topology),
      hazards_(memory, failures, members_),
      prices_(memory, topology, ledger),
      joiner_(memory, members_, prices_),
      banguad_(memory, members_, hazards_),
      book_(memory, members_, failures, ledger, policy != VpnPolicy::treeA),
      roots_(memory),
      fromSites_(memory),
      seen_(memory),
      tree_(memory),
      repaired_(memory),
      draft_(memory),
      best_(memory),
      neighbors_(memory) {}

template <class Length>
void TreeChooser::rankRoots(std::size_t most, const Length& length) {
  const Bans bans = hazards_.noBans();
  roots_.clear();
  for (const NodeId node : members_.topology().nodes().ids()) {
    if (bans.transits(node)) roots_.emplace_back(0, node);
  }
  fromSites_.clear();
  for (const NodeId site : members_.routers()) {
    joiner_.spread(site, bans, length);
    for (const NodeId node : members_.topology().nodes().ids()) fromSites_.push_back(joiner_.distance(node));
    const double rate = (members_.at(site).ingress + members_.at(site).egress).real() + 1;
    for (auto& [score, node] : roots_) score += rate * joiner_.distance(node);
  }
  std::erase_if(roots_, [](const auto& root) { return root.first == kInfinity; });
  most = std::min(most, roots_.size());
  std::ranges::partial_sort(roots_, roots_.begin() + static_cast<std::ptrdiff_t>(most));
  roots_.resize(most);
}

template <class Length>
void TreeChooser::growFrom(NodeId root, const Length& length) {
  const Graph& graph = members_.topology().graph();
  // The search keeps to nodes that are on a shortest path to some site. The margin is for rounding.
  joiner_.spread(root, hazards_.noBans(), [&](ArcId arc) {
    const double step = length(arc);
    const double further = joiner_.distance(graph.tail(arc)) + step;
    for (std::size_t row = 0; row < fromSites_.size(); row += graph.nodeCount()) {
      if (further + fromSites_[row + raw(graph.head(arc))] <= fromSites_[row + raw(root)] * (1 + 1e-9)) return step;
    }
    return kInfinity;
  });
  if (!joiner_.shortestTree(tree_)) throw InternalError("a tree's root does not reach its sites");
}

void TreeChooser::repair(const Hazard& hazard) {
  repaired_ = draft_.trees[0];
  const Path path = policy_ == VpnPolicy::tree ? Path() : banguad_.pathOf(hazard.links[0]);
  prices_.during(hazard.threats);
  if (path.empty()) {
    joiner_.mend(repaired_, hazards_.bansOf(hazard), hazard.hub);
  } else {
    std::erase(repaired_, hazard.links[0]);
    for (const ArcId arc : path) repaired_.push_back(linkOf(arc));
    members_.prune(repaired_);
  }
  if (policy_ == VpnPolicy::tree)
    members_.forEachLoad(repaired_, [&](ArcId arc, Bandwidth load) { prices_.hold(arc, load); });
  const auto place = static_cast<std::uint32_t>(std::ranges::find(draft_.trees, repaired_) - draft_.trees.begin());
  if (place == draft_.trees.size()) draft_.trees.push_back(repaired_);
  for (const LinkId link : hazard.links) draft_.repairs.push_back({link, place});
}

void TreeChooser::consider(const Links& tree) {
  std::uint64_t digest = 0;
  for (const LinkId link : tree) digest = (digest ^ digest >> 29 ^ (raw(link) + 1)) * 0x9E3779B97F4A7C15;
  if ((isSpent() && !best_.trees.empty()) || std::ranges::count(seen_, digest) != 0) return;
  seen_.push_back(digest);
  // A copy would share the memory of `tree`, which may be a job's.
  draft_.trees.resize(1, tree_);
  draft_.trees[0] = tree;
  draft_.repairs.clear();
  const std::span<const Hazard* const> hazards = hazards_.of(tree);
  if (policy_ == VpnPolicy::tree) {
    prices_.forget();
    members_.forEachLoad(tree, [&](ArcId arc, Bandwidth load) { prices_.hold(arc, load); });
  } else {
    banguad_.run(tree, hazards);
  }
  for (const Hazard* hazard : hazards) {
    if (hazard->avoided != 0) repair(*hazard);
  }
  book_.read(draft_);
  booked_ += (draft_.trees.size() + 1) * tree.size() * 8;
  const TreeBook::Appraisal appraisal = book_.appraise(prices_);
  if (!best_.trees.empty() && !appraisal.beats(appraisal_)) return;
  appraisal_ = appraisal;
  std::swap(best_, draft_);
}

void TreeChooser::considerLeanest() {
  rankRoots(kLeanRoots, oneHop);
  Links leanest(tree_.get_allocator());
  double least = kInfinity;
  for (const auto& [score, root] : roots_) {
    growFrom(root, oneHop);
    double total = 0;
    members_.forEachLoad(tree_, [&](ArcId, Bandwidth load) { total += load.real(); });
    if (total >= least) continue;
    least = total;
    leanest = tree_;
  }
  consider(leanest);
}

void TreeChooser::considerEveryRoot() {
  rankRoots(SIZE_MAX, oneHop);
  for (std::size_t i = 0; i < roots_.size() && (i == 0 || !isSpent()); ++i) {
    growFrom(roots_[i].second, oneHop);
    consider(tree_);
  }
}

void TreeChooser::considerPriced() {
  // The leanest tree is among them, so that load cannot make a VPN more exposed than it is on that.
  considerLeanest();
  const Side& all = members_.all();
  const Bandwidth usual(std::min(all.ingress, all.egress).bits() / all.sites);
  const auto length = [&](ArcId arc) { return prices_.ofLoad(arc, usual) + prices_.ofLoad(reverseOf(arc), usual); };
  prices_.forget();
  rankRoots(kPricedRoots, length);
  for (const auto& [score, root] : roots_) {
    if (isSpent()) break;
    prices_.forget();
    growFrom(root, length);
    consider(tree_);
    prices_.forget();
    tree_.clear();
    joiner_.mend(tree_, hazards_.noBans(), root);
    consider(tree_);
  }
  // A repair is a tree too, and one exchange of links away.
  neighbors_.assign(best_);
  for (const Links& tree : neighbors_.trees) consider(tree);
}

bool TreeChooser::start(std::span<const Site> sites) {
  members_.set(sites);
  hazards_.reset();
  prices_.reset(policy_ == VpnPolicy::tree);
  seen_.clear();
  best_.trees.clear();
  lastWork_ = work() + kMostChoosingWork;
  return hazards_.hubOf(hazards_.noBans()) != NodeId::none;
}

const VpnTree* TreeChooser::choose(std::span<const Site> sites, const Links& primary) {
  if (!start(sites)) return nullptr;
  consider(primary);
  return &best_;
}

const VpnTree* TreeChooser::choose(std::span<const Site> sites) {
  if (!start(sites)) return nullptr;
  if (policy_ == VpnPolicy::tree) {
    considerPriced();
  } else {
    policy_ == VpnPolicy::treeC ? considerEveryRoot() : considerLeanest();
  }
  return &best_;
}

TreeBook::Appraisal TreeChooser::appraise(std::span<const Site> sites, const VpnTree& vpn) {
  members_.set(sites);
  book_.read(vpn);
  return book_.appraise(prices_);
}

const Footprint& TreeChooser::footprint(std::span<const Site> sites, const VpnTree& vpn) {
  members_.set(sites);
  book_.read(vpn);
  return book_.footprint();
}

}  // namespace swb
