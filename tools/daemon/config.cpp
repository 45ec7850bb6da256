#include "tools/daemon/config.h"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <net/if.h>
#include <sys/un.h>

#include <filesystem>
#include <set>

#include "tools/daemon/client.h"
#include "tools/daemon/hops.h"
#include "tools/daemon/plan_options.h"
#include "tools/formats/input_error.h"
#include "tools/import/import.h"

namespace swb::daemon {
namespace {

using tools::JsonValue;

constexpr std::size_t kMaxConfigBytes = std::size_t{16} << 20;
constexpr std::size_t kMaxSecretBytes = 4096;
constexpr uint32_t kTopLabel = 1'048'574;  // the highest that Linux can take
constexpr uint32_t kHourMs = 3'600'000;

switchback::Engine scratchEngine() {
  auto config = switchback::make<swb_config>();
  config.flags = SWB_CONFIG_NO_WORKER;
  return switchback::Engine(config);
}

/// Checks a configuration against the JSON that it came from, and completes it.
class ConfigCheck {
 public:
  ConfigCheck(const tools::JsonDocument& document, const std::string& path, files::Config::Builder config)
      : document_(document), folder_(std::filesystem::absolute(path).parent_path()), config_(config) {}

  void run() {
    const JsonValue& root = document_.root();
    if (!config_.hasRouter() && !config_.hasPlanner()) document_.fail(root, R"(expected "router", "planner" or both)");
    if (!config_.hasSocket()) config_.setSocket(kDefaultSocket);
    if (!config_.hasStateFolder()) config_.setStateFolder("/var/lib/switchback");
    config_.setSocket(socketPath(root, config_.getSocket()));
    config_.setStateFolder(resolve(root, "stateFolder", config_.getStateFolder()));
    checkLabels(root, "firstLabel", config_.getFirstLabel(), "labelCount", config_.getLabelCount());
    if (config_.hasRouter()) checkRouter(at(root, "router"), config_.getRouter());
    if (config_.asReader().getRouter().hasRsvp())
      checkRsvp(at(at(root, "router"), "rsvp"), config_.getRouter().getRsvp());
    if (config_.hasPlanner()) checkPlanner(at(root, "planner"), config_.getPlanner());
  }

 private:
  /// The field, or the object if it is absent.
  [[nodiscard]] const JsonValue& at(const JsonValue& object, const char* key) const {
    const JsonValue* value = document_.find(object, key);
    return value != nullptr ? *value : object;
  }

  void require(const JsonValue& object, std::initializer_list<const char*> keys) const {
    for (const char* key : keys) {
      const JsonValue* value = document_.find(object, key);
      if (value == nullptr) document_.fail(object, fmt::format(R"(the field "{}" is missing)", key));
      if (value->size == 0) document_.fail(*value, "it is empty");
      if (value->kind == tools::JsonKind::String && value->size > 255) document_.fail(*value, "it is over 255 bytes");
    }
  }

  void checkRange(const JsonValue& object, const char* key, uint32_t value, uint32_t least, uint32_t most) const {
    if (value < least || value > most) {
      document_.fail(at(object, key), fmt::format("expected {} to be from {} to {}", key, least, most));
    }
  }

  void checkLabels(const JsonValue& object, const char* firstKey, uint32_t first, const char* countKey,
                   uint32_t count) const {
    checkRange(object, firstKey, first, 16, kTopLabel);
    checkRange(object, countKey, count, 1, kTopLabel + 1 - first);
  }

  [[nodiscard]] std::string resolve(const JsonValue& object, const char* key, capnp::Text::Reader path) const {
    if (path.size() == 0) document_.fail(at(object, key), "it is empty");
    return (folder_ / path.cStr()).lexically_normal();
  }

  [[nodiscard]] std::string socketPath(const JsonValue& object, capnp::Text::Reader given) const {
    std::string path = resolve(object, "socket", given);
    if (path.size() >= sizeof(sockaddr_un::sun_path)) {
      document_.fail(at(object, "socket"), fmt::format(R"("{}" is too long for the path of a socket)", path));
    }
    return path;
  }

  void checkAddress(const JsonValue& object, const char* key, capnp::Text::Reader text) const {
    if (parseIpv4(text.cStr()) == Ipv4{})
      document_.fail(at(object, key), "expected an IPv4 address, such as 192.0.2.1");
  }

  void checkApart(const JsonValue& place, uint32_t first, uint32_t count, uint32_t otherFirst,
                  uint32_t otherCount) const {
    if (first < otherFirst + otherCount && otherFirst < first + count) {
      document_.fail(place, fmt::format("these labels overlap those from {}", otherFirst));
    }
  }

  void checkKey(const JsonValue& object, files::Rsvp::Key::Builder key) const {
    require(object, {"id", "hash", "secretFile"});
    if (key.getId() >> 48 != 0) document_.fail(at(object, "id"), "it has over 48 bits");
    if (key.hasPeer()) checkAddress(object, "peer", key.getPeer());
    std::string secret = tools::readInput(resolve(object, "secretFile", key.getSecretFile()), kMaxSecretBytes).text;
    secret.erase(secret.find_last_not_of("\r\n") + 1);
    if (secret.empty()) document_.fail(at(object, "secretFile"), "the file is empty");
    key.setSecret({reinterpret_cast<const kj::byte*>(secret.data()), secret.size()});
  }

  void checkRsvp(const JsonValue& object, files::Rsvp::Builder rsvp) const {
    const auto config = config_.asReader();
    const auto router = config.getRouter();
    require(object, {"routerId"});
    checkAddress(object, "routerId", rsvp.getRouterId());
    if (rsvp.hasNetwork()) rsvp.setNetwork(resolve(object, "network", rsvp.getNetwork()));
    checkLabels(object, "firstLabel", rsvp.getFirstLabel(), "labelCount", rsvp.getLabelCount());
    const JsonValue& labels = at(object, "firstLabel");
    checkApart(labels, rsvp.getFirstLabel(), rsvp.getLabelCount(), config.getFirstLabel(), config.getLabelCount());
    if (router.getRepair() == files::Router::Repair::TWO_STAGE) {
      checkApart(labels, rsvp.getFirstLabel(), rsvp.getLabelCount(), router.getFirstPrivateLabel(),
                 router.getPrivateLabelCount());
    }
    checkRange(object, "refreshMs", rsvp.getRefreshMs(), 100, kHourMs);
    checkRange(object, "helloMs", rsvp.getHelloMs(), 0, kHourMs);
    checkRange(object, "maxLspsPerNeighbor", rsvp.getMaxLspsPerNeighbor(), 1, UINT32_MAX);
    checkRange(object, "maxMessagesPerSecond", rsvp.getMaxMessagesPerSecond(), 1, UINT32_MAX);
    std::set<uint64_t> ids;
    const JsonValue* item = at(object, "keys").first();
    for (auto key : rsvp.getKeys()) {
      checkKey(*item, key);
      if (!ids.insert(key.getId()).second) document_.fail(at(*item, "id"), "an earlier key has the same id");
      item = item->next();
    }
  }

  void checkRouter(const JsonValue& object, files::Router::Reader router) const {
    require(object, {"name", "nextHops"});
    checkRange(object, "holdDownMs", router.getHoldDownMs(), 0, kHourMs);
    checkRange(object, "carrierPollMs", router.getCarrierPollMs(), 1, kHourMs);
    checkRange(object, "routeProtocol", router.getRouteProtocol(), 5, 255);
    checkRange(object, "payloadMtu", router.getPayloadMtu(), 68, 65'535);
    if (router.getRepair() == files::Router::Repair::TWO_STAGE) {
      const uint32_t first = router.getFirstPrivateLabel();
      const uint32_t count = router.getPrivateLabelCount();
      checkLabels(object, "firstPrivateLabel", first, "privateLabelCount", count);
      const auto config = config_.asReader();
      checkApart(at(object, "firstPrivateLabel"), first, count, config.getFirstLabel(), config.getLabelCount());
    }
    Hops seen;
    const JsonValue* item = at(object, "nextHops").first();
    for (const auto hop : router.getNextHops()) {
      require(*item, {"link", "neighbor", "device", "address"});
      checkAddress(*item, "address", hop.getAddress());
      if (hop.hasLocalAddress()) checkAddress(*item, "localAddress", hop.getLocalAddress());
      if (hop.getBandwidth() < 0 || hop.getBandwidth() > 1e9) {
        document_.fail(at(*item, "bandwidth"), "expected from 0 to 1e9 Mbit/s");
      }
      const std::string_view device = view(hop.getDevice());
      if (device.size() >= IFNAMSIZ || device == "." || device == ".." ||
          device.find_first_of("/: \t\n\v\f\r") != std::string_view::npos) {
        document_.fail(at(*item, "device"), "Linux has no device with such a name");
      }
      if (!seen.insert(Hop::of(hop)).second) document_.fail(*item, Hop::of(hop).describe() + " is listed twice");
      item = item->next();
    }
  }

  void checkFrr(const JsonValue& object, files::Frr::Builder frr) const {
    require(object, {"protocol"});
    checkRange(object, "pollMs", frr.getPollMs(), 10, kHourMs);
    if (!frr.hasSocket())
      frr.setSocket(frr.getProtocol() == files::Frr::Protocol::OSPF ? "/run/frr/ospfd.vty" : "/run/frr/isisd.vty");
    frr.setSocket(socketPath(object, frr.getSocket()));
  }

  void checkPlanner(const JsonValue& object, files::Planner::Builder planner) {
    if (planner.hasNetwork()) planner.setNetwork(resolve(object, "network", planner.getNetwork()));
    checkRange(object, "replanDelayMs", planner.getReplanDelayMs(), 0, kHourMs);
    checkOptions(at(object, "options"), planner.asReader().getOptions());
    if (planner.hasFrr()) {
      require(object, {"network"});
      checkFrr(at(object, "frr"), planner.getFrr());
    }

    std::map<std::string, std::string> sockets;
    const JsonValue* item = at(object, "routers").first();
    for (const auto peer : planner.asReader().getRouters()) {
      require(*item, {"name", "socket"});
      if (!sockets.emplace(peer.getName(), socketPath(*item, peer.getSocket())).second) {
        document_.fail(*item, fmt::format(R"(the router "{}" is listed twice)", view(peer.getName())));
      }
      item = item->next();
    }
    if (config_.hasRouter()) sockets.emplace(config_.asReader().getRouter().getName(), config_.asReader().getSocket());
    auto peers = planner.initRouters(countOf(sockets));
    unsigned next = 0;
    for (const auto& [name, socket] : sockets) {
      peers[next].setName(name);
      peers[next++].setSocket(socket);
    }
  }

  // The library knows which options go together.
  void checkOptions(const JsonValue& object, files::Options::Reader options) const {
    if (options.hasVpns()) checkRange(at(object, "vpns"), "maxPaths", options.getVpns().getMaxPaths(), 1, 16);
    const bool switchesUpstream = options.getScheme() == "gr" || options.getScheme() == "ur";
    if (options.getRsvp() && (options.getSplit() || options.getOneWayFailures() || switchesUpstream)) {
      document_.fail(at(object, "rsvp"), "RSVP cannot signal split LSPs, oneWayFailures, or the schemes gr and ur");
    }
    try {
      scratchEngine().startPlan(PlanOptions(options).with(0));
    } catch (const std::exception& error) {
      document_.fail(object, std::string(tools::withoutStructName(error.what())));
    }
  }

  const tools::JsonDocument& document_;
  std::filesystem::path folder_;
  files::Config::Builder config_;
};

Frozen<switchback::schema::Network> readNetwork(const std::string& path, const tools::Warn& warn) {
  const tools::NetworkFile file = tools::importNetwork(path, {}, warn);
  switchback::Engine engine = scratchEngine();
  file.describeTo(engine);
  return Frozen<switchback::schema::Network>(
      tools::MessageView<switchback::schema::Update>(file.update()).root().getSet());
}

}  // namespace

Settings readSettings(const std::string& path, const tools::Warn& warn) {
  const tools::JsonDocument document(tools::readInput(path, kMaxConfigBytes));
  Settings settings{path, {}, {}, {}};
  settings.config = Frozen<files::Config>::build([&](files::Config::Builder config) {
    tools::readJsonStrictly(document, config);
    ConfigCheck(document, path, config).run();
  });
  const auto planner = settings.config->getPlanner();
  if (planner.hasNetwork()) settings.network = readNetwork(planner.getNetwork(), warn);
  const auto rsvp = settings.config->getRouter().getRsvp();
  settings.teDatabase = rsvp.hasNetwork() ? readNetwork(rsvp.getNetwork(), warn) : settings.network;
  return settings;
}

void checkReloadable(const Settings& running, const Settings& next) {
  const files::Config::Reader x = *running.config;
  const files::Config::Reader y = *next.config;
  const auto keep = [&](bool kept, const char* what) {
    if (!kept) throw tools::InputError(next.path, fmt::format("a change of {} takes a restart", what));
  };
  keep(x.getSocket() == y.getSocket() && x.getSocketGroup() == y.getSocketGroup(), "the socket");
  keep(x.getStateFolder() == y.getStateFolder(), "stateFolder");
  keep(x.getFirstLabel() == y.getFirstLabel() && x.getLabelCount() == y.getLabelCount(), "the labels");
  keep(x.hasRouter() == y.hasRouter() && x.hasPlanner() == y.hasPlanner(), "role");
  keep(x.getRouter().getName() == y.getRouter().getName(), "the router's name");
  keep(x.getRouter().getRouteProtocol() == y.getRouter().getRouteProtocol(), "routeProtocol");
  const bool signals = x.getRouter().hasRsvp() || y.getRouter().hasRsvp();
  keep(!signals || same(x.getRouter(), y.getRouter()), "a router that speaks RSVP");
}

Ipv4 parseIpv4(const char* text) {
  Ipv4 address{};
  return inet_pton(AF_INET, text, address.data()) == 1 ? address : Ipv4{};
}

}  // namespace swb::daemon
