#include "rsvp-te/plan/tree_plan.h"

#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

using Cause = VpnRejection::Cause;

[[noreturn]] void failTreeVerification(const Text& violation) {
  throw InternalError("a VPN's tree failed verification: ", violation);
}

}  // namespace

TreePlan::TreePlan(Memory& memory, const Context& context, VpnPolicy policy)
    : memory_(memory),
      topology_(context.labels.topology()),
      context_(context),
      policy_(policy),
      chooser_(memory, topology_, context.failures, context.ledger, policy),
      checker_(memory, topology_, context.options, context.verifier),
      walk_(memory, topology_.graph()),
      noLabels_(memory) {}

VpnRejection TreePlan::resolve(const Place& place, const SiteList& sites, Vec<Site>& resolved) const {
  if (sites.size() > kMaxSitesOnTree) return {Cause::tooLarge};
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const NodeId node = topology_.findNode(sites[i].node);
    if (node == NodeId::none || topology_.isLan(node)) return {Cause::unknownNode, i};
    if (std::ranges::count(resolved, node, &Site::node) != 0)
      throw InputError(place, "router ", Quoted{sites[i].node}, " is listed twice");
    resolved.push_back({node, sites[i].ingress, sites[i].egress});
  }
  std::ranges::sort(resolved, {}, &Site::node);
  return {};
}

void TreePlan::count(const PlacedTree& tree, int sign) {
  const Footprint& footprint = chooser_.footprint(tree.sites, tree.paths);
  sign > 0 ? context_.ledger.restore(footprint) : context_.ledger.release(footprint);
  checker_.count(tree.sites, tree.paths, sign);
}

bool TreePlan::keep(PlacedTree& fresh, const PlacedTree& earlier) {
  const auto broken = [](const Links& tree) { return std::ranges::count(tree, LinkId::none) != 0; };
  const Vec<Links>& trees = earlier.paths.trees;
  if (!std::ranges::equal(fresh.sites, earlier.sites, {}, &Site::node, &Site::node) || broken(trees[0])) return false;
  const auto serves = [&](const VpnTree* paths) {
    Text violation;
    if (paths == nullptr || !checker_.check(fresh.sites, *paths, violation) ||
        checker_.exposure().size() > earlier.exposedTo.size() ||
        chooser_.appraise(fresh.sites, *paths).arc != ArcId::none) {
      return false;
    }
    fresh.paths.assign(*paths);
    return true;
  };
  return (std::ranges::none_of(trees, broken) && serves(&earlier.paths)) ||
         serves(chooser_.choose(fresh.sites, trees[0]));
}

VpnRejection TreePlan::choose(PlacedTree& fresh) {
  const VpnTree* best = chooser_.choose(fresh.sites);
  if (best == nullptr) return {Cause::noTree};
  if (Text violation; !checker_.check(fresh.sites, *best, violation)) {
    if (!context_.options.strict || checker_.exposure().empty()) failTreeVerification(violation);
    return {.cause = Cause::exposed, .failure = checker_.exposure()[0]};
  }
  fresh.paths.assign(*best);
  const TreeBook::Appraisal appraisal = chooser_.appraise(fresh.sites, *best);
  if (appraisal.arc == ArcId::none) return {};
  return {.cause = Cause::capacity,
          .arc = appraisal.arc,
          .failure = context_.failures[appraisal.failure],
          .fraction = appraisal.fraction};
}

VpnRejection TreePlan::settle(PlacedTree& fresh, const Change& change, FollowerOf<PlacedTree>& follower) {
  if (change.old != nullptr) count(*change.old, -1);
  Undo resume([&] {
    if (change.old != nullptr) count(*change.old, 1);
  });
  const PlacedTree* earlier = change.old != nullptr ? change.old : change.past;
  if (earlier == nullptr || !keep(fresh, *earlier)) {
    if (change.onlyIfKept) return {Cause::noTree};
    if (const VpnRejection rejection = choose(fresh)) return rejection;
  }
  fresh.exposedTo.assign(checker_.exposure().begin(), checker_.exposure().end());
  if (change.trial) return {};

  if (context_.ledger.reserve(chooser_.footprint(fresh.sites, fresh.paths)))
    failTreeVerification(Text().add("the ledger has no room for it"));
  checker_.count(fresh.sites, fresh.paths, 1);
  Undo unreserve([&] { count(fresh, -1); });
  if (!context_.verifier.fits()) failTreeVerification(Text().add("a link is overloaded"));

  Vec<NodeId> routers(memory_);
  for (const Site& site : fresh.sites) routers.push_back(site.node);
  Undo unlabel([&] { fresh.labels.release(context_.labels, change.old != nullptr ? change.old->labels : noLabels_); });
  const NodeId full = fresh.labels.assign(context_.labels, walk_, routers, fresh.paths,
                                          earlier != nullptr ? earlier->labels : noLabels_);
  if (full != NodeId::none) return {.cause = Cause::noLabel, .node = full};

  follower.prepare(change.old, &fresh);
  unlabel.dismiss();
  unreserve.dismiss();
  resume.dismiss();
  if (change.old != nullptr) change.old->labels.release(context_.labels, fresh.labels);
  follower.follow();
  return {};
}

void TreePlan::admit(const Place& place, Vpn& vpn, const Change& change, FollowerOf<PlacedTree>& follower) {
  Owned<PlacedTree> fresh = makeOwned<PlacedTree>(memory_, memory_);
  vpn.rejection = resolve(place, vpn.sites, fresh->sites);
  if (!vpn.rejection) vpn.rejection = settle(*fresh, change, follower);
  if (vpn.rejection) return;
  vpn.exposed = !fresh->exposedTo.empty();
  vpn.tree = std::move(fresh);
}

void TreePlan::restore(const Place& place, Vpn& vpn, VpnTree paths, std::span<const Label> bindings) {
  vpn.tree = makeOwned<PlacedTree>(memory_, memory_);
  PlacedTree& tree = *vpn.tree;
  tree.paths = std::move(paths);
  if (resolve(place, vpn.sites, tree.sites)) throw InputError(place, "no tree can have its sites");
  if (tree.paths.trees.empty()) throw InputError(place, "it has no tree");
  if (Text violation; !checker_.check(tree.sites, tree.paths, violation)) throw InputError(place, violation);
  tree.exposedTo.assign(checker_.exposure().begin(), checker_.exposure().end());
  vpn.exposed = !tree.exposedTo.empty();
  if (context_.ledger.reserve(chooser_.footprint(tree.sites, tree.paths))) throw InputError(place, "it has no room");
  checker_.count(tree.sites, tree.paths, 1);

  VpnLabels stored(memory_);
  stored.recall(tree.sites, bindings);
  tree.labels.assign(context_.labels, walk_, stored.sites(), tree.paths, stored);
  if (!std::ranges::equal(tree.labels.bindings(), bindings)) throw InputError(place, "it has stray binding labels");
}

void TreePlan::release(PlacedTree& tree, FollowerOf<PlacedTree>& follower) {
  follower.prepare(&tree, nullptr);
  count(tree, -1);
  tree.labels.release(context_.labels, noLabels_);
  follower.follow();
}

}  // namespace swb
