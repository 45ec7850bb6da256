// Random networks for the studies. Routers are named by their numbers.
#pragma once

#include <fmt/format.h>

#include <random>
#include <set>

#include "tools/formats/network_file.h"

namespace swb::tools {

/// No link is a bridge.
inline std::set<std::pair<unsigned, unsigned>> ringWithChords(unsigned routers, unsigned links, std::mt19937& random) {
  std::set<std::pair<unsigned, unsigned>> ends;
  while (ends.size() < links) {
    const bool ring = ends.size() < routers;
    const auto a = static_cast<unsigned>(ring ? ends.size() : random() % routers);
    const auto b = static_cast<unsigned>((ring ? a + 1 : random()) % routers);
    if (a != b) ends.insert(std::minmax(a, b));
  }
  return ends;
}

/// So many different routers.
inline std::vector<unsigned> pickRouters(unsigned count, unsigned routers, std::mt19937& random) {
  std::vector<unsigned> picked;
  while (picked.size() < count) {
    const auto router = static_cast<unsigned>(random() % routers);
    if (std::ranges::count(picked, router) == 0) picked.push_back(router);
  }
  return picked;
}

inline std::string linkJson(unsigned a, unsigned b, double capacity, std::size_t cost = 1) {
  return fmt::format(R"({{"name":"{0}-{1}","a":"{0}","b":"{1}","capacity":{2},"cost":{3}}})", a, b, capacity, cost);
}

/// With one more list, whose name is `field`.
inline NetworkFile generatedNetwork(unsigned routers, const std::vector<std::string>& links, const char* field,
                                    const std::vector<std::string>& items) {
  std::vector<std::string> nodes(routers);
  for (unsigned router = 0; router < routers; ++router) nodes[router] = fmt::format(R"({{"name":"{}"}})", router);
  return {{"generated", fmt::format(R"({{"nodes":[{}],"links":[{}],"{}":[{}]}})", fmt::join(nodes, ","),
                                    fmt::join(links, ","), field, fmt::join(items, ","))},
          {}};
}

}  // namespace swb::tools
