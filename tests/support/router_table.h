// Tables for router A, written by hand. A link's name is A and the neighbour, as in "AB".
#pragma once

#include <capnp/message.h>
#include <capnp/serialize.h>
#include <switchback/switchback.capnp.h>

#include <array>
#include <optional>
#include <string>
#include <switchback/switchback.hpp>
#include <vector>

namespace swb::test {

struct Way {
  std::string link{};
  std::vector<std::uint32_t> labels{};

  bool operator==(const Way&) const = default;
};

struct Row {
  std::uint32_t label = 0;  ///< With a prefix, its binding label.
  Way primary{};
  std::optional<Way> backup{};
  float importance = 0;
  std::string prefix{};
  std::vector<std::pair<std::string, Way>> watches{};
};

/// The IP route beside a binding label.
inline Row prefixOf(Row row) {
  row.prefix = "172.16." + std::to_string(row.label % 256) + ".0/24";
  return row;
}

/// To B, with a bypass through C.
inline Row bypassed(std::uint32_t label) { return {label, {"AB", {label + 1000}}, Way{"AC", {900, label + 1000}}}; }
inline std::vector<Row> manyBypassed(std::uint32_t count) {
  std::vector<Row> rows;
  for (std::uint32_t i = 0; i < count; ++i) rows.push_back(bypassed(100 + i));
  return rows;
}

inline kj::Array<capnp::word> tableOf(const std::vector<Row>& rows) {
  const auto writeHop = [](const std::string& link, auto out) {
    out.setLink(link);
    out.setNeighbor(link.substr(1, 1));
  };
  const auto writeWay = [&](const Way& way, switchback::schema::Action::Builder out) {
    writeHop(way.link, out);
    out.setLabels(kj::arrayPtr(way.labels.data(), way.labels.size()));
  };
  capnp::MallocMessageBuilder message;
  auto table = message.initRoot<switchback::schema::RouterTable>();
  table.setRouter("A");
  auto entries = table.initEntries(static_cast<unsigned>(rows.size()));
  for (unsigned i = 0; i < rows.size(); ++i) {
    const Row& row = rows[i];
    auto entry = entries[i];
    if (row.prefix.empty()) {
      entry.setInLabel(row.label);
    } else {
      entry.setPrefix(row.prefix);
      entry.setBindingLabel(row.label);
      entry.setIngress(true);
    }
    entry.setImportance(row.importance);
    writeWay(row.primary, entry.initPrimary());
    if (row.backup) writeWay(*row.backup, entry.initBackup());
    auto watches = entry.initWatches(static_cast<unsigned>(row.watches.size()));
    for (unsigned j = 0; j < watches.size(); ++j) {
      writeHop(row.watches[j].first, watches[j]);
      writeWay(row.watches[j].second, watches[j].initBackup());
    }
  }
  return capnp::messageToFlatArray(message);
}

inline void load(switchback::Engine& engine, const kj::Array<capnp::word>& table) {
  engine.loadTable(std::as_bytes(std::span(table.begin(), table.size())));
}
inline void loadRows(switchback::Engine& engine, const std::vector<Row>& rows) { load(engine, tableOf(rows)); }

inline constexpr std::uint32_t kFirstPrivate = 15000;
inline constexpr std::array kModeNames{"Batch", "TwoStage", "Gate"};

inline void configureA(swb_config& config, std::uint32_t mode) {
  config.router = "A";
  config.flags |= SWB_CONFIG_WATCH_KERNEL;
  config.repair_mode = mode;
  config.first_label = 16;
  config.label_count = kFirstPrivate - config.first_label;
  config.first_private_label = kFirstPrivate;
  config.private_label_count = 16;
}

/// Each next hop as "AB up", with " reported" and " unresolved" if it is, each failure as "100: cause",
/// and any doubt.
inline std::vector<std::string> statusLines(switchback::Engine& engine) {
  const switchback::Message message = engine.exportRouterStatus();
  capnp::FlatArrayMessageReader reader(kj::arrayPtr(reinterpret_cast<const capnp::word*>(message.bytes().data()),
                                                    message.bytes().size() / sizeof(capnp::word)));
  const auto status = reader.getRoot<switchback::schema::RouterStatus>();
  std::vector<std::string> lines;
  for (const auto hop : status.getHops()) {
    lines.push_back(std::string(hop.getLink()) +
                    std::array{" up", " down", " holding"}[static_cast<int>(hop.getState())] +
                    (hop.getReported() ? " reported" : "") + (hop.getUnresolved() ? " unresolved" : ""));
  }
  for (const auto failure : status.getFailures()) {
    lines.push_back((failure.hasPrefix() ? std::string(failure.getPrefix()) : std::to_string(failure.getInLabel())) +
                    ": " + failure.getCause().cStr());
  }
  if (status.hasDoubt()) lines.emplace_back(status.getDoubt());
  return lines;
}

}  // namespace swb::test
