#include "tools/daemon/network_diff.h"

#include <capnp/dynamic.h>

#include <map>

#include "tools/daemon/hops.h"

namespace swb::daemon {
namespace {

using capnp::DynamicStruct;

struct ListDifference {
  std::vector<DynamicStruct::Reader> set;
  std::vector<capnp::Text::Reader> removed;
};

ListDifference compareLists(capnp::DynamicList::Reader before, capnp::DynamicList::Reader after) {
  // Each kind of item has its name first.
  const auto nameField = after.getSchema().getStructElementType().getFields()[0];
  std::map<capnp::Text::Reader, DynamicStruct::Reader> left;
  for (const auto value : before) {
    const auto item = value.as<DynamicStruct>();
    left.emplace(item.get(nameField).as<capnp::Text>(), item);
  }
  ListDifference difference;
  for (const auto value : after) {
    const auto item = value.as<DynamicStruct>();
    const auto old = left.extract(item.get(nameField).as<capnp::Text>());
    if (!old || !same(old.mapped(), item)) difference.set.push_back(item);
  }
  for (const auto& each : left) difference.removed.push_back(each.first);
  return difference;
}

}  // namespace

Frozen<switchback::schema::Update> differenceOf(switchback::schema::Network::Reader before,
                                                switchback::schema::Network::Reader after) {
  capnp::MallocMessageBuilder message;
  auto update = message.initRoot<switchback::schema::Update>();
  DynamicStruct::Builder set = update.initSet();
  bool changed = false;
  const auto compare = [&](const char* list, const char* removals) {
    ListDifference found = compareLists(capnp::toDynamic(before).get(list).as<capnp::DynamicList>(),
                                        capnp::toDynamic(after).get(list).as<capnp::DynamicList>());
    changed = changed || !found.set.empty() || !found.removed.empty();
    auto items = set.init(list, countOf(found.set)).as<capnp::DynamicList>();
    for (unsigned i = 0; i < found.set.size(); ++i) items.set(i, found.set[i]);
    if (removals != nullptr) {
      auto names = capnp::toDynamic(update).init(removals, countOf(found.removed)).as<capnp::DynamicList>();
      for (unsigned i = 0; i < names.size(); ++i) names.set(i, found.removed[i]);
    }
  };
  compare("nodes", "removeNodes");
  compare("links", "removeLinks");
  compare("lsps", "removeLsps");
  compare("vpns", "removeVpns");
  compare("hoses", "removeHoses");
  // A class that nothing uses reserves nothing, so it can stay.
  compare("classes", nullptr);
  return changed ? Frozen<switchback::schema::Update>(update.asReader()) : Frozen<switchback::schema::Update>();
}

}  // namespace swb::daemon
