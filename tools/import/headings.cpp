#include "tools/import/headings.h"

#include <algorithm>
#include <set>
#include <vector>

#include "tools/formats/spelling.h"
#include "tools/import/csv.h"
#include "tools/import/numbers.h"
#include "tools/import/risks.h"

namespace swb::tools {
namespace {

/// Each field's own name, and then its others, without spaces or case.
const std::vector<std::vector<std::string_view>> kColumnNames{
    {"name", "link", "lsp", "tunnel", "linkname", "lspname", "tunnelname", "circuit", "circuitid", "linkid", "id"},
    {"from", "a", "source", "src", "aend", "nodea", "head"},
    {"to", "b", "z", "target", "destination", "dest", "dst", "bend", "zend", "nodeb", "tail"},
    {"capacity", "speed"},
    {"reversecapacity"},
    {"metric", "temetric", "igpmetric", "igpcost", "weight"},
    {"reversemetric"},
    {"bandwidth", "bw", "rate", "traffic", "demand"},
    {"revenue"},
    {"prefix"},
    {"node", "site", "router"},
    {"ingress"},
    {"egress"}};

}  // namespace

Heading headingOf(std::string_view cell) {
  Heading heading;
  std::string_view bare = cell;
  if (bare.ends_with(')') || bare.ends_with(']')) bare.remove_suffix(1);
  const std::size_t split = bare.find_last_of(bare.size() == cell.size() ? " _" : "([");
  if (split != std::string_view::npos) heading.unit = rateUnit(bare.substr(split + 1));
  heading.word = folded(heading.unit ? bare.substr(0, split) : cell);
  std::erase_if(heading.word, [](char c) { return c == '_' || c == '-'; });
  if (namesRisks(cell)) heading.field = "srlgs";
  for (const auto& names : kColumnNames) {
    const auto found = std::ranges::find(names, heading.word);
    if (found == names.end()) continue;
    heading.field = names.front();
    heading.rank = found - names.begin();
  }
  return heading;
}

std::pair<char, std::size_t> findHeader(const Input& input) {
  constexpr std::size_t kRowsOfTitles = 10;
  std::pair<char, std::size_t> best{};
  std::ptrdiff_t most = 1;
  for (const char delimiter : {',', ';', '\t', '|'}) {
    const std::vector<Row> rows = readRows(input, delimiter, kRowsOfTitles);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      std::set<std::string_view> fields{""};
      for (const std::string& cell : rows[i].cells) fields.insert(headingOf(cell).field);
      if (std::ssize(fields) - 1 <= most) continue;
      most = std::ssize(fields) - 1;
      best = {delimiter, i};
      break;  // routers may be named A and B
    }
  }
  if (most > 1) return best;
  throw InputError(
      input.name, 1,
      "this is no format that Switchback reads. CSV needs a row of column names, such as from,to,capacity");
}

}  // namespace swb::tools
