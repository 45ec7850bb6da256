#include "tools/import/sketch.h"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <set>

#include "tools/import/risks.h"

namespace swb::tools {

void addArcs(Sketch& sketch, std::vector<Sketch::Link> arcs, const Warn& warn) {
  constexpr std::ptrdiff_t kMostCompared = 64;
  std::map<std::pair<std::string, std::string>, std::deque<std::size_t>> unpaired;
  for (Sketch::Link& arc : arcs) {
    std::deque<std::size_t>& opposites = unpaired[{arc.b, arc.a}];
    if (opposites.empty()) {
      unpaired[{arc.a, arc.b}].push_back(sketch.links.size());
      arc.reverse = {0.0, arc.forward.metric};
      sketch.links.push_back(std::move(arc));
    } else {
      const auto isAlike = [&](std::size_t link) {
        return sketch.links[link].forward.capacity == arc.forward.capacity && sketch.links[link].srlgs == arc.srlgs;
      };
      const auto end = opposites.begin() + std::min(std::ssize(opposites), kMostCompared);
      const auto alike = std::find_if(opposites.begin(), end, isAlike);
      const auto opposite = alike != end ? alike : opposites.begin();
      sketch.links[*opposite].reverse = arc.forward;
      mergeRisks(sketch.links[*opposite].srlgs, arc.srlgs);
      opposites.erase(opposite);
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

// Taken as two links, the directions of one would be each other's backup.
void checkListedOnce(const std::vector<Sketch::Link>& links, const Warn& warn) {
  std::set<std::pair<std::string_view, std::string_view>> listed;
  const Sketch::Link* first = nullptr;
  for (const Sketch::Link& link : links) {
    if (link.a == link.b) continue;
    listed.emplace(link.a, link.b);
    if (first == nullptr && listed.contains({link.b, link.a})) first = &link;
  }
  if (first == nullptr) return;
  const auto mirrored = [&](const auto& ends) { return listed.contains({ends.second, ends.first}); };
  if (listed.size() > 2 && std::ranges::all_of(listed, mirrored)) {
    first->spot.fail(fmt::format(R"(every link is listed in both directions, as "{}" to "{}" is. List each once, )"
                                 "and parallel links with their ends in the same order",
                                 first->a, first->b));
  }
  warn(first->spot.says(fmt::format(R"("{0}" to "{1}" is taken as a second link beside "{1}" to "{0}", )"
                                    "not as its other direction",
                                    first->a, first->b)));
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
