#include "tools/lab/router.h"

#include <fmt/core.h>
#include <switchback/switchback.capnp.h>

#include <stdexcept>
#include <utility>

#include "tools/formats/message.h"

namespace swb::tools {
namespace {

swb_config configFor(const std::string& name, shim::MockKernel& kernel) {
  auto config = switchback::make<swb_config>();
  config.flags = SWB_CONFIG_NO_WORKER | SWB_CONFIG_STAGED_INSTALL;
  config.router = name.c_str();
  config.context = &kernel;
  config.netlink_send = shim::MockKernel::sendCallback;
  config.netlink_receive = shim::MockKernel::receiveCallback;
  return config;
}

}  // namespace

Router::Router(std::string name)
    : name_(std::move(name)), accessDevice_(kernel_.addDevice()), engine_(configFor(name_, kernel_)) {}

// Drains the events afterwards, as a host's loop does. The mock kernel answers at once, so none comes later.
template <class Call>
void Router::call(Call&& action) {
  try {
    action();
    for (swb_event event = engine_.nextEvent(); event.type != SWB_EVENT_NONE; event = engine_.nextEvent()) {
      if (event.type == SWB_EVENT_ENTRY_FAILED) {
        throw std::runtime_error(fmt::format("router {}: entry {}: {}", name_, event.name, event.text));
      }
    }
  } catch (const switchback::Error& error) {
    throw std::runtime_error(fmt::format("router {}: {}", name_, error.what()));
  }
}

void Router::setNextHop(const std::string& link, const Router& neighbor, uint32_t ifindex, shim::Ipv4 address) {
  auto nextHop = switchback::make<swb_next_hop>();
  nextHop.link = link.c_str();
  nextHop.neighbor = neighbor.name().c_str();
  nextHop.ifindex = ifindex;
  for (int i = 0; i < 4; ++i) nextHop.address[i] = static_cast<uint8_t>(address.value >> (24 - 8 * i));
  call([&] { engine_.setNextHop(nextHop); });
}

void Router::loadTable(switchback::Bytes table) {
  call([&] { engine_.loadTable(table); });
  watched_.clear();
  siteLabels_.clear();
  const MessageView<switchback::schema::RouterTable> message(table);
  for (const auto entry : message.root().getEntries()) {
    if (entry.hasSite()) {
      const auto designed = entry.getDesigned();
      siteLabels_[{entry.getSite(), entry.hasDesigned() ? designed.getVpn() : entry.getVpn(), entry.hasDesigned(),
                   designed.getClass(), designed.getPeriod()}] = shim::Label{entry.getInLabel()};
    }
    for (const auto watch : entry.getWatches()) watched_.emplace(view(watch.getLink()), view(watch.getNeighbor()));
  }
}

void Router::install(uint32_t stage) {
  call([&] { engine_.install(stage); });
}

void Router::repair(const std::string& link, const Router& neighbor) {
  call([&] { engine_.repair(link.c_str(), neighbor.name().c_str()); });
}

void Router::revert(const std::string& link, const Router& neighbor) {
  call([&] { engine_.revert(link.c_str(), neighbor.name().c_str()); });
}

}  // namespace swb::tools
