#include "tools/report/page.h"

#include <cmath>
#include <map>

#include "tools/formats/message.h"
#include "tools/report/layout.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;

constexpr std::string_view kHtml =
#include "report/page.html.inc"
    ;
constexpr std::string_view kDataMark = "{{data}}";

/// Writes the tables, which are most of a page, as lists with no keys. trace.js reads them.
class TableWriter {
 public:
  TableWriter(schema::Network::Reader network, JsonWriter& json) : json_(json) {
    for (const auto node : network.getNodes()) nodes_.emplace(view(node.getName()), nodes_.size());
    for (const auto link : network.getLinks()) links_.emplace(view(link.getName()), links_.size());
  }

  void write(schema::RouterTable::Reader table) {
    json_.beginObject();
    json_.key("router").text(view(table.getRouter()));
    json_.key("entries").beginList();
    for (const auto entry : table.getEntries()) {
      if (!entry.hasPrefix()) writeEntry(entry);
    }
    json_.endList();
    json_.key("bindings").beginList();
    for (const auto entry : table.getEntries()) {
      if (!entry.hasPrefix() && (entry.hasSite() || (entry.hasLsp() && entry.getIngress()))) writeBinding(entry);
    }
    json_.endList();
    json_.endObject();
  }

 private:
  /// [label, primary, backup, watches, branches]
  void writeEntry(schema::Entry::Reader entry) {
    json_.beginList();
    json_.count(entry.getInLabel());
    writeAction(entry.getPrimary(), entry.hasPrimary());
    writeAction(entry.getBackup(), entry.hasBackup());
    json_.beginList();
    for (const auto watch : entry.getWatches()) {
      json_.beginList();
      writeHop(watch);
      writeAction(watch.getBackup(), watch.hasBackup());
      json_.endList();
    }
    json_.endList();
    json_.beginList();
    for (const auto branch : entry.getBranches()) {
      json_.count(branch.getLabel());
      json_.count(branch.getWeight());
    }
    json_.endList();
    json_.endList();
  }

  /// [link, neighbor, labels...], or 0 for none.
  void writeAction(schema::Action::Reader action, bool present) {
    if (!present) return json_.count(0);
    json_.beginList();
    writeHop(action);
    for (const uint32_t label : action.getLabels()) json_.count(label);
    json_.endList();
  }

  /// Places in the network's lists, or -1.
  template <class Hop>
  void writeHop(Hop hop) {
    json_.integer(hop.hasLink() ? links_.at(view(hop.getLink())) : -1);
    json_.integer(hop.hasLink() ? nodes_.at(view(hop.getNeighbor())) : -1);
  }

  void writeBinding(schema::Entry::Reader entry) {
    json_.beginObject();
    json_.key("label").count(entry.getInLabel());
    if (entry.hasLsp()) json_.key("lsp").text(view(entry.getLsp()));
    if (entry.hasSite()) json_.key("site").text(view(entry.getSite()));
    if (entry.hasVpn()) json_.key("vpn").text(view(entry.getVpn()));
    if (entry.hasDesigned()) writeJson(entry.getDesigned(), json_.key("designed"));
    json_.endObject();
  }

  JsonWriter& json_;
  std::map<std::string_view, int64_t> nodes_;
  std::map<std::string_view, int64_t> links_;
};

void writeData(const Page& page, JsonWriter& json) {
  json.beginObject();
  json.key("title").text(page.title);
  json.key("command").text(page.command);
  json.key("violation").text(page.violation);
  page.writeOptions(json);
  writeJson(page.network, json.key("network"));
  writeJson(page.result, json.key("result"));
  writeJson(page.requests, json.key("requests"));
  writeJson(page.loads, json.key("loads"));
  writeJson(page.prices, json.key("prices"));
  json.key("places").beginList();
  for (const Point& point : layOut(page.network)) {
    for (const double value : {point.x, point.y}) json.number(std::round(value * 1e5) / 1e5);
  }
  json.endList();
  if (page.tableOf) {
    TableWriter tables(page.network, json);
    json.key("tables").beginList();
    for (const auto node : page.network.getNodes()) {
      if (node.getPseudonode()) continue;
      json.breakLine();
      tables.write(MessageView<schema::RouterTable>(page.tableOf(node.getName().cStr()).bytes()).root());
    }
    json.endList();
  }
  json.endObject();
}

}  // namespace

std::string writePage(const Page& page) {
  std::string data;
  Output out(data);
  JsonWriter json(out);
  writeData(page, json);
  out.flush();
  const std::size_t mark = kHtml.find(kDataMark);
  std::string html(kHtml.substr(0, mark));
  // It can only be within a string, where it could end the script element.
  for (const char c : data) c == '<' ? html += "\\u003c" : html += c;
  return html.append(kHtml.substr(mark + kDataMark.size()));
}

}  // namespace swb::tools
