#include "tools/report/layout.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <random>
#include <set>

#include "tools/formats/message.h"

namespace swb::tools {
namespace {

using switchback::schema::Network;
using Points = std::vector<Point>;
using Neighbors = std::vector<std::vector<unsigned>>;

/// Pairs of nodes whose distance counts.
constexpr std::size_t kMostTerms = 1'000'000;
constexpr int kSettlingRounds = 40;
constexpr int kSpreadingRounds = 60;

struct Term {
  unsigned a;
  unsigned b;
  double hops;
};

Neighbors neighborsOf(Network::Reader network) {
  std::map<std::string_view, unsigned> places;
  for (const auto node : network.getNodes()) places.emplace(view(node.getName()), places.size());
  Neighbors neighbors(network.getNodes().size());
  for (const auto link : network.getLinks()) {
    const unsigned a = places.at(view(link.getA()));
    const unsigned b = places.at(view(link.getB()));
    neighbors[a].push_back(b);
    neighbors[b].push_back(a);
  }
  return neighbors;
}

/// The place of that many on a spiral that fills the plane evenly, about 1 apart.
Point onSpiral(std::size_t place) {
  const double radius = std::sqrt(static_cast<double>(place) + 0.5) * 0.6;
  const double angle = static_cast<double>(place) * 2 * std::numbers::pi / (std::numbers::phi * std::numbers::phi);
  return {radius * std::cos(angle), radius * std::sin(angle)};
}

/// A node that it cannot reach counts as just beyond the furthest that it can, so the parts lie side by side.
void addTermsFrom(unsigned start, const Neighbors& neighbors, std::vector<Term>& terms) {
  std::vector<double> hops(neighbors.size(), -1);
  std::vector<unsigned> queue{start};
  hops[start] = 0;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (const unsigned other : neighbors[queue[next]]) {
      if (hops[other] >= 0) continue;
      hops[other] = hops[queue[next]] + 1;
      queue.push_back(other);
    }
  }
  const double beyond = std::max(hops[queue.back()], 3.0) + 1;
  for (unsigned other = 0; other < hops.size(); ++other) {
    if (other != start) terms.push_back({start, other, hops[other] < 0 ? beyond : hops[other]});
  }
}

/// Stress by stochastic gradient descent (Zheng, Pawar and Goodman). Large networks use the distances from a sample.
Points settle(const Neighbors& neighbors) {
  const std::size_t count = neighbors.size();
  std::vector<Term> terms;
  const std::size_t stride = 1 + count * count / kMostTerms;
  for (unsigned node = 0; node < count; ++node) {
    if (node % stride == 0) addTermsFrom(node, neighbors, terms);
    for (const unsigned other : neighbors[node]) terms.push_back({node, other, 1});
  }
  double longest = 1;
  for (const Term& term : terms) longest = std::max(longest, term.hops);
  std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same network gets the same map
  std::shuffle(terms.begin(), terms.end(), random);
  Points points;
  while (points.size() < count) points.push_back(onSpiral(points.size()));
  for (int round = 0; round < kSettlingRounds; ++round) {
    const double step = longest * longest * std::pow(0.02 / (longest * longest), round / (kSettlingRounds - 1.0));
    std::ranges::reverse(terms);
    for (const auto [a, b, hops] : terms) {
      const Point apart{points[a].x - points[b].x, points[a].y - points[b].y};
      const double distance = std::max(std::sqrt(apart.x * apart.x + apart.y * apart.y), 1e-9);
      const double pull = std::min(step / (hops * hops), 1.0) * (distance - hops) / distance / 2;
      points[a] = {points[a].x - pull * apart.x, points[a].y - pull * apart.y};
      points[b] = {points[b].x + pull * apart.x, points[b].y + pull * apart.y};
    }
  }
  return points;
}

/// Turns them so that the longest side lies across the page.
void layFlat(Points& points) {
  const auto count = static_cast<double>(points.size());
  Point mean;
  for (const Point& point : points) mean = {mean.x + point.x / count, mean.y + point.y / count};
  double along = 0;
  double skew = 0;
  for (Point& point : points) {
    point = {point.x - mean.x, point.y - mean.y};
    along += point.x * point.x - point.y * point.y;
    skew += 2 * point.x * point.y;
  }
  const double cos = std::cos(std::atan2(skew, along) / 2);
  const double sin = std::sin(std::atan2(skew, along) / 2);
  for (Point& point : points) point = {point.x * cos + point.y * sin, point.y * cos - point.x * sin};
}

bool hasPlace(const Point& point) { return std::abs(point.x) < 1e15 && std::abs(point.y) < 1e15; }

/// Empty unless most nodes have a place, and enough of those differ: some files fill in zeros.
Points statedPlaces(Network::Reader network) {
  Points points;
  std::set<std::pair<double, double>> distinct;
  std::size_t placed = 0;
  for (const auto node : network.getNodes()) {
    if (!hasPlace(points.emplace_back(Point{node.getX(), node.getY()}))) continue;
    ++placed;
    distinct.emplace(node.getX(), node.getY());
  }
  return 2 * placed > points.size() && distinct.size() > std::max<std::size_t>(placed / 8, 1) ? points : Points();
}

/// Each goes to the middle of its neighbours that have a place.
void placeTheRest(const Neighbors& neighbors, Points& points) {
  std::vector<unsigned> queue;
  for (unsigned node = 0; node < points.size(); ++node) {
    if (hasPlace(points[node])) queue.push_back(node);
  }
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (const unsigned node : neighbors[queue[next]]) {
      if (hasPlace(points[node])) continue;
      Point sum;
      double count = 0;
      for (const unsigned other : neighbors[node]) {
        if (!hasPlace(points[other])) continue;
        sum = {sum.x + points[other].x, sum.y + points[other].y};
        ++count;
      }
      points[node] = {sum.x / count, sum.y / count};
      queue.push_back(node);
    }
  }
  for (Point& point : points) point = hasPlace(point) ? point : points[queue[0]];
}

void fitSquare(Points& points) {
  const auto [left, right] = std::ranges::minmax(points, {}, &Point::x);
  const auto [bottom, top] = std::ranges::minmax(points, {}, &Point::y);
  const double side = std::max({right.x - left.x, top.y - bottom.y, 1e-12});
  for (Point& point : points) point = {(point.x - left.x) / side, (point.y - bottom.y) / side};
}

void spread(Points& points) {
  const double least = std::min(0.3 / std::sqrt(static_cast<double>(points.size())), 0.06);
  // Those in one place start on a spiral round it.
  std::map<std::pair<double, double>, std::size_t> sharing;
  for (Point& point : points) {
    const std::size_t before = sharing[{point.x, point.y}]++;
    if (before != 0) point = {point.x + least * onSpiral(before).x, point.y + least * onSpiral(before).y};
  }
  std::vector<Point*> order;
  for (Point& point : points) order.push_back(&point);
  for (int round = 0; round < kSpreadingRounds; ++round) {
    std::ranges::stable_sort(order, {}, [](const Point* point) { return point->x; });
    for (auto a = order.begin(); a != order.end(); ++a) {
      for (auto b = a + 1; b != order.end() && (*b)->x - (*a)->x < least; ++b) {
        const Point apart{(*b)->x - (*a)->x, (*b)->y - (*a)->y};
        const double distance = std::max(std::sqrt(apart.x * apart.x + apart.y * apart.y), 1e-12);
        const double push = std::max(least - distance, 0.0) / distance / 2;
        **a = {(*a)->x - push * apart.x, (*a)->y - push * apart.y};
        **b = {(*b)->x + push * apart.x, (*b)->y + push * apart.y};
      }
    }
  }
}

}  // namespace

std::vector<Point> layOut(Network::Reader network) {
  if (network.getNodes().size() == 0) return {};
  const Neighbors neighbors = neighborsOf(network);
  Points points = statedPlaces(network);
  if (points.empty()) {
    points = settle(neighbors);
    layFlat(points);
  } else {
    placeTheRest(neighbors, points);
  }
  fitSquare(points);
  spread(points);
  fitSquare(points);
  return points;
}

}  // namespace swb::tools
