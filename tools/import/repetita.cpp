// REPETITA's graphs and demands: counted sections, whose rows name nodes by index and give rates in kbit/s.
#include <fmt/core.h>

#include <cmath>
#include <span>

#include "tools/formats/spelling.h"
#include "tools/import/csv.h"
#include "tools/import/numbers.h"
#include "tools/import/readers.h"

namespace swb::tools {
namespace {

double numberAt(const Row& row, std::size_t column, const char* name) {
  const std::optional<double> number = plainNumber(row[column]);
  if (!number) row.spot.fail(fmt::format(R"({}: expected a number, not "{:.64}")", name, row[column]));
  return *number;
}

const std::string& nodeAt(const Row& row, std::size_t column, const char* name, const std::vector<std::string>& nodes) {
  const double index = numberAt(row, column, name);
  if (index < 0 || index >= static_cast<double>(nodes.size()) || index != std::floor(index)) {
    row.spot.fail(fmt::format("{}: there is no node {}; the graph has {}", name, row[column], nodes.size()));
  }
  return nodes[static_cast<std::size_t>(index)];
}

/// Takes its heading, its column names and its rows.
std::span<const Row> takeSection(std::span<const Row>& rest, const std::string& file, const char* heading) {
  if (rest.empty()) throw InputError(file, fmt::format("the section {} is missing", heading));
  const Row& first = rest[0];
  if (folded(first[0]) != folded(heading)) first.spot.fail(fmt::format("expected {} and a count", heading));
  const double count = numberAt(first, 1, heading);
  rest = rest.subspan(rest.size() > 1 && folded(rest[1][0]) == "label" ? 2 : 1);
  if (count < 0 || count > static_cast<double>(rest.size())) {
    first.spot.fail(fmt::format("it announces {} rows, but only {} follow", first[1], rest.size()));
  }
  const std::span<const Row> rows = rest.first(static_cast<std::size_t>(count));
  rest = rest.subspan(rows.size());
  return rows;
}

void addRepetitaGraph(std::span<const Row> nodes, std::span<const Row> edges, Sketch& sketch, const Warn& warn) {
  std::vector<std::pair<std::string, std::string>> idsAndNames;
  for (const Row& row : nodes) idsAndNames.emplace_back(std::to_string(idsAndNames.size()), row[0]);
  const std::vector<std::string> names = distinctNames(idsAndNames);
  for (std::size_t i = 0; i < nodes.size(); ++i)
    sketch.nodes.push_back(
        {.spot = nodes[i].spot, .name = names[i], .x = plainNumber(nodes[i][1]), .y = plainNumber(nodes[i][2])});
  std::vector<Sketch::Link> arcs;
  for (const Row& row : edges) {
    arcs.push_back({row.spot,
                    "",
                    nodeAt(row, 1, "src", names),
                    nodeAt(row, 2, "dest", names),
                    {numberAt(row, 4, "bw") / 1000, numberAt(row, 3, "weight")}});
  }
  addArcs(sketch, std::move(arcs), warn);
}

void addRepetitaDemands(std::span<const Row> demands, Sketch& sketch) {
  for (const Row& row : demands) {
    Sketch::Lsp lsp{row.spot, std::string(row[0]), nodeAt(row, 1, "src", sketch.knownNodes),
                    nodeAt(row, 2, "dest", sketch.knownNodes), numberAt(row, 3, "bw") / 1000};
    // Such a demand puts nothing on the network.
    if (lsp.bandwidth != 0 && lsp.from != lsp.to) sketch.lsps.push_back(std::move(lsp));
  }
}

}  // namespace

void readRepetita(const Input& input, Sketch& sketch, const Warn& warn) {
  const std::vector<Row> rows = readRows(input, ' ');
  std::span<const Row> rest = rows;
  if (folded(rows.at(0)[0]) == "demands") {
    if (sketch.knownNodes.empty())
      throw InputError(input.name, "these are demands alone: give their graph, and them with --with");
    addRepetitaDemands(takeSection(rest, input.name, "DEMANDS"), sketch);
  } else {
    const std::span<const Row> nodes = takeSection(rest, input.name, "NODES");
    addRepetitaGraph(nodes, takeSection(rest, input.name, "EDGES"), sketch, warn);
  }
  if (!rest.empty()) rest[0].spot.fail("there are more rows than its section announces");
}

}  // namespace swb::tools
