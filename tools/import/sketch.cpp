#include "tools/import/sketch.h"

#include <fmt/core.h>

#include <deque>
#include <set>

namespace swb::tools {

void addArcs(Sketch& sketch, std::vector<Sketch::Link> arcs, const Warn& warn) {
  std::map<std::pair<std::string, std::string>, std::deque<std::size_t>> unpaired;
  for (Sketch::Link& arc : arcs) {
    std::deque<std::size_t>& opposites = unpaired[{arc.b, arc.a}];
    if (opposites.empty()) {
      unpaired[{arc.a, arc.b}].push_back(sketch.links.size());
      arc.reverse = {0.0, arc.forward.metric};
      sketch.links.push_back(std::move(arc));
    } else {
      sketch.links[opposites.front()].reverse = arc.forward;
      opposites.pop_front();
    }
  }
  std::set<std::size_t> left;
  for (const auto& [ends, links] : unpaired) left.insert(links.begin(), links.end());
  if (left.empty()) return;
  const Sketch::Link& first = sketch.links[*left.begin()];
  warn(first.spot.says(
      fmt::format(R"(no edge leads back from "{}" to "{}", so that way has no capacity ({} like it in all))", first.b,
                  first.a, left.size())));
}

std::vector<std::string> distinctNames(const std::vector<std::pair<std::string, std::string>>& idsAndNames) {
  std::map<std::string, unsigned> uses;
  for (const auto& [id, name] : idsAndNames) ++uses[name.empty() ? id : name];
  std::vector<std::string> names;
  names.reserve(idsAndNames.size());
  for (const auto& [id, name] : idsAndNames) {
    names.push_back(name.empty() ? id : uses[name] == 1 ? name : fmt::format("{} ({})", name, id));
  }
  return names;
}

}  // namespace swb::tools
