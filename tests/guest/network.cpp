#include "tests/guest/network.h"

#include <linux/if.h>

#include <stdexcept>
#include <thread>

namespace swb::guest {
namespace {

void awaitRunning(const Port& port) {
  const auto settled = [&] { return (port.flags() & (IFF_UP | IFF_RUNNING)) != IFF_UP; };
  if (!eventually(settled)) throw std::runtime_error(port.name + " has no carrier");
}

void awaitRunning(const Link& link) {
  awaitRunning(link.a);
  awaitRunning(link.b);
  if (!link.cable) return;
  for (const Port& port : *link.cable) awaitRunning(port);
}

}  // namespace

bool eventually(const std::function<bool()>& condition, std::chrono::milliseconds patience) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  for (bool late = false; !late; std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
    late = std::chrono::steady_clock::now() > deadline;
    if (condition()) return true;
  }
  return false;
}

Port Network::newPort(Router& router, const std::string& name, std::uint32_t ifindex) {
  ++ports_;
  const Mac mac{2, 0, 0, 0, static_cast<std::uint8_t>(ports_ >> 8), static_cast<std::uint8_t>(ports_)};
  return {&router, &router == &outside_ ? "outside" + std::to_string(ports_) : name, ifindex, {}, mac};
}

const Link& Network::connect(Router& a, Router& b, const LinkOptions& options) {
  const std::size_t number = links_.size();
  const std::string name = options.name.empty() ? "link" + std::to_string(number) : options.name;
  // Linux hurries the events of a device whose ifindex differs from its peer's.
  const auto peerIndex = [&](const Port& port) { return options.lateEvents ? port.ifindex : nextIfindex_++; };
  Link link{newPort(a, name, options.ifindex != 0 ? options.ifindex : nextIfindex_++), {}};
  link.b = newPort(b, name, options.direct ? peerIndex(link.a) : nextIfindex_++);
  if (options.direct) {
    a.addPair(link.a, link.b, options.mtu);
  } else {
    link.cable = {newPort(outside_, "", peerIndex(link.a)), newPort(outside_, "", peerIndex(link.b))};
    a.addPair(link.a, link.cable->front(), options.mtu);
    b.addPair(link.b, link.cable->back(), options.mtu);
    link.bridge = nextIfindex_++;
    outside_.addBridge("cable" + std::to_string(number), link.bridge);
  }
  std::uint8_t host = 0;
  for (Port* port : {&link.a, &link.b}) {
    port->address = {10, static_cast<std::uint8_t>(number >> 8), static_cast<std::uint8_t>(number), ++host};
    port->router->addAddress(port->ifindex, port->address, 30);
    if (port->router != &outside_) port->router->sysctl("net/mpls/conf/" + port->name + "/input", 1);
    port->setUp(true);
  }
  mend(link);
  return links_.emplace_back(std::move(link));
}

const Link& Network::attach(Router& router, LinkOptions options) {
  options.direct = true;
  outside_.sysctl("net/ipv4/ip_forward", 0);
  return connect(router, outside_, options);
}

void Network::cut(const Link& link) {
  if (!link.cable) return link.b.setUp(false);
  for (const Port& port : *link.cable) port.setUp(false);
}

void Network::silence(const Link& link) const { outside_.setBridge(link.cable.value().front().ifindex, 0); }

void Network::mend(const Link& link) const {
  if (link.cable) {
    for (const Port& port : *link.cable) {
      outside_.setBridge(port.ifindex, link.bridge);
      port.setUp(true);
    }
  } else {
    link.b.setUp(true);
  }
  awaitRunning(link);
}

void Network::isolate(const Router& router) const {
  for (const Link& link : links_) {
    if (link.a.router != &router && link.b.router != &router) continue;
    if (link.cable) {
      cut(link);
    } else {
      link.at(router).setUp(false);
    }
  }
}

void Network::rejoin(const Router& router) const {
  for (const Link& link : links_) {
    if (link.a.router != &router && link.b.router != &router) continue;
    link.at(router).setUp(true);
    mend(link);
  }
}

}  // namespace swb::guest
