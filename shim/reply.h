// Reads the kernel's replies in place. Each parser takes a message whose length nlmsg_ok has checked.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "shim/form.h"

struct nlmsghdr;

namespace swb::shim {

struct Ack {
  int error = 0;  // an errno; 0 for success
  std::string_view text{};
};

struct DumpedRoute {
  // False for a route that no key of ours can name: another family, table, metric or type of service.
  bool relevant = false;
  // False if it does anything that the fields below cannot say.
  bool plain = true;
  bool local = false;  // it stands for an IPv4 address of its device
  std::uint8_t protocol = 0;
  Key key{};
  Adjacency adjacency{};
  LabelStack labels{};
  Fan fan{};
  std::uint32_t mtu = 0;
  std::optional<GatePair> gates{};  // `labels` are then the primary's
  LabelStack backupLabels{};
};

// Nothing if the message is malformed.
std::optional<Ack> parseAck(nlmsghdr* message);
std::optional<DumpedRoute> parseRoute(nlmsghdr* message);
// The errno of an NLMSG_ERROR or an NLMSG_DONE. 0 for success, and for any other message.
int parseError(nlmsghdr* message);

}  // namespace swb::shim
