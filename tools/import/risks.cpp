#include "tools/import/risks.h"

#include <set>

#include "tools/formats/spelling.h"
#include "tools/import/numbers.h"

namespace swb::tools {
namespace {

std::string_view unquoted(std::string_view text) {
  const bool quoted = text.size() > 1 && text.front() == text.back() && (text[0] == '\'' || text[0] == '"');
  return quoted ? text.substr(1, text.size() - 2) : text;
}

}  // namespace

bool namesRisks(std::string_view name) {
  std::string word = folded(name);
  std::erase_if(word, [](char c) { return c < 'a' || c > 'z'; });
  for (const std::string_view ending : {"s", "id", "name", "value", "list"}) {
    if (word.ends_with(ending)) word.resize(word.size() - ending.size());
  }
  return word == "srlg" || word == "riskgroup" || word == "sharedrisk" || word == "sharedriskgroup" ||
         word == "sharedrisklinkgroup";
}

void mergeRisks(std::vector<std::string>& groups, const std::vector<std::string>& more) {
  std::set<std::string> known(groups.begin(), groups.end());
  for (const std::string& group : more) {
    if (known.insert(group).second) groups.push_back(group);
  }
}

std::vector<std::string> risksIn(std::string_view list) {
  std::vector<std::string> groups;
  if (list.starts_with('[') && list.ends_with(']')) list = list.substr(1, list.size() - 2);
  for (const std::string_view item : piecesOf(list, ",;|\n")) {
    const std::string_view group = unquoted(trimmed(item));
    // A name may have spaces in it, but routers list numbers with spaces between them.
    const bool numbers = group.find_first_not_of("0123456789 \t") == std::string_view::npos;
    for (const std::string_view each : piecesOf(group, numbers ? " \t" : "")) groups.emplace_back(each);
  }
  return groups;
}

}  // namespace swb::tools
