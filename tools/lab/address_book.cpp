#include "tools/lab/address_book.h"

#include <fmt/core.h>

#include "tools/formats/ipv4.h"

namespace swb::tools {

std::string dotted(shim::Ipv4 address) {
  const uint32_t bits = address.value;
  return fmt::format("{}.{}.{}.{}", bits >> 24, bits >> 16 & 255, bits >> 8 & 255, bits & 255);
}

shim::Ipv4 parseDotted(capnp::Text::Reader text) { return {ipv4Bits(text.cStr())}; }

shim::Ipv4 AddressBook::take(Range& range, Names names) {
  const auto [place, added] = range.given.try_emplace(std::move(names));
  if (!added) return place->second;
  while (!taken_.insert(range.next).second) ++range.next.value;
  return place->second = range.next;
}

shim::Ipv4 AddressBook::ofLsp(const std::string& lsp, const std::string& head, const std::string& tail) {
  return take(lsps_, {lsp, head, tail});
}

void AddressBook::complete(switchback::schema::Network::Builder network, const NetworkModel& known) {
  std::map<std::string, bool> isLan;
  for (const auto& [name, node] : known.nodes) isLan[name] = node.isLan;
  for (const auto node : network.asReader().getNodes()) {
    isLan[node.getName()] = node.getPseudonode();
    taken_.insert(parseDotted(node.getAddress()));
  }
  for (const auto link : network.asReader().getLinks()) {
    taken_.insert({parseDotted(link.getAAddress()), parseDotted(link.getBAddress())});
  }

  for (auto node : network.getNodes()) {
    const auto given = node.asReader();
    if (given.getPseudonode() || given.getAddress().size() != 0) continue;
    node.setAddress(dotted(take(routers_, {given.getName(), "", ""})));
  }
  for (auto link : network.getLinks()) {
    const auto given = link.asReader();
    const auto at = [&](const std::string& end) { return dotted(take(interfaces_, {given.getName(), end, ""})); };
    if (given.getAAddress().size() == 0 && !isLan[given.getA()]) link.setAAddress(at(given.getA()));
    if (given.getBAddress().size() == 0 && !isLan[given.getB()]) link.setBAddress(at(given.getB()));
  }
}

}  // namespace swb::tools
