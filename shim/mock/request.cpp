#include "shim/mock/request.h"

#include <arpa/inet.h>

#include <algorithm>

namespace swb::shim::mock {

Bytes skip(Bytes bytes, std::size_t length) { return bytes.subspan(std::min((length + 3) / 4 * 4, bytes.size())); }

Attributes::Attributes(Bytes bytes) {
  while (bytes.size() >= sizeof(rtattr)) {
    const auto header = load<rtattr>(bytes);
    if (header.rta_len < sizeof header || header.rta_len > bytes.size()) break;
    const unsigned type = header.rta_type & NLA_TYPE_MASK;
    if (type < values_.size()) values_[type] = bytes.subspan(sizeof header, header.rta_len - sizeof header);
    bytes = skip(bytes, header.rta_len);
  }
}

std::vector<MultipathHop> splitMultipath(Bytes bytes) {
  std::vector<MultipathHop> hops;
  while (bytes.size() >= sizeof(rtnexthop)) {
    const auto header = load<rtnexthop>(bytes);
    if (header.rtnh_len < sizeof header || header.rtnh_len > bytes.size()) return {};
    hops.push_back({header, Attributes(bytes.subspan(sizeof header, header.rtnh_len - sizeof header))});
    bytes = skip(bytes, header.rtnh_len);
  }
  return hops;
}

std::vector<Label> readLabels(Bytes bytes, std::size_t most) {
  if (bytes.size() % 4 != 0) throw Refusal{EINVAL, "Invalid length for labels attribute"};
  std::vector<Label> labels(bytes.size() / 4);
  if (labels.size() > most) throw Refusal{EINVAL, "Too many labels"};
  for (std::size_t depth = labels.size(); depth-- > 0;) {
    const std::uint32_t word = ntohl(load<std::uint32_t>(bytes.subspan(4 * depth)));
    const bool last = depth + 1 == labels.size();
    if ((word & 0xff) != 0) throw Refusal{EINVAL, "TTL in label must be 0"};
    if ((word & 0xe00) != 0) throw Refusal{EINVAL, "Traffic class in label must be 0"};
    if (((word & 0x100) != 0) != last) {
      throw Refusal{EINVAL, last ? "BOS bit must be set in first label" : "BOS bit can only be set in first label"};
    }
    if (word >> 12 == 3) throw Refusal{EINVAL, "Implicit NULL Label (3) can not be used in encapsulation"};
    labels[depth] = Label{word >> 12};
  }
  return labels;
}

Ipv4 readAddress(Bytes bytes) { return {ntohl(load<std::uint32_t>(bytes))}; }

}  // namespace swb::shim::mock
