// Links, LSPs or sites as CSV, with a row of column names.
#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "tools/formats/spelling.h"
#include "tools/import/csv.h"
#include "tools/import/headings.h"
#include "tools/import/numbers.h"
#include "tools/import/readers.h"
#include "tools/import/risks.h"

namespace swb::tools {
namespace {

using Names = std::vector<std::string_view>;

struct Column {
  std::size_t index;
  std::optional<double> unit;
};

class SheetReader {
 public:
  SheetReader(const Input& input, Sketch& sketch, const Warn& warn) : sketch_(sketch), warn_(warn) {
    const auto [delimiter, header] = findHeader(input);
    decimal_ = delimiter == ';' ? Decimal::comma : Decimal::point;
    rows_ = readRows(input, delimiter);
    header_ = rows_[header];
    rows_.erase(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(header) + 1);
    for (std::size_t i = 0; i < header_.cells.size(); ++i) addColumn(i);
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
      checkListedOnce(sketch_.links, warn_);
    } else {
      checkColumns({"from", "to", "bandwidth"}, {"name", "revenue", "prefix"});
      for (const Row& row : rows_) {
        sketch_.lsps.push_back({row.spot, std::string(cell(row, "name")), node(row, "from"), node(row, "to"),
                                *rate(row, "bandwidth"), number(row, "revenue"), std::string(cell(row, "prefix"))});
      }
    }
  }

 private:
  void addColumn(std::size_t index) {
    const Heading heading = headingOf(header_[index]);
    if (heading.field.empty()) return;
    if (heading.field == "srlgs") riskColumns_.push_back(index);
    const auto [column, added] = columns_.try_emplace(heading.field, Column{index, heading.unit});
    if (added || heading.field == "srlgs") return;
    const std::string_view earlier = header_[column->second.index];
    const std::size_t earlierRank = headingOf(earlier).rank;
    // An inventory often has an id beside a name, or two metrics, and neither choice can hide a risk.
    if ((heading.field != "name" && heading.field != "metric") || heading.rank == earlierRank)
      header_.spot.fail(fmt::format(R"(the columns "{}" and "{}" mean the same)", earlier, header_[index]));
    warnOfIgnored(heading.rank < earlierRank ? earlier : header_[index]);
    if (heading.rank < earlierRank) column->second = {index, heading.unit};
  }

  void warnOfIgnored(std::string_view title) const {
    warn_(header_.spot.says(fmt::format(R"(the column "{}" is ignored)", title)));
  }

  // The first may number the rows, as pandas does. Under a merged heading, the others may hold shared risks.
  void warnOfUnnamed() const {
    std::set<std::size_t> filled;
    for (const Row& row : rows_) {
      for (std::size_t i = 1; i < std::min(row.cells.size(), header_.cells.size()); ++i) {
        if (header_[i].empty() && !row[i].empty()) filled.insert(i);
      }
    }
    for (const std::size_t i : filled)
      warn_(header_.spot.says(fmt::format("column {} has no name, and is ignored", i + 1)));
  }

  void checkColumns(const Names& required, Names known) {
    known.insert(known.end(), required.begin(), required.end());
    for (const std::string& title : header_.cells) {
      const std::string_view field = headingOf(title).field;
      const bool renamed = field == "bandwidth" && !columns_.contains(field);
      if (title.empty() || renamed || std::ranges::count(known, field) != 0) continue;
      for (const std::string_view name : known) {
        if (columns_.contains(name) || !looksLike(headingOf(title.substr(0, title.find('('))).word, name)) continue;
        header_.spot.fail(fmt::format(R"(unknown column "{}"; did you mean "{}"?)", title, name));
      }
      warnOfIgnored(title);
    }
    warnOfUnnamed();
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
    for (const std::size_t column : riskColumns_) {
      if (!row[column].empty()) mergeRisks(link.srlgs, risksIn(row[column]));
    }
    sketch_.links.push_back(std::move(link));
  }

  Sketch& sketch_;
  const Warn& warn_;
  Decimal decimal_;
  Row header_;
  std::vector<Row> rows_;
  std::map<std::string_view, Column> columns_;
  std::vector<std::size_t> riskColumns_;
  std::set<std::string> exact_;               // the known nodes
  std::map<std::string, std::string> nodes_;  // by folded name; empty if several have it
  std::set<std::string> respelt_;
  bool warned_ = false;
  bool warnedOfMetric_ = false;
};

}  // namespace

void readSpreadsheet(const Input& input, Sketch& sketch, const Warn& warn) { SheetReader(input, sketch, warn).read(); }

}  // namespace swb::tools
