#include "tests/system/table_check.h"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <cmath>
#include <map>

#include "tools/formats/message.h"

namespace swb::test {
namespace {

namespace schema = switchback::schema;
using tools::view;

/// Each way out, or null for this router itself, with its labels and its part of the flows.
using Exits = std::map<std::pair<const Crossing*, std::vector<std::uint32_t>>, double>;

shim::Key keyOfEntry(schema::Entry::Reader entry) {
  if (!entry.hasPrefix()) return shim::Key::ofLabel(shim::Label{entry.getInLabel()});
  const std::string prefix = entry.getPrefix();
  const std::size_t slash = prefix.find('/');
  return shim::Key::ofPrefix({ntohl(inet_addr(prefix.substr(0, slash).c_str()))},
                             static_cast<std::uint8_t>(std::stoi(prefix.substr(slash + 1))));
}

class TableCheck {
 public:
  TableCheck(const Station& station, const Cabling& cabling)
      : station_(station), cabling_(cabling), message_(bytesOf(station.table())) {
    for (const auto entry : message_.root().getEntries()) entries_.emplace(keyOfEntry(entry), entry);
  }

  void run() const {
    const shim::MockTables& tables = station_.kernel().tables();
    for (const auto& [label, route] : tables.labels) {
      if (static_cast<std::uint32_t>(label) < Station::kFirstPrivateLabel &&
          !entries_.contains(shim::Key::ofLabel(label)))
        fail(shim::Key::ofLabel(label), "is not in its table");
    }
    for (const auto& [key, route] : tables.prefixes) {
      if (!entries_.contains(key)) fail(key, "is not in its table");
    }
    for (const auto& [key, entry] : entries_) {
      if (tables.find(key) == nullptr) fail(key, "is not in its kernel");
      if (!station_.mayHold()) compare(key, entry);
    }
  }

 private:
  [[noreturn]] void fail(shim::Key key, std::string_view what) const {
    throw Violation(fmt::format("router {}: {} {} {}", station_.name(), key.isLabel() ? "label" : "prefix",
                                key.address().value, what));
  }

  [[nodiscard]] const Crossing* crossingOf(schema::Action::Reader action) const {
    return action.hasLink() ? &cabling_.find(station_.name()[0], view(action.getLink()), view(action.getNeighbor()))
                            : nullptr;
  }

  [[nodiscard]] schema::Action::Reader actionOf(schema::Entry::Reader entry) const {
    const Crossing* next = crossingOf(entry.getPrimary());
    if (next != nullptr && cabling_.broken(*next)) return entry.hasBackup() ? entry.getBackup() : entry.getPrimary();
    for (const auto watch : entry.getWatches()) {
      if (cabling_.broken(cabling_.find(0, view(watch.getLink()), view(watch.getNeighbor()))))
        return watch.hasBackup() ? watch.getBackup() : entry.getPrimary();
    }
    return entry.getPrimary();
  }

  void lookUp(std::vector<std::uint32_t> labels, double share, Exits& exits) const {
    if (labels.empty() || shim::Label{labels[0]} == Station::kCustomerLabel) {
      exits[{}] += share;
      return;
    }
    const shim::Key key = shim::Key::ofLabel(shim::Label{labels[0]});
    if (!entries_.contains(key)) fail(key, "is used but not in its table");
    labels.erase(labels.begin());
    follow(entries_.at(key), labels, share, exits);
  }

  void follow(schema::Entry::Reader entry, const std::vector<std::uint32_t>& beneath, double share,
              Exits& exits) const {
    double weights = 0;
    for (const auto branch : entry.getBranches()) weights += branch.getWeight();
    for (const auto branch : entry.getBranches()) {
      std::vector<std::uint32_t> labels{branch.getLabel()};
      labels.insert(labels.end(), beneath.begin(), beneath.end());
      lookUp(labels, share * branch.getWeight() / weights, exits);
    }
    if (weights != 0) return;
    const auto action = actionOf(entry);
    std::vector<std::uint32_t> labels;
    for (const std::uint32_t label : action.getLabels()) labels.push_back(label);
    labels.insert(labels.end(), beneath.begin(), beneath.end());
    if (!action.hasLink()) return lookUp(labels, share, exits);
    if (!cabling_.broken(*crossingOf(action))) exits[{crossingOf(action), labels}] += share;
  }

  void compare(shim::Key key, schema::Entry::Reader entry) const {
    shim::Packet packet{.destination = key.isLabel() ? Station::kCustomer : key.address()};
    std::vector<std::uint32_t> beneath;
    if (key.isLabel()) {
      packet.labels = {{key.label()}, {Station::kCustomerLabel}};
      beneath = {static_cast<std::uint32_t>(Station::kCustomerLabel)};
    }
    Exits exits;
    follow(entry, beneath, 1, exits);
    for (const shim::Forwarded& sent : station_.kernel().forwardEveryWay(packet, Cabling::kAccess)) {
      if (sent.fate == shim::Fate::Delivered) exits[{}] -= sent.share;
      if (sent.fate != shim::Fate::Sent) continue;
      const Crossing* crossing = cabling_.find(station_.name()[0], sent);
      std::vector<std::uint32_t> labels;
      for (const shim::PacketLabel& each : sent.packet.labels) labels.push_back(static_cast<std::uint32_t>(each.label));
      if (crossing == nullptr || !cabling_.broken(*crossing)) exits[{crossing, labels}] -= sent.share;
    }
    for (const auto& [exit, lacking] : exits) {
      if (std::abs(lacking) > 1e-9)
        fail(key, fmt::format("sends {} too little on {}", lacking, exit.first == nullptr ? "lo" : exit.first->link));
    }
  }

  const Station& station_;
  const Cabling& cabling_;
  tools::MessageView<schema::RouterTable> message_;
  std::map<shim::Key, schema::Entry::Reader> entries_;
};

}  // namespace

void checkKernelAgainstTable(const Station& station, const Cabling& cabling) { TableCheck(station, cabling).run(); }

}  // namespace swb::test
