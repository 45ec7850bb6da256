#include "tests/tools/daemon/site.h"

#include <capnp/schema.h>
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <kj/debug.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <thread>

namespace swb::test {

bool soon(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(30);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return true;
}

Site::Site(AddressOf addressOf) : addressOf_(std::move(addressOf)) { writeNetwork(kSteadyLsp); }

void Site::writeNetwork(const std::string& lsps) const {
  std::vector<std::string> nodes;
  nodes.reserve(kSiteRouters.size());
  for (const std::string& router : kSiteRouters) {
    nodes.push_back(fmt::format(R"({{"name": "{}", "address": "{}"}})", router, addressed ? routerIdOf(router) : ""));
  }
  std::vector<std::string> links;
  links.reserve(kSiteLinks.size());
  for (const std::string& link : kSiteLinks) {
    const auto facing = [&](char far) { return addressed ? addressOf_(link, {far}) : ""; };
    links.push_back(
        fmt::format(R"({{"name": "{}", "a": "{}", "b": "{}", "capacity": 100, "aAddress": "{}", "bAddress": "{}"}})",
                    link, link[0], link[1], facing(link[1]), facing(link[0])));
  }
  files.write("network.json", fmt::format(R"({{"nodes": [{}], "links": [{}], "lsps": [{}]}})", fmt::join(nodes, ", "),
                                          fmt::join(links, ",\n"), lsps));
}

void Site::writeNetworkWithoutLinks() const {
  files.write("network.json", R"({"nodes": [{"name": "A"}, {"name": "B"}, {"name": "C"}, {"name": "D"}], "links": [],
    "lsps": [{"name": "x", "from": "A", "to": "C", "bandwidth": 10, "prefix": "172.16.0.0/24"}]})");
}

std::string Site::writeConfig(const std::string& router) const {
  std::vector<std::string> hops;
  for (const std::string& link : kSiteLinks) {
    if (link.find(router) == std::string::npos) continue;
    const std::string far{link[link[0] == router[0] ? 1 : 0]};
    hops.push_back(fmt::format(
        R"({{"link": "{0}", "neighbor": "{1}", "device": "{0}", "address": "{2}"{3}}})", link, far,
        addressOf_(link, router),
        addressed ? fmt::format(R"(, "localAddress": "{}", "bandwidth": 100)", addressOf_(link, far)) : ""));
  }
  const std::string planner = fmt::format(R"(, "planner": {{"network": "network.json", {}, "routers": [
    {{"name": "B", "socket": "B.sock"}}, {{"name": "C", "socket": "C.sock"}}, {{"name": "D", "socket": "D.sock"}}]}})",
                                          plannerFields);
  return files.write(
      router + ".json",
      fmt::format(R"({{"socket": "{0}.sock", "stateFolder": "{0}.d", "firstLabel": 1000, "labelCount": 2000,
    "router": {{"name": "{0}", "firstPrivateLabel": 500, "privateLabelCount": 100, {1}, "nextHops": [{2}]}}{3}}})",
                  router, routerFields, fmt::join(hops, ",\n"), router == "A" ? planner : ""));
}

kj::Own<daemon::Connection> Site::connect(const std::string& router) {
  return daemon::Connection::open(io.provider->getNetwork(), socketOf(router)).wait(io.waitScope);
}

kj::AutoCloseFd Site::openSocket(const std::string& router) const {
  kj::AutoCloseFd fd(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  sockaddr_un address{AF_UNIX, {}};
  socketOf(router).copy(address.sun_path, sizeof(address.sun_path) - 1);
  KJ_SYSCALL(::connect(fd, reinterpret_cast<sockaddr*>(&address), sizeof(address)));
  return fd;
}

daemon::Frozen<schema::Report> Site::show(const std::string& router, schema::Topic topic) {
  return call(router, [&](auto& daemon) {
    auto request = daemon.showRequest();
    request.setTopic(topic);
    return request;
  });
}

daemon::Frozen<schema::LspStatus> Site::admit(const std::string& name, const std::string& from, const std::string& to,
                                              double bandwidth, const std::string& prefix) {
  return call("A", [&](auto& daemon) {
    auto request = daemon.admitRequest();
    auto lsp = request.initLsp();
    lsp.setName(name);
    lsp.setFrom(from);
    lsp.setTo(to);
    lsp.setBandwidth(bandwidth);
    lsp.setPrefix(prefix);
    return request;
  });
}

void Site::removeLsp(const std::string& name) {
  call("A", [&](auto& daemon) {
    auto request = daemon.removeLspRequest();
    request.setName({name.data(), name.size()});
    return request;
  });
}

void Site::notify(const std::string& router, const std::string& link, bool down) {
  call(router, [&](auto& daemon) {
    auto request = daemon.notifyRequest();
    request.getHop().setLink(link);
    request.setDown(down);
    return request;
  });
}

void Site::reload(const std::string& router) {
  call(router, [](auto& daemon) { return daemon.reloadRequest(); });
}

std::string Site::describe(const std::string& lsp) {
  daemon::Frozen<schema::Report> report;
  try {
    report = show("A", schema::Topic::LSPS);
  } catch (const std::runtime_error&) {
    return "";
  }
  for (const auto each : report->getLsps()) {
    if (each.getName() != lsp.c_str()) continue;
    const auto states = capnp::Schema::from<schema::Protection>().getEnumerants();
    std::string text = states[static_cast<unsigned>(each.getState())].getProto().getName();
    for (const auto route : each.getRoutes())
      text += fmt::format(" {}", fmt::join(tools::strings(route.getPath()), " "));
    return each.hasReason() ? text + ": " + each.getReason().cStr() : text;
  }
  return "";
}

bool Site::becomes(const std::string& lsp, const std::string& start, const std::string& part) {
  std::string text;
  if (soon([&] { return (text = describe(lsp)).starts_with(start) && text.find(part) != std::string::npos; }))
    return true;
  ADD_FAILURE() << lsp << " is \"" << text << "\", not \"" << start << "..." << part << "\"\n" << log("A");
  return false;
}

std::string Site::log(const std::string& router) {
  const auto events = call(router, [](auto& daemon) { return daemon.eventsRequest(); });
  std::string text;
  for (const auto event : events->getEvents()) text.append(event.getText().cStr()).append("\n");
  return text;
}

}  // namespace swb::test
