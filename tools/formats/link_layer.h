// Finds the IP packet in a captured frame.
#pragma once

#include <vector>

#include "rsvp-te/model/units.h"
#include "rsvp-te/wire/bytes.h"

namespace swb::tools {

inline constexpr std::uint16_t kEtherTypeIpv4 = 0x0800;
inline constexpr std::uint16_t kEtherTypeMpls = 0x8847;

struct LinkPayload {
  rsvp::Bytes packet{};         ///< Empty unless the frame carries IPv4 or IPv6.
  std::vector<Label> labels{};  ///< Outermost first.
};

using LinkReader = LinkPayload (*)(rsvp::Bytes frame);

/// For one of libpcap's DLT numbers; nullptr if it is not supported.
LinkReader linkReaderFor(int linkType);

}  // namespace swb::tools
