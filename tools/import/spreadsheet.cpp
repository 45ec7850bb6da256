// Links, LSPs or sites as CSV, with a row of column names.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "tools/formats/spelling.h"
#include "tools/import/csv.h"
#include "tools/import/numbers.h"
#include "tools/import/readers.h"

namespace swb::tools {
namespace {

using Names = std::vector<std::string_view>;

/// Each field's own name, and then its others, without spaces or case.
const std::vector<Names> kColumnNames{
    {"name", "link", "lsp", "id", "circuit"},
    {"from", "a", "source", "src", "aend", "nodea", "head"},
    {"to", "b", "z", "target", "destination", "dest", "dst", "bend", "zend", "nodeb", "tail"},
    {"capacity", "speed"},
    {"reversecapacity"},
    {"metric", "weight"},
    {"reversemetric"},
    {"srlgs", "srlg"},
    {"bandwidth", "rate", "traffic", "demand"},
    {"revenue"},
    {"prefix"},
    {"node", "site", "router"},
    {"ingress"},
    {"egress"}};

struct Column {
  std::size_t index;
  std::optional<double> unit;
};

struct Heading {
  std::string word;  // without its unit
  std::optional<double> unit;
};

/// As in "Capacity (Gbit/s)" or "capacity_gbps".
Heading headingOf(std::string_view cell) {
  Heading heading;
  std::string_view bare = cell;
  if (bare.ends_with(')') || bare.ends_with(']')) bare.remove_suffix(1);
  const std::size_t split = bare.find_last_of(bare.size() == cell.size() ? " _" : "([");
  if (split != std::string_view::npos) heading.unit = rateUnit(bare.substr(split + 1));
  heading.word = folded(heading.unit ? bare.substr(0, split) : cell);
  std::erase_if(heading.word, [](char c) { return c == '_' || c == '-'; });
  return heading;
}

std::string_view fieldOf(std::string_view cell) {
  const std::string word = headingOf(cell).word;
  const auto names =
      std::ranges::find_if(kColumnNames, [&](const Names& each) { return std::ranges::count(each, word) != 0; });
  return names == kColumnNames.end() ? "" : names->front();
}

/// The delimiter that shows the most column names in one of the first rows, and that row.
std::pair<char, std::size_t> findHeader(const Input& input) {
  constexpr std::size_t kRowsOfTitles = 10;
  std::pair<char, std::size_t> best{};
  std::ptrdiff_t most = 1;
  for (const char delimiter : {',', ';', '\t', '|'}) {
    const std::vector<Row> rows = readRows(input, delimiter, kRowsOfTitles);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      std::set<std::string_view> fields{""};
      for (const std::string& cell : rows[i].cells) fields.insert(fieldOf(cell));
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

class SheetReader {
 public:
  SheetReader(const Input& input, Sketch& sketch, const Warn& warn) : sketch_(sketch), warn_(warn) {
    const auto [delimiter, header] = findHeader(input);
    decimal_ = delimiter == ';' ? Decimal::comma : Decimal::point;
    rows_ = readRows(input, delimiter);
    header_ = rows_[header];
    rows_.erase(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(header) + 1);
    for (std::size_t i = 0; i < header_.cells.size(); ++i) {
      const std::string_view field = fieldOf(header_[i]);
      if (field.empty() || columns_.try_emplace(field, Column{i, headingOf(header_[i]).unit}).second) continue;
      header_.spot.fail(
          fmt::format(R"(the columns "{}" and "{}" mean the same)", header_[columns_.at(field).index], header_[i]));
    }
    for (const std::string& name : sketch.knownNodes) {
      exact_.insert(name);
      if (!nodes_.try_emplace(folded(name), name).second) nodes_[folded(name)].clear();
    }
  }

  void read() {
    // A first file must have the links, whatever it calls their rate.
    if (sketch_.knownNodes.empty() && !columns_.contains("capacity") && columns_.contains("bandwidth")) {
      columns_.emplace("capacity", columns_.extract("bandwidth").mapped());
    }
    if (columns_.contains("ingress") || columns_.contains("egress") ||
        !(columns_.contains("from") || columns_.contains("to"))) {
      checkColumns({"node", "ingress", "egress"}, {});
      for (const Row& row : rows_)
        sketch_.sites.push_back({row.spot, node(row, "node"), *rate(row, "ingress"), *rate(row, "egress")});
    } else if (sketch_.knownNodes.empty() || columns_.contains("capacity")) {
      checkColumns({"from", "to"}, {"name", "capacity", "reversecapacity", "metric", "reversemetric", "srlgs"});
      for (const Row& row : rows_) addLink(row);
    } else {
      checkColumns({"from", "to", "bandwidth"}, {"name", "revenue", "prefix"});
      for (const Row& row : rows_) {
        sketch_.lsps.push_back({row.spot, std::string(cell(row, "name")), node(row, "from"), node(row, "to"),
                                *rate(row, "bandwidth"), number(row, "revenue"), std::string(cell(row, "prefix"))});
      }
    }
  }

 private:
  void checkColumns(const Names& required, Names known) {
    known.insert(known.end(), required.begin(), required.end());
    for (const std::string& title : header_.cells) {
      const std::string_view field = fieldOf(title);
      const bool renamed = field == "bandwidth" && !columns_.contains(field);
      if (title.empty() || renamed || std::ranges::count(known, field) != 0) continue;
      for (const std::string_view name : known) {
        if (columns_.contains(name) || !looksLike(headingOf(title.substr(0, title.find('('))).word, name)) continue;
        header_.spot.fail(fmt::format(R"(unknown column "{}"; did you mean "{}"?)", title, name));
      }
      warn_(header_.spot.says(fmt::format(R"(the column "{}" is ignored)", title)));
    }
    for (const std::string_view name : required) {
      if (!columns_.contains(name)) header_.spot.fail(fmt::format(R"(the column "{}" is missing)", name));
    }
    for (const Row& row : rows_) {
      if (row.cells.size() > header_.cells.size())
        row.spot.fail("it has more cells than there are columns; is a number or name split at a comma?");
      for (const std::string_view name : required) {
        if (cell(row, name).empty())
          row.spot.fail(fmt::format(R"(the cell "{}" is empty)", header_[columns_.at(name).index]));
      }
    }
  }

  [[nodiscard]] std::string_view cell(const Row& row, std::string_view field) const {
    const auto column = columns_.find(field);
    return column == columns_.end() ? "" : row[column->second.index];
  }

  template <class Parse>
  std::optional<double> parsed(const Row& row, std::string_view field, Parse parse) const {
    try {
      return cell(row, field).empty() ? std::nullopt : std::optional(parse(cell(row, field)));
    } catch (const std::invalid_argument& error) {
      row.spot.fail(fmt::format("{}: {}", header_[columns_.at(field).index], error.what()));
    }
  }

  [[nodiscard]] std::optional<double> number(const Row& row, std::string_view field) const {
    return parsed(row, field, [&](std::string_view text) { return parseNumber(text, decimal_); });
  }

  std::optional<double> rate(const Row& row, std::string_view field) {
    return parsed(row, field, [&](std::string_view text) {
      const Rate written = parseRate(text, decimal_);
      const std::optional<double> unit = written.unit ? written.unit : columns_.at(field).unit;
      if (!unit && written.number != 0 && !std::exchange(warned_, true))
        warn_(row.spot.says("rates with no unit are taken as Mbit/s"));
      return written.number * unit.value_or(1);
    });
  }

  /// People vary the case of a name from row to row.
  std::string node(const Row& row, std::string_view field, bool creates = false) {
    std::string name(cell(row, field));
    if (exact_.contains(name)) return name;
    const auto [found, added] = nodes_.try_emplace(folded(name), name);
    if (found->second.empty()) row.spot.fail(fmt::format(R"(more than one router is named like "{}")", name));
    if (added && !creates) row.spot.fail(fmt::format(R"(there is no router "{}")", name));
    if (added) sketch_.nodes.push_back({row.spot, name});
    if (found->second != name && respelt_.insert(name).second) {
      warn_(row.spot.says(fmt::format(R"("{}" is taken for "{}")", name, found->second)));
    }
    return found->second;
  }

  void addLink(const Row& row) {
    Sketch::Link link{row.spot, std::string(cell(row, "name")), node(row, "from", true), node(row, "to", true)};
    if (columns_.contains("metric") && cell(row, "metric").empty() && !std::exchange(warnedOfMetric_, true)) {
      warn_(row.spot.says("a link with no metric gets 1"));
    }
    link.forward = {rate(row, "capacity"), number(row, "metric").value_or(1)};
    const std::optional<double> reverse = rate(row, "reversecapacity");
    link.reverse = {reverse ? reverse : link.forward.capacity,
                    number(row, "reversemetric").value_or(link.forward.metric)};
    for (std::string_view rest = cell(row, "srlgs"); !rest.empty();) {
      const std::size_t end = std::min(rest.find_first_of(",;|\n"), rest.size());
      if (const std::string_view group = trimmed(rest.substr(0, end)); !group.empty()) link.srlgs.emplace_back(group);
      rest.remove_prefix(std::min(end + 1, rest.size()));
    }
    sketch_.links.push_back(std::move(link));
  }

  Sketch& sketch_;
  const Warn& warn_;
  Decimal decimal_;
  Row header_;
  std::vector<Row> rows_;
  std::map<std::string_view, Column> columns_;
  std::set<std::string> exact_;               // the known nodes
  std::map<std::string, std::string> nodes_;  // by folded name; empty if several have it
  std::set<std::string> respelt_;
  bool warned_ = false;
  bool warnedOfMetric_ = false;
};

}  // namespace

void readSpreadsheet(const Input& input, Sketch& sketch, const Warn& warn) { SheetReader(input, sketch, warn).read(); }

}  // namespace swb::tools
