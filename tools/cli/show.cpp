#include "tools/cli/show.h"

#include <capnp/dynamic.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <map>

#include "tools/daemon/hops.h"
#include "tools/formats/message.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;
using Row = std::vector<std::string>;

template <class Enum>
std::string nameOf(Enum value) {
  const auto names = capnp::Schema::from<Enum>().getEnumerants();
  const auto index = static_cast<uint16_t>(value);
  return index < names.size() ? std::string(names[index].getProto().getName()) : std::to_string(index);
}

template <class List, class Describe>
std::string joined(List list, const char* separator, Describe describe) {
  std::string text;
  for (const auto item : list) text.append(text.empty() ? "" : separator).append(describe(item));
  return text;
}

std::string pathText(capnp::List<capnp::Text>::Reader path) {
  return joined(path, " ", [](capnp::Text::Reader link) { return std::string(link); });
}

std::string rateText(double mbps) { return fmt::format("{:.10g}", mbps); }

Rows lspRows(schema::Report::Reader report) {
  Rows rows{{"LSP", "STATE", "FROM", "TO", "MBIT/S", "LABEL", "PREFIX", "PATH", "REASON"}};
  for (const auto lsp : report.getLsps()) {
    rows.push_back({lsp.getName(), nameOf(lsp.getState()), lsp.getFrom(), lsp.getTo(), rateText(lsp.getBandwidth()),
                    lsp.getBindingLabel() != 0 ? std::to_string(lsp.getBindingLabel()) : "", lsp.getPrefix(),
                    joined(lsp.getRoutes(), " | ", [](auto route) { return pathText(route.getPath()); }),
                    lsp.getReason()});
  }
  return rows;
}

Rows vpnRows(schema::Report::Reader report) {
  Rows rows{{"VPN", "STATE", "SITES (IN/OUT)", "REASON"}};
  const auto siteText = [](schema::Site::Reader site) {
    return fmt::format("{} {}/{}", view(site.getNode()), rateText(site.getIngress()), rateText(site.getEgress()));
  };
  for (const auto vpn : report.getVpns()) {
    rows.push_back({vpn.getName(), nameOf(vpn.getState()), joined(vpn.getSites(), ", ", siteText), vpn.getReason()});
  }
  return rows;
}

Rows bypassRows(schema::Report::Reader report) {
  Rows rows{{"FROM", "PROTECTS", "MERGE", "STATE", "LSPS", "MBIT/S", "PATH"}};
  for (const auto bypass : report.getBypasses()) {
    const bool ofLsps = bypass.getLsps() != 0;
    rows.push_back({bypass.getFrom(), bypass.getLink(), bypass.getMerge(), bypass.getActive() ? "active" : "standby",
                    ofLsps ? std::to_string(bypass.getLsps()) : "hose", ofLsps ? rateText(bypass.getBandwidth()) : "",
                    pathText(bypass.getPath())});
  }
  return rows;
}

std::string actionText(schema::Action::Reader action) {
  const std::string labels = joined(action.getLabels(), "/", [](uint32_t label) { return std::to_string(label); });
  return fmt::format("{} {}", labels.empty() ? "pop" : labels,
                     action.hasLink() ? fmt::format("on {}", view(action.getLink())) : "here");
}

std::string userOf(schema::Entry::Reader entry) {
  if (entry.hasLsp()) return entry.getLsp();
  if (!entry.hasSite()) return "(shared)";
  const std::string vpn = entry.hasDesigned() ? entry.getDesigned().getVpn() : entry.getVpn();
  return fmt::format("{} to {}", vpn.empty() ? "hose" : vpn, view(entry.getSite()));
}

Rows labelRows(schema::Report::Reader report) {
  std::map<std::string, std::string> failures;
  daemon::Hops down;
  for (const auto router : report.getRouters()) {
    for (const auto each : router.getStatus().getFailures()) failures.emplace(daemon::keyOf(each), each.getCause());
    for (const auto hop : router.getStatus().getHops()) {
      if (hop.getState() != schema::RouterStatus::State::UP) down.insert(daemon::Hop::of(hop));
    }
  }
  Rows rows{{"IN", "FOR", "PRIMARY", "BACKUP", "NOTE"}};
  const auto branchText = [](auto branch) { return fmt::format("{} x{}", branch.getLabel(), branch.getWeight()); };
  for (const auto entry : report.getLabels().getEntries()) {
    const std::string key = daemon::keyOf(entry);
    const bool lost = down.contains(daemon::Hop::of(entry.getPrimary()));
    const char* note = entry.hasBackup() ? "on the backup" : "its hop is down";
    rows.push_back({key, userOf(entry),
                    entry.getBranches().size() != 0 ? joined(entry.getBranches(), ", ", branchText)
                                                    : actionText(entry.getPrimary()),
                    entry.hasBackup() ? actionText(entry.getBackup()) : "",
                    failures.contains(key) ? failures[key] : (lost ? note : "")});
  }
  return rows;
}

Rows hopRows(schema::Report::Reader report) {
  Rows rows{{"ROUTER", "LINK", "NEIGHBOR", "STATE", "NOTE"}};
  for (const auto router : report.getRouters()) {
    for (const auto hop : router.getStatus().getHops()) {
      const char* note = hop.getUnresolved() ? "no link-layer address" : "";
      rows.push_back({router.getName(), hop.getLink(), hop.getNeighbor(), nameOf(hop.getState()),
                      hop.getReported() ? "reported down" : note});
    }
  }
  return rows;
}

Rows counterRows(schema::Report::Reader report) {
  Rows rows;
  const capnp::DynamicStruct::Reader counters = report.getCounters();
  for (const auto field : counters.getSchema().getFields()) {
    rows.push_back({field.getProto().getName(), std::to_string(counters.get(field).as<uint64_t>())});
  }
  return rows;
}

std::string protectionText(uint8_t flags) {
  if ((flags & 1) == 0) return "";
  return fmt::format("{}{}{}", (flags & 8) != 0 ? "node" : "link", (flags & 4) != 0 ? ", bandwidth" : "",
                     (flags & 2) != 0 ? ", in use" : "");
}

Rows sessionRows(schema::Report::Reader report) {
  Rows rows{{"NAME", "ROLE", "KIND", "FROM", "TO", "TUNNEL", "STATE", "MBIT/S", "IN", "OUT", "LINK", "PROTECTION"}};
  const auto labelText = [](int32_t label) { return label < 0 ? "" : std::to_string(label); };
  for (const auto each : report.getSessions().getSessions()) {
    rows.push_back({each.getName(), nameOf(each.getRole()), nameOf(each.getKind()), each.getSender(),
                    each.getEndpoint(), fmt::format("{}.{}", each.getTunnelId(), each.getLspId()),
                    each.getUp() ? "up" : "down", rateText(each.getBandwidth()), labelText(each.getInLabel()),
                    labelText(each.getOutLabel()), each.getLink(), protectionText(each.getProtection())});
  }
  return rows;
}

}  // namespace

void printReport(schema::Topic topic, schema::Report::Reader report, Output& out) {
  constexpr std::array kByTopic{lspRows, vpnRows, bypassRows, labelRows, hopRows, counterRows, sessionRows};
  printColumns(kByTopic.at(static_cast<std::size_t>(topic))(report), out);
  if (const auto rsvp = report.getSessions(); report.hasSessions()) {
    out.line("Messages: {} sent, {} received, {} malformed, {} unauthentic, {} over a limit.", rsvp.getSent(),
             rsvp.getReceived(), rsvp.getMalformed(), rsvp.getUnauthentic(), rsvp.getOverLimit());
  }
  for (const auto router : report.getRouters()) {
    for (const auto fault : router.getFaults()) out.line("{}: {}", view(router.getName()), view(fault));
  }
}

void printEvent(schema::Events::Event::Reader event, Output& out) {
  const auto milliseconds = std::llround(event.getTime() * 1000);
  const std::time_t seconds = milliseconds / 1000;
  std::tm parts{};
  std::array<char, 32> time{};
  if (gmtime_r(&seconds, &parts) != nullptr) std::strftime(time.data(), time.size(), "%FT%T", &parts);
  out.line("{}.{:03}Z  {:<14}  {}", time.data(), milliseconds % 1000, nameOf(event.getType()), view(event.getText()));
}

}  // namespace swb::tools
