// Reads a design from any source, and leaves every judgement to the verifier.
#include "plugin/message.h"
#include "plugin/review.h"
#include "rsvp-te/model/limits.h"
#include "rsvp-te/verify/design_verifier.h"

namespace swb {
namespace {

namespace schema = switchback::schema;

class DesignReviewer {
 public:
  DesignReviewer(Memory& memory, const ReviewTerms& terms)
      : memory_(memory),
        terms_(terms),
        brief_(*terms.backlog.brief()),
        checker_(memory, terms.topology, terms.options, brief_, terms.design),
        unplaced_(memory),
        waived_(brief_.demands.size(), 0, memory) {}

  bool check(schema::Design::Reader in, Verifier& verifier, swb_verdict& verdict, Text& why) {
    checkCount("trees", in.getTrees().size(), kMaxDesignDemands);
    checkCount("unplaced", in.getUnplaced().size(), kMaxDesignDemands);
    for (const auto unplaced : in.getUnplaced()) {
      if (!readUnplaced(unplaced, why)) return false;
    }
    for (const auto tree : in.getTrees()) {
      if (!checkTree(tree, verdict, why)) return false;
    }
    if (!checker_.finish(unplaced_, verifier, why)) return false;
    if (!checker_.costs(in.getCost())) return violate(why, "cost is ", checker_.cost(), ", not ", in.getCost());
    if (unplaced_.empty() != (in.getStatus() <= schema::Design::Status::OPTIMAL))
      return violate(why, "its status does not agree with its list of unplaced demands");
    if (in.getStatus() == schema::Design::Status::OPTIMAL &&
        in.getLowerBound() < in.getCost() * (1 - 2 * Verifier::kTolerance))
      return violate(why, "it is called optimal, but lowerBound is below the cost");
    return !(in.getLowerBound() > in.getCost() * (1 + Verifier::kTolerance)) ||
           violate(why, "lowerBound is above the cost");
  }

 private:
  /// Any demand of the VPN, or null.
  [[nodiscard]] const VpnDemand* sampleOf(std::string_view vpn) const {
    const std::size_t index = brief_.lowerBound({vpn});
    return index < brief_.demands.size() && brief_.demands[index].vpn == vpn ? &brief_.demands[index] : nullptr;
  }

  bool readUnplaced(schema::Design::Unplaced::Reader in, Text& why) {
    const Quoted name{viewOf(in.getVpn())};
    const VpnDemand* sample = sampleOf(name.name);
    if (sample == nullptr) return violate(why, "VPN ", name, " is not in the network");
    if (in.getReason().size() == 0) return violate(why, "VPN ", name, ": demands are unplaced without a reason");
    Unplaced& out = unplaced_.emplace_back(memory_);
    for (const auto demand : in.getDemands()) {
      const VpnDemand::Key key =
          VpnDemand::keyOf(sample->connection, {name.name, viewOf(demand.getClass()), viewOf(demand.getPeriod()),
                                                viewOf(demand.getFrom()), viewOf(demand.getTo())});
      const std::size_t index = brief_.lowerBound(key);
      if (index == brief_.demands.size() || brief_.demands[index].key() != key || std::exchange(waived_[index], 1) != 0)
        return violate(why, "VPN ", name, ": an unplaced demand is unknown or listed twice");
      out.demands.push_back(static_cast<std::uint32_t>(index));
    }
    return true;
  }

  void findDemands(schema::Design::Tree::Reader in, const VpnDemand& sample, DemandList& demands) const {
    const std::size_t fields = in.hasLeaf() ? 5 : sample.connection == Connection::sharedBroadcast ? 3 : 4;
    VpnDemand::Key key{sample.vpn, viewOf(in.getClass()), viewOf(in.getPeriod()), viewOf(in.getRoot()),
                       viewOf(in.getLeaf())};
    std::fill(key.begin() + static_cast<std::ptrdiff_t>(fields), key.end(), std::string_view());
    for (std::size_t index = brief_.lowerBound(key); index < brief_.demands.size(); ++index) {
      if (!std::ranges::equal(std::span(key).first(fields),
                              std::span<const std::string_view>(brief_.demands[index].key()).first(fields)))
        break;
      if (waived_[index] == 0) demands.push_back(static_cast<std::uint32_t>(index));
    }
  }

  bool readBypasses(schema::Design::Tree::Reader in, DesignedTree& tree, Text& why) const {
    if (in.getBypasses().size() > tree.links.size()) return violate(why, "a tree has more bypasses than links");
    for (const auto bypass : in.getBypasses()) {
      NodeId from = NodeId::none;
      if (bypass.getPath().size() == 0) return violate(why, "a bypass has no path");
      if (!findRouter(terms_.topology, viewOf(bypass.getFrom()), from, why) ||
          !walkPath(terms_.topology, from, bypass.getPath(), tree.bypasses.emplace_back(memory_), why)) {
        return false;
      }
    }
    return true;
  }

  bool checkTree(schema::Design::Tree::Reader in, swb_verdict& verdict, Text& violation) {
    const Quoted name{viewOf(in.getVpn())};
    const VpnDemand* sample = sampleOf(name.name);
    if (sample == nullptr) return violate(violation, "VPN ", name, " is not in the network");
    DesignedTree tree(memory_);
    findDemands(in, *sample, tree.demands);
    if (tree.demands.empty())
      return violate(violation, "VPN ", name, ": the tree at ", Quoted{viewOf(in.getRoot())}, " has no demand");
    Text why;
    if (!findRouter(terms_.topology, viewOf(in.getRoot()), tree.root, why) ||
        !findLinks(terms_.topology, in.getLinks(), tree.links, why) || !readBypasses(in, tree, why)) {
      return violate(violation, "VPN ", name, ": ", why);
    }
    const bool claims = in.getProtected() || !tree.bypasses.empty();
    if (claims && !isSink(sample->connection))
      return violate(violation, "VPN ", name, ": a broadcast tree cannot be protected");
    tree.covered = claims || (terms_.design.protects && isSink(sample->connection));
    if (!checker_.check(tree, violation)) return false;
    if (!listsAll(memory_, terms_.topology, in.getExposedTo(), tree.exposedTo, why))
      return violate(violation, "VPN ", name, ": ", why);
    verdict.exposed += tree.covered && tree.exposedTo.empty() ? 0 : 1;
    return !in.getProtected() || tree.exposedTo.empty() ||
           violate(violation, "VPN ", name, ": an exposed tree is called protected");
  }

  Memory& memory_;
  const ReviewTerms& terms_;
  const Brief& brief_;
  DesignVerifier checker_;
  Vec<Unplaced> unplaced_;
  Vec<std::uint8_t> waived_;  // by demand: it is unplaced
};

}  // namespace

void reviewDesign(Memory& memory, const ReviewTerms& terms, schema::Design::Reader design, Verifier& verifier,
                  swb_verdict& verdict, Text& violation) {
  if (Text why; !DesignReviewer(memory, terms).check(design, verifier, verdict, why) && violation.empty())
    violation.set(why);
}

}  // namespace swb
