#include "tools/lab/failures.h"

#include <map>
#include <string>
#include <utility>

namespace swb::tools {

std::vector<Failure> listFailures(const NetworkModel& model, const Fabric& fabric, uint32_t planFlags) {
  const bool oneWay = (planFlags & SWB_PLAN_ONE_WAY_FAILURES) != 0;
  std::vector<Failure> failures;
  std::map<std::string, std::vector<Arc>> arcsOfGroup;
  std::map<std::string, std::vector<Arc>> arcsOfNode;

  for (Arc arc = 0; arc < 2 * fabric.cables().size(); ++arc) {
    const Cable& cable = fabric.cables()[arc / 2];
    if (cable.retired) continue;
    if (oneWay) {
      failures.push_back({"link:" + cable.name + " from " + cable.link.ends[arc % 2], {arc}});
    } else if (arc % 2 == 0) {
      failures.push_back({"link:" + cable.name, {arc, arc + 1}});
    }
    for (const std::string& group : cable.link.srlgs) arcsOfGroup[group].push_back(arc);
    for (const std::string& node : cable.link.ends) arcsOfNode[node].push_back(arc);
  }

  for (auto& [group, arcs] : arcsOfGroup) failures.push_back({"srlg:" + group, std::move(arcs)});
  for (const auto& [name, node] : model.nodes) {
    if (node.isLan) {
      failures.push_back({"lan:" + name, std::move(arcsOfNode[name])});
    } else if ((planFlags & SWB_PLAN_NODE_FAILURES) != 0) {
      failures.push_back({"node:" + name, std::move(arcsOfNode[name]), &fabric.router(name)});
    }
  }
  return failures;
}

}  // namespace swb::tools
