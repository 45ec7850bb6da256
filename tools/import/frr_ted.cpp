// FRRouting's TE database, from `show ip ospf mpls-te database json` and its like. Edges are directed, and rates
// bytes/s.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>
#include <tuple>

#include "tools/formats/ipv4.h"
#include "tools/import/numbers.h"
#include "tools/import/readers.h"
#include "tools/import/risks.h"

namespace swb::tools {
namespace {

struct TedEdge {
  Sketch::Link link;
  std::string local;
  std::string remote;
  bool ipv6 = false;
  bool taken = false;
};

using Ends = std::pair<std::string, std::string>;
using Traits = std::tuple<Ends, std::multiset<std::optional<double>>, std::set<std::string>, uint32_t>;

Ends endsOf(const Sketch::Link& link) { return std::minmax(link.a, link.b); }

Traits traitsOf(const Sketch::Link& link) {
  return {endsOf(link),
          {link.forward.capacity, link.reverse.capacity},
          {link.srlgs.begin(), link.srlgs.end()},
          link.adminGroups};
}

class TedReader {
 public:
  TedReader(const JsonDocument& document, Sketch& sketch, const Warn& warn)
      : document_(document), sketch_(sketch), warn_(warn) {}

  void read() {
    const JsonValue& ted = *document_.find(document_.root(), "ted");
    readVertices(objectsOf(ted, "vertices"));
    for (const JsonValue* edge : objectsOf(ted, "edges")) readEdge(*edge);
    std::multimap<std::string, TedEdge*> byAddress;
    for (TedEdge& edge : edges_) {
      if (!edge.local.empty()) byAddress.emplace(edge.local, &edge);
    }
    // An edge that lacks its remote address is found from the other end, so that goes first.
    for (TedEdge& edge : edges_) {
      for (auto [at, end] = byAddress.equal_range(edge.remote); at != end; ++at) join(edge, *at->second);
    }
    for (TedEdge& edge : edges_) {
      if (!edge.taken) leaveAlone(edge);
    }
    addLinks();
  }

 private:
  [[nodiscard]] Spot spotOf(const JsonValue& value) const { return {&document_.name(), value.line}; }

  [[nodiscard]] std::vector<const JsonValue*> objectsOf(const JsonValue& object, const char* key) const {
    if (object.kind != JsonKind::Object) document_.fail(object, "expected an object");
    std::vector<const JsonValue*> items;
    const JsonValue* list = document_.find(object, key);
    if (list == nullptr) return items;
    if (list->kind != JsonKind::Array) document_.fail(*list, "expected a list");
    for (const JsonValue* item = list->first(); item != list->next(); item = item->next()) {
      if (item->kind != JsonKind::Object) document_.fail(*item, "expected an object");
      if (text(*item, "status") != "Delete") items.push_back(item);
    }
    return items;
  }

  /// Ids are numbers in some versions and strings in others.
  [[nodiscard]] std::string text(const JsonValue& object, const char* key) const {
    const JsonValue* value = document_.find(object, key);
    if (value == nullptr) return "";
    if (value->kind != JsonKind::Number && value->kind != JsonKind::String)
      document_.fail(*value, "expected a number or a string");
    return std::string(document_.text(*value));
  }

  [[nodiscard]] std::optional<double> number(const JsonValue& object, const char* key) const {
    const std::string written = text(object, key);
    if (written.empty()) return std::nullopt;
    if (!plainNumber(written)) document_.fail(*document_.find(object, key), "expected a number");
    return plainNumber(written);
  }

  static std::string ifIpv4(const std::string& text) { return ipv4Bits(text.c_str()) != 0 ? text : ""; }

  void readVertices(const std::vector<const JsonValue*>& vertices) {
    std::vector<std::pair<std::string, std::string>> idsAndNames;
    for (const JsonValue* vertex : vertices) {
      const std::string name = text(*vertex, "name");
      idsAndNames.emplace_back(text(*vertex, "vertex-id"), name.empty() ? text(*vertex, "router-id") : name);
      if (idsAndNames.back().first.empty()) document_.fail(*vertex, R"(the field "vertex-id" is missing)");
    }
    const std::vector<std::string> names = distinctNames(idsAndNames);
    for (std::size_t i = 0; i < names.size(); ++i) {
      const JsonValue& vertex = *vertices[i];
      if (!names_.emplace(idsAndNames[i].first, names[i]).second)
        document_.fail(vertex, "an earlier vertex has its id");
      const bool lan = text(vertex, "vertex-type") == "Pseudo";
      sketch_.nodes.push_back({spotOf(vertex), names[i], lan, lan ? "" : ifIpv4(text(vertex, "router-id"))});
    }
  }

  void readEdge(const JsonValue& object) {
    const JsonValue* attributes = document_.find(object, "edge-attributes");
    if (attributes == nullptr || attributes->kind != JsonKind::Object)
      document_.fail(object, R"(it has no "edge-attributes")");
    const auto local = names_.find(text(object, "local-vertex-id"));
    if (local == names_.end()) document_.fail(object, "no vertex has its local-vertex-id");
    const auto remote = names_.find(text(object, "remote-vertex-id"));
    TedEdge edge{{spotOf(object), "", local->second, remote == names_.end() ? "" : remote->second},
                 text(*attributes, "local-address"),
                 text(*attributes, "remote-address")};
    edge.link.forward.address = ifIpv4(edge.local);
    if (edge.local.empty()) {
      edge.local = text(*attributes, "local-address-v6");
      edge.remote = text(*attributes, "remote-address-v6");
      edge.ipv6 = !edge.local.empty();
    }
    std::optional<double> rate = number(*attributes, "max-resv-link-bandwidth");
    if (!rate) rate = number(*attributes, "max-link-bandwidth");
    if (rate) edge.link.forward.capacity = *rate * 8 / 1e6;
    edge.link.forward.metric = number(*attributes, "te-metric").value_or(number(object, "metric").value_or(1));
    const double groups = number(*attributes, "admin-group").value_or(0);
    // FRR prints it as a signed number.
    if (groups < INT32_MIN || groups > UINT32_MAX) document_.fail(*attributes, "its admin-group has over 32 bits");
    edge.link.adminGroups = static_cast<uint32_t>(static_cast<int64_t>(groups));
    for (const JsonValue* group : objectsOf(*attributes, "srlgs")) edge.link.srlgs.push_back(text(*group, "srlg"));
    edges_.push_back(std::move(edge));
  }

  void join(TedEdge& one, TedEdge& other) {
    const auto leadsTo = [](const TedEdge& from, const TedEdge& to) {
      return (from.link.b.empty() || from.link.b == to.link.a) && (from.remote.empty() || from.remote == to.local);
    };
    if (one.taken || other.taken || &one == &other || !leadsTo(one, other) || !leadsTo(other, one)) return;
    one.taken = other.taken = true;
    Sketch::Link link = one.link;
    link.b = other.link.a;
    link.reverse = other.link.forward;
    link.adminGroups |= other.link.adminGroups;
    mergeRisks(link.srlgs, other.link.srlgs);
    if (!one.ipv6 && one.link.adminGroups != other.link.adminGroups) {
      warn_(link.spot.says("the ends of this link differ in their admin groups, and it gets those of both"));
    }
    links_[one.ipv6 ? 1 : 0].push_back(std::move(link));
  }

  void leaveAlone(TedEdge& edge) {
    if (edge.link.b.empty()) return warn_(edge.link.spot.says("this edge leads to no known router, and is left out"));
    edge.link.reverse = {edge.link.forward.capacity, edge.link.forward.metric};
    edge.link.onlyAAdvertises = true;
    links_[edge.ipv6 ? 1 : 0].push_back(edge.link);
  }

  // IS-IS lists a link once for each address family, and nothing ties the two. Counting one twice would take it for its
  // own backup, so two routers get only as many links as either family shows.
  void addLinks() {
    std::map<Ends, int> unmatched;
    std::map<Traits, int> alike;
    for (const Sketch::Link& link : links_[0]) {
      ++unmatched[endsOf(link)];
      ++alike[traitsOf(link)];
    }
    sketch_.links.insert(sketch_.links.end(), links_[0].begin(), links_[0].end());
    // Those that look like one of IPv4 are the first to be taken for it.
    std::vector<const Sketch::Link*> others;
    for (const Sketch::Link& link : links_[1]) {
      if (--alike[traitsOf(link)] >= 0) {
        --unmatched[endsOf(link)];
      } else {
        others.push_back(&link);
      }
    }
    for (const Sketch::Link* link : others) {
      if (--unmatched[endsOf(*link)] < 0) sketch_.links.push_back(*link);
    }
  }

  const JsonDocument& document_;
  Sketch& sketch_;
  const Warn& warn_;
  std::map<std::string, std::string> names_;  // by vertex id
  std::vector<TedEdge> edges_;
  std::array<std::vector<Sketch::Link>, 2> links_;  // of IPv4 and of IPv6
};

}  // namespace

void readFrrTed(const JsonDocument& document, Sketch& sketch, const Warn& warn) {
  TedReader(document, sketch, warn).read();
}

}  // namespace swb::tools
