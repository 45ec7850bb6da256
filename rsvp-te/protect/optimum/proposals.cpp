#include "rsvp-te/protect/optimum/proposals.h"

#include <cmath>

namespace swb {
namespace {

/// Flows this small, in the LP's units, are rounding errors.
constexpr double kLeastFlow = 1e-9;

class Proposer {
 public:
  Proposer(Roster& roster, const Master& master) : roster_(roster), master_(master), left_(roster.memory()) {
    left_.resize(master.groups().size(), Vec<double>(roster.memory()));
    for (const Master::GroupId id : left_.ids()) master.flows(id, left_[id]);
  }

  /// Takes one route at a time, as wide as its backups have flow for.
  void split(Master::PrimaryId id, Vec<Route>& routes) {
    const Master::Primary& primary = master_.primaries()[id];
    const Bandwidth asked = roster_.turns()[primary.turn].demand().bandwidth;
    Vec<std::size_t> chosen(roster_.memory());
    for (double flow = master_.flow(id); flow > kLeastFlow;) {
      double width = flow;
      chosen.clear();
      for (const Master::GroupId group : primary.groups) {
        chosen.push_back(choose(left_[group], flow));
        if (left_[group][chosen.back()] > kLeastFlow) width = std::min(width, left_[group][chosen.back()]);
      }
      if (flow - width <= kLeastFlow) width = flow;
      flow -= width;

      const Bandwidth rest = asked - totalOf(routes);
      const double bits = width * master_.unit();
      const bool all = bits >= rest.real() - 1 - kLeastFlow * master_.unit();
      Route route(roster_.memory());
      route.start(all ? rest : Bandwidth(std::llround(bits)), primary.path);
      for (std::size_t leg = 0; leg < chosen.size(); ++leg) {
        const Master::GroupId group = primary.groups[leg];
        const Duty& duty = primary.legs.legs[leg].duty;
        left_[group][chosen[leg]] -= width;
        addDetour(roster_.protector().topology(), route, duty, master_.groups()[group].options[chosen[leg]].at(duty));
      }
      if (route.bandwidth > Bandwidth()) routes.push_back(std::move(route));
    }
  }

 private:
  /// The option with least flow left that takes all of `flow`, or else the one with most.
  static std::size_t choose(const Vec<double>& left, double flow) {
    std::size_t best = std::ranges::max_element(left) - left.begin();
    for (std::size_t i = 0; i < left.size(); ++i) {
      if (left[i] > kLeastFlow && left[i] >= flow - kLeastFlow && left[i] < left[best]) best = i;
    }
    return best;
  }

  Roster& roster_;
  const Master& master_;
  IdVec<Master::GroupId, Vec<double>> left_;
};

}  // namespace

Vec<Vec<Route>> proposeRoutes(Roster& roster, const Master& master) {
  Vec<Master::PrimaryId> order(roster.memory());
  for (const Master::PrimaryId id : master.primaries().ids()) order.push_back(id);
  std::ranges::sort(order, {}, [&](Master::PrimaryId id) { return std::pair(-master.flow(id), id); });

  Vec<Vec<Route>> proposals(roster.turns().size(), Vec<Route>(roster.memory()), roster.memory());
  Proposer proposer(roster, master);
  for (const Master::PrimaryId id : order) proposer.split(id, proposals[master.primaries()[id].turn]);
  for (Vec<Route>& routes : proposals) {
    for (auto route = routes.begin(); route != routes.end(); ++route) {
      std::rotate(std::ranges::upper_bound(routes.begin(), route, route->bandwidth, std::greater(), &Route::bandwidth),
                  route, route + 1);
    }
  }
  return proposals;
}

}  // namespace swb
