#include "tools/formats/network_file.h"

#include <fmt/core.h>

#include <charconv>
#include <set>
#include <utility>

#include "tools/formats/input_error.h"
#include "tools/formats/spelling.h"

namespace swb::tools {

namespace schema = switchback::schema;

namespace {

// "duct bridge" may be one name. Beside a group "duct", it is more likely a list that was not split.
void warnOfJoinedGroups(capnp::List<schema::Link>::Reader links, const std::set<std::string_view>& groups,
                        const NetworkFile::Places& places, const Warn& warn) {
  for (unsigned i = 0; i < links.size(); ++i) {
    for (const auto group : links[i].getSrlgs()) {
      for (const std::string_view part : piecesOf(view(group), " ,;|/+")) {
        if (part == view(group) || !groups.contains(part)) continue;
        const auto [file, line] = places.items.at("links")[i];
        return warn(fmt::format(R"({}:{}: "{}" is taken as one group, which does not fail with "{}")",
                                places.files[file], line, view(group), part));
      }
    }
  }
}

}  // namespace

NetworkFile::NetworkFile(Input input, const Warn& warn) : NetworkFile(JsonDocument(std::move(input)), warn) {}

NetworkFile::NetworkFile(const JsonDocument& document, const Warn& warn)
    : places_{{document.name()}, {}},
      message_(1 + capnp::sizeInWords<schema::Update>() + capnp::sizeInWords<schema::Network>() +
               wordsNeeded(document, capnp::Schema::from<schema::Network>())) {
  auto update = message_.initRoot<schema::Update>();
  update.setReplace(true);
  readJson(document, update.initSet(), warn);
  update_ = message_.bytes();

  const JsonValue& root = document.root();
  for (const std::string required : {"nodes", "links"}) {
    if (document.find(root, required) == nullptr) document.fail(root, "the field \"" + required + "\" is missing");
  }
  for (const auto field : capnp::Schema::from<schema::Network>().getFields()) {
    const std::string key = field.getProto().getName();
    const JsonValue* list = document.find(root, key);
    if (list == nullptr || list->kind != JsonKind::Array) continue;
    auto& places = places_.items[key];
    for (const JsonValue* item = list->first(); item != list->next(); item = item->next())
      places.push_back({0, item->line});
  }
  warnOfSimilarNames(warn);
}

NetworkFile::NetworkFile(schema::Network::Reader network, Places places, const Warn& warn)
    : places_(std::move(places)), message_(1 + capnp::sizeInWords<schema::Update>() + network.totalSize().wordCount) {
  auto update = message_.initRoot<schema::Update>();
  update.setReplace(true);
  update.setSet(network);
  update_ = message_.bytes();
  warnOfSimilarNames(warn);
}

// A misspelt node or link is an unknown name. But a misspelt group is just another group, and hides a shared risk, and
// a misspelt period shares bandwidth with the real one.
void NetworkFile::warnOfSimilarNames(const Warn& warn) const {
  const MessageView<schema::Update> update(update_);
  std::set<std::string_view> seen;
  std::map<std::string, std::string_view> firstSpelling;
  const auto check = [&](std::string_view name, Place place, const char* kind, const char* effect) {
    if (!seen.insert(name).second) return;
    const auto [first, added] = firstSpelling.try_emplace(folded(name), name);
    if (added) return;
    warn(fmt::format(R"({}:{}: the {} "{}" and "{}" differ only in case or spaces, and {})", places_.files[place.file],
                     place.line, kind, name, first->second, effect));
  };
  const auto links = update.root().getSet().getLinks();
  for (unsigned i = 0; i < links.size(); ++i) {
    for (const auto group : links[i].getSrlgs())
      check(view(group), places_.items.at("links")[i], "groups", "fail separately");
  }
  warnOfJoinedGroups(links, seen, places_, warn);
  seen.clear();
  firstSpelling.clear();
  const auto vpns = update.root().getSet().getVpns();
  for (unsigned i = 0; i < vpns.size(); ++i) {
    for (const auto demand : vpns[i].getDemands())
      check(view(demand.getPeriod()), places_.items.at("vpns")[i], "periods", "share bandwidth");
  }
}

// The engine's errors start with the item, as in `links[3] "AB": capacity is negative`.
void NetworkFile::failAtItem(const std::string& cause) const {
  const std::size_t bracket = cause.find('[');
  const auto list = places_.items.find(cause.substr(0, bracket));
  if (bracket != std::string::npos && list != places_.items.end()) {
    std::size_t index = list->second.size();
    std::from_chars(cause.data() + bracket + 1, cause.data() + cause.size(), index);
    if (index < list->second.size()) {
      const auto [file, line] = list->second[index];
      throw line == 0 ? InputError(places_.files[file], cause) : InputError(places_.files[file], line, cause);
    }
  }
  throw InputError(places_.files.front(), cause);
}

}  // namespace swb::tools
