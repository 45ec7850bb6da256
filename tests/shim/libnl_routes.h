// libnl-route's view of routes. It shares no code with the shim or the mock kernel.
#pragma once

#include <netlink/msg.h>
#include <netlink/route/nexthop.h>
#include <netlink/route/route.h>

#include <array>
#include <memory>
#include <string>

namespace swb::shim {

using LibnlRoute = std::unique_ptr<rtnl_route, void (*)(rtnl_route*)>;

inline LibnlRoute parseWithLibnl(nlmsghdr* message) {
  rtnl_route* route = nullptr;
  return {rtnl_route_parse(message, &route) == 0 ? route : nullptr, rtnl_route_put};
}

inline std::string toText(const nl_addr* address) {
  std::array<char, 256> text{};
  return nl_addr2str(address, text.data(), text.size());
}

// Encapsulated labels have no getter, so the route is read from its printed form.
inline std::string toText(rtnl_route* route) {
  std::array<char, 1024> text{};
  nl_dump_params parameters{};
  parameters.dp_type = NL_DUMP_LINE;
  parameters.dp_buf = text.data();
  parameters.dp_buflen = text.size();
  nl_object_dump(OBJ_CAST(route), &parameters);
  return text.data();
}

}  // namespace swb::shim
