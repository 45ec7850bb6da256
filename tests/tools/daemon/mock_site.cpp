#include "tests/tools/daemon/mock_site.h"

#include <fmt/core.h>

namespace swb::test {

using shim::MockKernel;

MockMachine::MockMachine(const std::string& router) {
  for (const std::string& link : kSiteLinks) {
    if (link.find(router) != std::string::npos) kernel_.addDevice({.mtu = 1512, .name = link});
  }
  if (router == "C") kernel_.addLocalPrefix(shim::Key::ofPrefix(shim::Ipv4::of(172, 16, 0, 0), 16));
  kernel_.listen();
}

std::optional<daemon::Machine::Device> MockMachine::device(const std::string& name) {
  const std::lock_guard lock(mutex_);
  for (const auto& [ifindex, device] : kernel_.tables().devices) {
    if (device.name == name) return Device{ifindex, device.mtu, device.up};
  }
  return std::nullopt;
}

std::optional<long> MockMachine::sysctl(const std::string& path) {
  const std::lock_guard lock(mutex_);
  if (const auto found = sysctls_.find(path); found != sysctls_.end()) return found->second;
  if (path.ends_with("platform_labels")) return kernel_.tables().platformLabels;
  return path.ends_with("rp_filter") ? 0 : 1;
}

void MockMachine::setSysctl(const std::string& path, std::optional<long> value) {
  const std::lock_guard lock(mutex_);
  sysctls_[path] = value;
}

void MockMachine::attach(swb_config& config) {
  config.context = this;
  config.netlink_send = [](void* self, const void* data, size_t bytes) {
    return static_cast<MockMachine*>(self)->with([&](MockKernel& kernel) { return kernel.send(data, bytes); });
  };
  config.netlink_receive = [](void* self, void* buffer, size_t bytes) {
    return static_cast<MockMachine*>(self)->with([&](MockKernel& kernel) { return kernel.receive(buffer, bytes); });
  };
  config.netlink_notification = [](void* self, void* buffer, size_t bytes) {
    return static_cast<MockMachine*>(self)->with(
        [&](MockKernel& kernel) { return kernel.receiveNotification(buffer, bytes); });
  };
  with([](MockKernel& kernel) { kernel.reopenSocket(); });
}

MockSite::MockSite()
    : Site([](const std::string& link, const std::string& router) {
        return fmt::format("10.{}.{}.{}", int{link[0]}, int{link[1]}, link[0] == router[0] ? 2 : 1);
      }) {
  for (const std::string& router : kSiteRouters) machines.try_emplace(router, router);
}

void MockSite::start(const std::string& router) {
  daemons.try_emplace(router, writeConfig(router), machines.at(router));
}

void MockSite::startAll() {
  for (const char* router : {"D", "C", "B", "A"}) start(router);
  if (!becomes("x", "protected")) throw std::runtime_error("the site has not come up");
}

void MockSite::setCarrier(const std::string& link, bool carrier) {
  for (const char end : link) {
    MockMachine& machine = machines.at({end});
    const uint32_t ifindex = machine.ifindexOf(link);
    machine.with([&](MockKernel& kernel) { kernel.setCarrier(ifindex, carrier); });
  }
}

std::string MockSite::trace(uint8_t net) {
  shim::Packet packet{.destination = shim::Ipv4::of(172, 16, net, 1)};
  std::string visited = "A";
  for (uint32_t ifindex = 0;;) {
    std::string link;
    const shim::Forwarded out = machines.at({visited.back()}).with([&](MockKernel& kernel) {
      shim::Forwarded result = kernel.forward(packet, ifindex);
      if (result.fate == shim::Fate::Sent) link = kernel.tables().devices.at(result.ifindex).name;
      return result;
    });
    if (out.fate != shim::Fate::Sent) return out.fate == shim::Fate::Delivered ? visited : visited + "!";
    visited += link[link[0] == visited.back() ? 1 : 0];
    ifindex = machines.at({visited.back()}).ifindexOf(link);
    packet = out.packet;
  }
}

std::size_t MockSite::routesIn(const std::string& router) {
  return machines.at(router).with([](MockKernel& kernel) { return kernel.routeCount(); });
}

}  // namespace swb::test
