#include "shim/encoder.h"

#include <arpa/inet.h>
#include <linux/lwtunnel.h>
#include <linux/mpls.h>
#include <linux/mpls_iptunnel.h>
#include <linux/rtnetlink.h>
#include <netlink/attr.h>
#include <netlink/msg.h>

#include <algorithm>
#include <cstring>
#include <new>

namespace swb::shim {
namespace {

constexpr std::uint8_t kLabelBits = 20;

struct [[gnu::packed]] Ipv4Via {
  std::uint16_t family;
  std::uint32_t address;
};

struct LinkVia {
  std::uint16_t family;
  LinkAddress address;
};

std::uint32_t labelWord(Label label, bool bottom) {
  return htonl(static_cast<std::uint32_t>(label) << MPLS_LS_LABEL_SHIFT | (bottom ? MPLS_LS_S_MASK : 0));
}

std::size_t writeGate(const Gate& gate, const LabelStack& labels, std::uint8_t* out) {
  std::size_t bytes = sizeof(rtnexthop);
  const auto put = [&](const auto& value) {
    std::memcpy(out + bytes, &value, sizeof value);
    bytes += sizeof value;
  };
  put(rtattr{RTA_LENGTH(sizeof(LinkVia)), RTA_VIA});
  put(LinkVia{AF_PACKET, gate.neighbor});
  if (!labels.empty()) put(rtattr{static_cast<std::uint16_t>(RTA_LENGTH(4 * labels.size())), RTA_NEWDST});
  for (std::size_t depth = 0; depth < labels.size(); ++depth) put(labelWord(labels[depth], depth + 1 == labels.size()));
  const rtnexthop header{static_cast<std::uint16_t>(bytes), 0, 0, static_cast<int>(gate.ifindex)};
  std::memcpy(out, &header, sizeof header);
  return bytes;
}

}  // namespace

bool encodable(Key key, const LabelStack& labels) {
  return key.valid() && std::all_of(labels.begin(), labels.end(), [](Label label) { return label <= kLastLabel; });
}

std::size_t writeFan(const Fan& fan, std::uint32_t ifindex, std::uint8_t* out) {
  struct Hop {
    rtnexthop header;
    rtattr attribute;
    std::uint32_t label;
  };
  static_assert(sizeof(rtattr) + Fan::kMostWeight * sizeof(Hop) == kMostFanBytes);
  std::size_t bytes = sizeof(rtattr);
  for (std::size_t branch = 0; branch < fan.size(); ++branch) {
    const Hop hop{{sizeof(Hop), 0, 0, static_cast<int>(ifindex)},
                  {RTA_LENGTH(sizeof(Hop::label)), RTA_NEWDST},
                  labelWord(fan.label(branch), true)};
    for (std::size_t copy = 0; copy < fan.weight(branch); ++copy, bytes += sizeof hop) {
      std::memcpy(out + bytes, &hop, sizeof hop);
    }
  }
  const rtattr header{static_cast<std::uint16_t>(bytes), RTA_MULTIPATH};
  std::memcpy(out, &header, sizeof header);
  return bytes;
}

std::size_t writeGates(const GatePair& gates, const LabelStack& primary, const LabelStack& backup, std::uint8_t* out) {
  std::size_t bytes = sizeof(rtattr);
  bytes += writeGate(gates.primary, primary, out + bytes);
  bytes += writeGate(gates.backup, backup, out + bytes);
  const rtattr header{static_cast<std::uint16_t>(bytes), RTA_MULTIPATH};
  std::memcpy(out, &header, sizeof header);
  return bytes;
}

// The message has room for the longest body, so no nla_put below can fail.
Encoder::Encoder(std::uint8_t protocol)
    : message_(nlmsg_alloc_size(NLMSG_SPACE(Body::kCapacity)), nlmsg_free), protocol_(protocol) {
  if (!message_) throw std::bad_alloc();
}

Body Encoder::install(Key key, const LabelStack& labels, Adjacency adjacency, std::uint32_t mtu) {
  if (adjacency.ifindex == 0 || !encodable(key, labels)) return {};
  nl_msg* message = message_.get();
  const std::uint32_t gateway = htonl(adjacency.gateway.value);
  // Label routes take any gateway on a named device, and refuse all flags.
  start(key, RT_SCOPE_UNIVERSE, !key.isLabel() && gateway != 0 ? RTNH_F_ONLINK : 0);
  nla_put_u32(message, RTA_OIF, adjacency.ifindex);
  if (key.isLabel()) {
    const Ipv4Via via{AF_INET, gateway};
    if (gateway != 0) nla_put(message, RTA_VIA, sizeof via, &via);
    if (!labels.empty()) putLabels(RTA_NEWDST, labels);
    return finish();
  }
  if (gateway != 0) {
    nla_put_u32(message, RTA_GATEWAY, gateway);
  } else if (mtu != 0) {
    nlattr* metrics = nla_nest_start(message, RTA_METRICS);
    nla_put_u32(message, RTAX_MTU, mtu);
    nla_nest_end(message, metrics);
  }
  if (!labels.empty()) {
    nla_put_u16(message, RTA_ENCAP_TYPE, LWTUNNEL_ENCAP_MPLS);
    nlattr* encap = nla_nest_start(message, RTA_ENCAP);
    putLabels(MPLS_IPTUNNEL_DST, labels);
    nla_nest_end(message, encap);
  }
  return finish();
}

Body Encoder::installWithoutAction(Key key) {
  start(key, RT_SCOPE_UNIVERSE, 0);
  return finish();
}

Body Encoder::remove(Key key) {
  // For IPv4, "nowhere" matches any scope.
  start(key, key.isLabel() ? RT_SCOPE_UNIVERSE : RT_SCOPE_NOWHERE, 0);
  return finish();
}

Body Encoder::dump(std::uint8_t family) {
  rtmsg header{};
  header.rtm_family = family;
  nlmsg_hdr(message_.get())->nlmsg_len = NLMSG_HDRLEN;
  nlmsg_append(message_.get(), &header, sizeof header, NLMSG_ALIGNTO);
  return finish();
}

void Encoder::start(Key key, std::uint8_t scope, unsigned flags) {
  rtmsg header{};
  header.rtm_family = key.isLabel() ? AF_MPLS : AF_INET;
  header.rtm_dst_len = key.isLabel() ? kLabelBits : key.length();
  header.rtm_table = RT_TABLE_MAIN;
  header.rtm_protocol = protocol_;
  header.rtm_scope = scope;
  header.rtm_type = RTN_UNICAST;
  header.rtm_flags = flags;
  nlmsg_hdr(message_.get())->nlmsg_len = NLMSG_HDRLEN;
  nlmsg_append(message_.get(), &header, sizeof header, NLMSG_ALIGNTO);
  if (key.isLabel()) {
    putLabels(RTA_DST, {key.label()});
  } else {
    nla_put_u32(message_.get(), RTA_DST, htonl(key.address().value));
  }
}

void Encoder::putLabels(int type, const LabelStack& labels) {
  std::array<std::uint32_t, LabelStack::kCapacity> words{};
  for (std::size_t depth = 0; depth < labels.size(); ++depth) {
    words[depth] = labelWord(labels[depth], depth + 1 == labels.size());
  }
  nla_put(message_.get(), type, static_cast<int>(labels.size() * sizeof words[0]), words.data());
}

Body Encoder::finish() {
  const nlmsghdr* header = nlmsg_hdr(message_.get());
  Body body;
  body.size = static_cast<std::uint8_t>(nlmsg_datalen(header));
  std::memcpy(body.bytes.data(), nlmsg_data(header), body.size);
  return body;
}

}  // namespace swb::shim
