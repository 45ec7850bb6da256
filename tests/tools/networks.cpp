#include "tests/tools/networks.h"

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <switchback/switchback.capnp.h>

#include <random>
#include <set>
#include <stdexcept>
#include <vector>

namespace swb::test {
namespace {

class RandomNetwork {
 public:
  RandomNetwork(uint32_t seed, Features features)
      : random_(seed), extended_(features == Features::Extended), symmetric_(features == Features::Symmetric) {
    const unsigned routers = 4 + below(7);
    for (unsigned i = 0; i < routers; ++i) addRouter(i);
    // A tree keeps it connected; the other links close cycles, and leave some bridges.
    for (unsigned i = 1; i < routers; ++i) addCable(i, below(i));
    for (unsigned extra = 1 + below(routers + 2); extra > 0; --extra) {
      const unsigned a = below(routers);
      addCable(a, (a + 1 + below(routers - 1)) % routers);
    }
    if (extended_) addOddities(routers);
    for (unsigned count = 8 + below(25); count > 0; --count) addLsp(routers);
    for (unsigned i = 0; i < routers; ++i) addHose(i);
  }

  [[nodiscard]] std::string json() const {
    return fmt::format("{{\"nodes\": [{}],\n\"links\": [{}],\n\"lsps\": [{}],\n\"hoses\": [{}]}}",
                       fmt::join(nodes_, ",\n"), fmt::join(links_, ",\n"), fmt::join(lsps_, ",\n"),
                       fmt::join(hoses_, ",\n"));
  }

 private:
  struct Cable {
    unsigned a;
    unsigned b;
  };

  // The standard's distributions differ between libraries; its engines do not.
  unsigned below(unsigned limit) { return static_cast<unsigned>(random_() % limit); }
  bool oneIn(unsigned count) { return below(count) == 0; }

  void addRouter(unsigned index) {
    std::string extras;
    if (extended_ && oneIn(3)) extras += R"(, "explicitNull": true)";
    if (extended_ && oneIn(8)) extras += R"(, "overload": true)";
    if (extended_ && oneIn(2)) extras += fmt::format(R"(, "firstLabel": {}, "labelCount": 5000)", 100 + 7 * index);
    nodes_.push_back(fmt::format(R"({{"name": "R{}"{}}})", index, extras));
  }

  void addLink(unsigned router, const std::string& other, std::string extras = "") {
    if (oneIn(4) && !symmetric_) extras += fmt::format(R"(, "reverseCapacity": {})", 10 + below(150));
    if (oneIn(3)) extras += fmt::format(R"(, "srlgs": ["g{}", "h{}"])", below(3), links_.size() % 5);
    extras += fmt::format(R"(, "metric": {})", 1 + below(4));
    links_.push_back(fmt::format(R"({{"name": "L{}", "a": "R{}", "b": "{}", "capacity": {}{}}})", links_.size(), router,
                                 other, 30 + below(150), extras));
  }

  void addCable(unsigned a, unsigned b) {
    for (int copies = oneIn(6) ? 2 : 1; copies > 0; --copies) {
      cables_.push_back({a, b});
      addLink(a, fmt::format("R{}", b));
    }
  }

  void addOddities(unsigned routers) {
    for (unsigned lan = below(3); lan > 0; --lan) {
      const std::string name = fmt::format("N{}", lan);
      nodes_.push_back(fmt::format(R"({{"name": "{}", "pseudonode": true}})", name));
      const unsigned first = below(routers);
      for (unsigned member = 2 + below(3); member > 0; --member) addLink((first + member) % routers, name);
    }
    if (oneIn(3)) addLink(0, "R0");
    if (oneIn(3)) addLink(0, "R2", R"(, "advertisedBy": "a")");
  }

  // Walks at random, so that some primaries are far from shortest.
  unsigned walk(unsigned at, std::vector<std::string>& path) {
    std::set<unsigned> seen{at};
    for (unsigned hops = 1 + below(4); hops > 0; --hops) {
      std::vector<unsigned> choices;
      for (unsigned i = 0; i < cables_.size(); ++i) {
        const auto [a, b] = cables_[i];
        if ((a == at && !seen.contains(b)) || (b == at && !seen.contains(a))) choices.push_back(i);
      }
      if (choices.empty()) break;
      const unsigned chosen = choices[below(static_cast<unsigned>(choices.size()))];
      at = cables_[chosen].a == at ? cables_[chosen].b : cables_[chosen].a;
      seen.insert(at);
      path.push_back(fmt::format("\"L{}\"", chosen));
    }
    return at;
  }

  void addLsp(unsigned routers) {
    const unsigned from = below(routers);
    unsigned to = (from + 1 + below(routers - 1)) % routers;
    std::string extras;
    if (oneIn(2)) {
      std::vector<std::string> path;
      to = walk(from, path);
      extras += fmt::format(R"(, "path": [{}])", fmt::join(path, ", "));
    }
    if (oneIn(2)) extras += fmt::format(R"(, "revenue": {})", below(100));
    lsps_.push_back(fmt::format(R"({{"name": "p{}", "from": "R{}", "to": "R{}", "bandwidth": {}{}}})", lsps_.size(),
                                from, to, oneIn(15) ? 0 : (1 + below(300)) / 10.0, extras));
  }

  void addHose(unsigned router) {
    if (router >= 3 && oneIn(3)) return;
    const unsigned ingress = router >= 3 && !symmetric_ && oneIn(5) ? 0 : 1 + below(9);
    hoses_.push_back(fmt::format(R"({{"node": "R{}", "ingress": {}, "egress": {}}})", router, ingress,
                                 symmetric_ ? ingress : 1 + below(9)));
  }

  std::mt19937 random_;
  bool extended_;
  bool symmetric_;
  std::vector<Cable> cables_;  // the first links, in the same order
  std::vector<std::string> nodes_;
  std::vector<std::string> links_;
  std::vector<std::string> lsps_;
  std::vector<std::string> hoses_;
};

}  // namespace

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  const std::size_t at = text.find(from);
  if (at == std::string::npos || at != text.rfind(from)) throw std::invalid_argument("not found once: " + from);
  return text.replace(at, from.size(), to);
}

tools::NetworkFile parseNetwork(const std::string& json) {
  return {tools::Input{"net.json", json}, [](const std::string& warning) { ADD_FAILURE() << warning; }};
}

tools::FlatMessage parseUpdate(const std::string& json) {
  using switchback::schema::Update;
  const tools::JsonDocument document({"update.json", json});
  tools::FlatMessage message(tools::wordsNeeded(document, capnp::Schema::from<Update>()));
  readJson(document, message.initRoot<Update>(), [](const std::string& warning) { ADD_FAILURE() << warning; });
  return message;
}

swb_plan_options planOptions(uint32_t scheme, uint32_t flags) {
  auto options = switchback::make<swb_plan_options>();
  options.scheme = scheme;
  options.flags = flags;
  return options;
}

double numberIn(const std::string& json, const std::string& key) {
  const tools::JsonDocument document({"output", json});
  const tools::JsonValue* value = document.find(document.root(), key);
  if (value == nullptr || value->kind != tools::JsonKind::Number) throw std::invalid_argument("no number " + key);
  return std::stod(std::string(document.text(*value)));
}

std::string randomNetwork(uint32_t seed, Features features) { return RandomNetwork(seed, features).json(); }

unsigned routersIn(const std::string& network) {
  unsigned count = 0;
  while (network.find(fmt::format(R"("name": "R{}")", count)) != std::string::npos) ++count;
  return count;
}

}  // namespace swb::test
