// Tables for router A, written by hand. A link's name is A and the neighbour, as in "AB".
#pragma once

#include <capnp/message.h>
#include <capnp/serialize.h>
#include <switchback/switchback.capnp.h>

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

inline void loadRows(switchback::Engine& engine, const std::vector<Row>& rows) {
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
  const kj::Array<capnp::word> words = capnp::messageToFlatArray(message);
  engine.loadTable(std::as_bytes(std::span(words.begin(), words.size())));
}

/// Each next hop as "AB up", with " reported" and " unresolved" if it is, and then each failure as "100: cause".
inline std::vector<std::string> statusLines(switchback::Engine& engine) {
  const switchback::Message message = engine.exportStatus();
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
  return lines;
}

}  // namespace swb::test
