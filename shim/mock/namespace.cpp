#include "shim/mock/namespace.h"

#include <linux/rtnetlink.h>

namespace swb::shim::mock {

template <typename Write>
void Namespace::announce(Write write) {
  if (!listening) return;
  Datagram datagram;
  write(datagram);
  notifications.post(std::move(datagram));
}

void Namespace::announceRoute(std::uint16_t type, std::uint16_t flags, Key key, const MockRoute& route) {
  if (routeObserver) routeObserver(key);
  announce([&](Datagram& out) { writeRoute(out, {type, flags, sequence, port}, key, route); });
}

void Namespace::announceLink(std::uint16_t type, std::uint32_t ifindex) {
  announce([&](Datagram& out) { writeLink(out, {type}, ifindex, tables.devices.at(ifindex)); });
}

void Namespace::announceNeighbor(std::uint16_t type, NeighborKey key, const MockNeighbor& neighbor) {
  announce([&](Datagram& out) { writeNeighbor(out, {type}, key, neighbor); });
}

void Namespace::putLabel(Label label, MockRoute route) {
  const auto [place, added] = tables.labels.insert_or_assign(label, std::move(route));
  announceRoute(RTM_NEWROUTE, added ? 0 : NLM_F_REPLACE, Key::ofLabel(label), place->second);
}

void Namespace::removeLabel(Label label) {
  const auto removed = tables.labels.extract(label);
  if (removed) announceRoute(RTM_DELROUTE, 0, Key::ofLabel(label), removed.mapped());
}

}  // namespace swb::shim::mock
