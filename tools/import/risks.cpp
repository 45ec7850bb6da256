#include "tools/import/risks.h"

#include <algorithm>
#include <set>

#include "tools/formats/spelling.h"
#include "tools/import/numbers.h"

namespace swb::tools {
namespace {

/// Without a bracket of this pair at either end that has no match, or two that match each other.
std::string_view unbracketed(std::string_view text, std::string_view pair) {
  int depth = 0;
  bool closesEarly = false;
  for (std::size_t i = 0; i + 1 < text.size(); ++i) {
    depth += int{text[i] == pair[0]} - int{text[i] == pair[1]};
    closesEarly = closesEarly || depth <= 0;
  }
  const bool opens = text.starts_with(pair[0]) && !closesEarly;
  if (text.ends_with(pair[1]) && depth <= int{opens}) text.remove_suffix(1);
  return trimmed(text.substr(opens ? 1 : 0));
}

/// Without the quotes or brackets that are round it, or round the list that it starts or ends.
std::string_view unwrapped(std::string_view text) {
  constexpr int kDeepest = 4;
  text = trimmed(text);
  for (int depth = 0; depth < kDeepest; ++depth) {
    for (const std::string_view pair : {"[]", "()", "{}"}) text = unbracketed(text, pair);
  }
  const bool quoted = text.size() > 1 && text.front() == text.back() && (text[0] == '\'' || text[0] == '"');
  return quoted ? text.substr(1, text.size() - 2) : text;
}

}  // namespace

std::string_view plainRisk(std::string_view group) {
  const std::string_view whole = group.substr(0, group.find('.'));
  if (whole.empty() || whole.find_first_not_of("0123456789") != std::string_view::npos ||
      group.find_first_not_of('0', whole.size() + 1) != std::string_view::npos) {
    return group;
  }
  return whole.substr(std::min(whole.find_first_not_of('0'), whole.size() - 1));
}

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
  std::string text(list);
  // NumPy has only a space between quoted names.
  for (std::size_t i = 1; i + 1 < text.size(); ++i) {
    if (text[i] == ' ' && text[i - 1] == text[i + 1] && (text[i - 1] == '\'' || text[i - 1] == '"')) text[i] = ',';
  }
  for (const std::string_view item : piecesOf(text, ",;|\n")) {
    const std::string_view group = unwrapped(item);
    // A name may have spaces in it, but routers list numbers with spaces between them.
    const bool numbers = group.find_first_not_of("0123456789. \t") == std::string_view::npos;
    for (const std::string_view each : piecesOf(group, numbers ? " \t" : "")) groups.emplace_back(plainRisk(each));
  }
  return groups;
}

}  // namespace swb::tools
