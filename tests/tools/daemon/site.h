// Four routers in a full mesh, A to D, each with a daemon. A plans. Tests on mocks and on Linux share it.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "tests/tools/process.h"
#include "tools/daemon/client.h"
#include "tools/daemon/frozen.h"

namespace swb::test {

namespace schema = switchback::schema;

inline const std::vector<std::string> kSiteRouters{"A", "B", "C", "D"};
/// Each is named after its ends, and so are its devices.
inline const std::vector<std::string> kSiteLinks{"AB", "AC", "AD", "BC", "BD", "CD"};

/// To 172.16.0.0/24, by the longer way.
inline constexpr const char* kSteadyLsp =
    R"({"name": "x", "from": "A", "to": "C", "bandwidth": 10, "path": ["AB", "BC"], "prefix": "172.16.0.0/24"})";

inline std::string routerIdOf(const std::string& router) { return "192.168.0." + std::to_string(router[0]); }

/// False if `condition` is still false after half a minute.
bool soon(const std::function<bool()>& condition);

/// Writes the daemons' files, and calls them. A call that fails throws std::runtime_error.
class Site {
 public:
  /// The far end's address, by the link and the near router.
  using AddressOf = std::function<std::string(const std::string& link, const std::string& router)>;
  explicit Site(AddressOf addressOf);

  /// Links of 100 Mbit/s, and these LSPs.
  void writeNetwork(const std::string& lsps) const;
  /// The routers, and x with no path.
  void writeNetworkWithoutLinks() const;
  /// Returns the file's path.
  std::string writeConfig(const std::string& router) const;
  [[nodiscard]] std::string socketOf(const std::string& router) const { return files.path(router + ".sock"); }
  [[nodiscard]] std::string stateOf(const std::string& router) const { return files.path(router + ".d"); }

  /// Sends the request that `ask` makes, on a new connection.
  template <class Ask>
  auto call(const std::string& router, Ask ask) {
    try {
      auto connection = connect(router);
      auto response = ask(connection->daemon()).send().wait(io.waitScope);
      using Results = typename decltype(response)::Reads;
      return daemon::Frozen<Results>(typename Results::Reader(response));
    } catch (const kj::Exception& error) {
      throw std::runtime_error(daemon::causeOf(error));
    }
  }
  kj::Own<daemon::Connection> connect(const std::string& router);
  /// For a client that writes its own bytes.
  [[nodiscard]] kj::AutoCloseFd openSocket(const std::string& router) const;

  daemon::Frozen<schema::Report> show(const std::string& router, schema::Topic topic);
  daemon::Frozen<schema::LspStatus> admit(const std::string& name, const std::string& from, const std::string& to,
                                          double bandwidth, const std::string& prefix = "");
  void removeLsp(const std::string& name);
  void notify(const std::string& router, const std::string& link, bool down);
  void reload(const std::string& router);
  /// Such as "protected AB BC", or "unconfirmed AB BC: why". Empty if there is no such LSP or no planner.
  std::string describe(const std::string& lsp);
  /// Waits until that starts with `start` and holds `part`, and fails the test if it never does.
  bool becomes(const std::string& lsp, const std::string& start, const std::string& part = "");
  /// The texts of all its events.
  std::string log(const std::string& router);

  Scratch files;
  /// The network and the next hops get the addresses that RSVP needs.
  bool addressed = false;
  std::string routerFields = R"("holdDownMs": 0)";
  std::string plannerFields = R"("replanDelayMs": 20)";
  kj::AsyncIoContext io = kj::setupAsyncIo();

 private:
  AddressOf addressOf_;
};

}  // namespace swb::test
