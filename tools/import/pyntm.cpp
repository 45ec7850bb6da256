// pyNTM's model file: tables of interfaces, nodes, demands and LSPs, each under its title.
#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <sstream>
#include <utility>

#include "tools/formats/spelling.h"
#include "tools/import/csv.h"
#include "tools/import/numbers.h"
#include "tools/import/readers.h"

namespace swb::tools {
namespace {

/// A tab, unless a spreadsheet has saved it otherwise. The first line is the title, and the second the columns.
char delimiterOfModel(std::string_view text) {
  const std::size_t columns = std::min(text.find("node_object_name"), text.find("NODE_OBJECT_NAME"));
  const std::size_t at = text.find_first_of("\t;, ", columns == std::string_view::npos ? 0 : columns);
  return at == std::string_view::npos ? '\t' : text[at];
}

/// Each table has one of these.
bool namesColumns(const Row& row) {
  return std::ranges::any_of(
      row.cells, [](const std::string& cell) { return folded(cell).starts_with("name") || folded(cell) == "source"; });
}

struct ModelTable {
  std::vector<std::string> columns;
  std::vector<Row> rows;

  [[nodiscard]] std::string_view cell(const Row& row, std::string_view column) const {
    return row[std::ranges::find(columns, column) - columns.begin()];
  }
  [[nodiscard]] std::string text(const Row& row, std::string_view column) const {
    if (cell(row, column).empty()) row.spot.fail(fmt::format(R"(the field "{}" is missing)", column));
    return std::string(cell(row, column));
  }
};

class ModelReader {
 public:
  ModelReader(const Input& input, Sketch& sketch, const Warn& warn)
      : sketch_(sketch), warn_(warn), delimiter_(delimiterOfModel(input.text)) {
    ModelTable* table = nullptr;
    for (Row& row : readRows(input, delimiter_)) {
      if (const std::string title = folded(row[0]); row.cells.size() == 1 && title.ends_with("_table")) {
        if (!tables_.contains(title)) row.spot.fail(fmt::format(R"(pyNTM has no table "{}")", row[0]));
        table = &tables_[title];
        if (!table->columns.empty()) row.spot.fail("this table is there twice");
      } else if (table != nullptr && table->columns.empty()) {
        if (!namesColumns(row)) row.spot.fail("expected the table's column names");
        // Some files have spaces between the names.
        for (const std::string& cell : row.cells) {
          std::istringstream words(cell);
          for (std::string word; words >> word;) table->columns.push_back(folded(word));
        }
      } else if (table != nullptr) {
        if (row.cells.size() > table->columns.size()) row.spot.fail("it has more fields than the table has columns");
        table->rows.push_back(std::move(row));
      }
    }
    warn(input.name + ": pyNTM has no units, so its rates are taken as Mbit/s");
  }

  void read() {
    const ModelTable& nodes = tables_["nodes_table"];
    for (const Row& row : nodes.rows)
      addNode(row, nodes.text(row, "name"), plainNumber(nodes.cell(row, "lon")), plainNumber(nodes.cell(row, "lat")));
    readInterfaces(tables_["interfaces_table"]);
    readTraffic(tables_["demands_table"], tables_["rsvp_lsp_table"]);
  }

 private:
  using Ends = std::pair<std::string, std::string>;

  [[nodiscard]] double number(const ModelTable& table, const Row& row, std::string_view column) const {
    try {
      return parseNumber(table.text(row, column), delimiter_ == ';' ? Decimal::comma : Decimal::point);
    } catch (const std::invalid_argument& error) {
      row.spot.fail(fmt::format("{}: {}", column, error.what()));
    }
  }

  void addNode(const Row& row, const std::string& name, std::optional<double> x = {}, std::optional<double> y = {}) {
    if (nodes_.insert(name).second) sketch_.nodes.push_back({.spot = row.spot, .name = name, .x = x, .y = y});
  }

  /// The part of its capacity that LSPs may have.
  [[nodiscard]] double reservable(const ModelTable& table, const Row& row) const {
    const std::string enabled = folded(table.cell(row, "rsvp_enabled"));
    if (enabled == "false" || enabled == "f") return 0;
    if (!enabled.empty() && enabled != "true" && enabled != "t") row.spot.fail("rsvp_enabled: expected True or False");
    const bool stated = !table.cell(row, "percent_reservable_bandwidth").empty();
    return stated ? number(table, row, "percent_reservable_bandwidth") / 100 : 1;
  }

  // pyNTM goes by position, so a column of another name may limit the capacity there.
  void checkInterfaceColumns(const ModelTable& table) const {
    const std::set<std::string_view> known{
        "node_object_name", "remote_node_object_name",     "name", "cost", "capacity", "circuit_id",
        "rsvp_enabled",     "percent_reservable_bandwidth"};
    for (const std::string& column : table.columns) {
      if (!known.contains(column) && !table.rows.empty())
        warn_(table.rows[0].spot.says(fmt::format(R"(the column "{}" is ignored)", column)));
    }
  }

  void readInterfaces(const ModelTable& table) {
    checkInterfaceColumns(table);
    struct Half {
      std::size_t link;
      double capacity;
    };
    std::map<std::tuple<std::string, std::string, std::string>, Half> waiting;
    for (const Row& row : table.rows) {
      const std::string a = table.text(row, "node_object_name");
      const std::string b = table.text(row, "remote_node_object_name");
      const std::string circuit(table.cell(row, "circuit_id"));
      const double capacity = number(table, row, "capacity");
      const Sketch::Way way{capacity * reservable(table, row), number(table, row, "cost")};
      addNode(row, a);
      addNode(row, b);
      if (const auto other = waiting.extract({b, a, circuit})) {
        Sketch::Link& link = sketch_.links[other.mapped().link];
        if (other.mapped().capacity != capacity) {
          row.spot.fail(fmt::format("its capacity is {}, but that of the circuit's other interface, on line {}, is {}",
                                    capacity, link.spot.line, other.mapped().capacity));
        }
        link.reverse = way;
      } else if (waiting.try_emplace({a, b, circuit}, Half{sketch_.links.size(), capacity}).second) {
        sketch_.links.push_back({row.spot, "", a, b, way});
      } else {
        row.spot.fail("parallel circuits need a circuit_id each");
      }
    }
    if (waiting.empty()) return;
    const Sketch::Link& lone = sketch_.links[waiting.begin()->second.link];
    lone.spot.fail(fmt::format(R"(no interface of its circuit leads back from "{}" to "{}")", lone.b, lone.a));
  }

  [[nodiscard]] Ends endsOf(const ModelTable& table, const Row& row) const {
    Ends ends{table.text(row, "source"), table.text(row, "dest")};
    for (const std::string& name : {ends.first, ends.second}) {
      if (!nodes_.contains(name)) row.spot.fail(fmt::format(R"(there is no node "{}")", name));
    }
    return ends;
  }

  // As in pyNTM, the LSPs between two routers share their demands equally, unless one states its bandwidth.
  void readTraffic(const ModelTable& demands, const ModelTable& lsps) {
    std::map<Ends, double> traffic;
    std::map<Ends, double> carriers;
    for (const Row& row : demands.rows) traffic[endsOf(demands, row)] += number(demands, row, "traffic");
    for (const Row& row : lsps.rows) ++carriers[endsOf(lsps, row)];
    for (const Row& row : lsps.rows) {
      const Ends ends = endsOf(lsps, row);
      const bool stated = !lsps.cell(row, "configured_setup_bw").empty();
      addLsp(row, lsps.text(row, "name"), ends,
             stated ? number(lsps, row, "configured_setup_bw") : traffic[ends] / carriers[ends]);
    }
    bool warned = false;
    for (const Row& row : demands.rows) {
      const Ends ends = endsOf(demands, row);
      if (carriers.contains(ends) || ends.first == ends.second) continue;
      if (!std::exchange(warned, true)) warn_(row.spot.says("each demand that has no LSP becomes one"));
      addLsp(row, std::string(demands.cell(row, "name")), ends, number(demands, row, "traffic"));
    }
  }

  // Its names need only differ between the same two routers.
  void addLsp(const Row& row, const std::string& name, const Ends& ends, double bandwidth) {
    const bool usable = name != "''" && lspNames_.insert(name).second;
    sketch_.lsps.push_back({row.spot, usable ? name : "", ends.first, ends.second, bandwidth});
  }

  Sketch& sketch_;
  const Warn& warn_;
  char delimiter_;
  std::map<std::string, ModelTable> tables_{
      {"interfaces_table", {}}, {"nodes_table", {}}, {"demands_table", {}}, {"rsvp_lsp_table", {}}};
  std::set<std::string> nodes_;
  std::set<std::string> lspNames_;
};

}  // namespace

void readPyntm(const Input& input, Sketch& sketch, const Warn& warn) { ModelReader(input, sketch, warn).read(); }

}  // namespace swb::tools
