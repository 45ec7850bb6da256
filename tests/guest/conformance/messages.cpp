#include "tests/guest/conformance/messages.h"

#include <arpa/inet.h>
#include <linux/if.h>
#include <linux/lwtunnel.h>
#include <linux/mpls_iptunnel.h>

#include <algorithm>
#include <map>
#include <stdexcept>

namespace swb::conformance {
namespace {

using View = std::string_view;
using std::to_string;

constexpr std::uint8_t kProtocol = 200;

Bytes padded(Bytes bytes) {
  bytes.resize((bytes.size() + 3) / 4 * 4);
  return bytes;
}

Bytes labelHop(const Hop& hop) {
  Bytes bytes;
  if (hop.via != Ipv4{}) bytes += attribute(RTA_VIA, raw(std::uint16_t{AF_INET}) + raw(hop.via));
  if (hop.mac) bytes += attribute(RTA_VIA, raw(std::uint16_t{AF_PACKET}) + raw(*hop.mac));
  if (!hop.labels.empty()) bytes += attribute(RTA_NEWDST, stack(hop.labels));
  return bytes;
}

Bytes prefixHop(const Hop& hop) {
  Bytes bytes = hop.via != Ipv4{} ? attribute(RTA_GATEWAY, raw(hop.via)) : "";
  if (hop.labels.empty()) return bytes;
  return bytes + attribute(RTA_ENCAP_TYPE, raw(std::uint16_t{LWTUNNEL_ENCAP_MPLS})) +
         attribute(RTA_ENCAP, attribute(MPLS_IPTUNNEL_DST, stack(hop.labels)));
}

Request<rtmsg> routeRequest(std::uint8_t family, std::uint8_t length, const std::vector<Hop>& hops,
                            std::uint16_t flags) {
  Request<rtmsg> request{
      RTM_NEWROUTE, flags, {family, length, 0, 0, RT_TABLE_MAIN, kProtocol, RT_SCOPE_UNIVERSE, RTN_UNICAST, 0}};
  Bytes several;
  for (const Hop& hop : hops) {
    const Bytes attributes = family == AF_MPLS ? labelHop(hop) : prefixHop(hop);
    const std::uint8_t hopFlags = family == AF_INET && hop.onlink && hop.via != Ipv4{} ? RTNH_F_ONLINK : 0;
    if (hops.size() == 1) {
      return request.with(&rtmsg::rtm_flags, hopFlags).with(number(RTA_OIF, hop.ifindex) + attributes);
    }
    several += raw(rtnexthop{static_cast<std::uint16_t>(sizeof(rtnexthop) + attributes.size()), hopFlags,
                             hop.extraWeight, static_cast<int>(hop.ifindex)});
    several += attributes;
  }
  return hops.empty() ? request : request.with(attribute(RTA_MULTIPATH, several));
}

template <typename T>
T peek(View bytes) {
  T value{};
  if (bytes.size() < sizeof value) throw std::runtime_error("a reply is cut short");
  std::memcpy(&value, bytes.data(), sizeof value);
  return value;
}

View after(View bytes, std::size_t length) { return bytes.substr(std::min((length + 3) / 4 * 4, bytes.size())); }

using Fields = std::map<int, View>;

Fields fieldsOf(View bytes) {
  Fields fields;
  while (!bytes.empty()) {
    const auto header = peek<rtattr>(bytes);
    fields[header.rta_type & NLA_TYPE_MASK] = bytes.substr(sizeof header, header.rta_len - sizeof header);
    bytes = after(bytes, header.rta_len);
  }
  return fields;
}

std::string textOf(View bytes) { return std::string(bytes.substr(0, bytes.find('\0'))); }

std::string addressOf(View bytes) { return inet_ntoa(peek<in_addr>(bytes)); }

std::string labelsOf(View bytes) {
  std::string labels;
  for (; !bytes.empty(); bytes.remove_prefix(4)) {
    const std::uint32_t word = ntohl(peek<std::uint32_t>(bytes));
    labels += to_string(word >> 12) + ((word & 0x100) != 0 ? "" : "/");
  }
  return labels;
}

// Nothing if it is absent or 0.
std::string numberOf(const Fields& fields, int type, const std::string& name) {
  const std::uint32_t value = fields.contains(type) ? peek<std::uint32_t>(fields.at(type)) : 0;
  return value != 0 ? " " + name + " " + to_string(value) : "";
}

std::string namesOf(unsigned flags, std::initializer_list<std::pair<unsigned, const char*>> names) {
  std::string words;
  for (const auto& [flag, name] : names) {
    if ((flags & flag) != 0) words += std::string(" ") + name;
  }
  return words;
}

std::string hopText(const Fields& fields, std::uint32_t ifindex, unsigned flags) {
  std::string words = " dev " + to_string(ifindex);
  if (fields.contains(RTA_GATEWAY)) words += " via " + addressOf(fields.at(RTA_GATEWAY));
  if (fields.contains(RTA_VIA)) {
    const View via = fields.at(RTA_VIA);
    words +=
        " via " + (peek<std::uint16_t>(via) == AF_INET ? addressOf(via.substr(2)) : toText(peek<Mac>(via.substr(2))));
  }
  if (fields.contains(RTA_NEWDST)) words += " as " + labelsOf(fields.at(RTA_NEWDST));
  if (fields.contains(RTA_ENCAP)) words += " push " + labelsOf(fieldsOf(fields.at(RTA_ENCAP)).at(MPLS_IPTUNNEL_DST));
  return words + namesOf(flags, {{RTNH_F_ONLINK, "onlink"}, {RTNH_F_DEAD, "dead"}, {RTNH_F_LINKDOWN, "linkdown"}});
}

std::string routeText(View payload) {
  const auto route = peek<rtmsg>(payload);
  if (route.rtm_protocol == RTPROT_KERNEL) return "";
  const Fields fields = fieldsOf(after(payload, sizeof route));
  std::string words =
      route.rtm_family == AF_MPLS
          ? labelsOf(fields.at(RTA_DST))
          : (fields.contains(RTA_DST) ? addressOf(fields.at(RTA_DST)) : "0.0.0.0") + "/" + to_string(route.rtm_dst_len);
  if (route.rtm_protocol != kProtocol) words += " proto " + to_string(route.rtm_protocol);
  if (route.rtm_scope != RT_SCOPE_UNIVERSE) words += " scope " + to_string(route.rtm_scope);
  words += numberOf(fields, RTA_PRIORITY, "metric");
  if (fields.contains(RTA_METRICS)) words += numberOf(fieldsOf(fields.at(RTA_METRICS)), RTAX_MTU, "mtu");
  if (!fields.contains(RTA_MULTIPATH)) {
    // Linux has forgotten the device by the time that it announces what went with it.
    if (!fields.contains(RTA_OIF)) return words + hopText(fields, 0, route.rtm_flags);
    return words + hopText(fields, peek<std::uint32_t>(fields.at(RTA_OIF)), route.rtm_flags);
  }
  for (View hops = fields.at(RTA_MULTIPATH); !hops.empty();) {
    const auto hop = peek<rtnexthop>(hops);
    words += hopText(fieldsOf(hops.substr(sizeof hop, hop.rtnh_len - sizeof hop)), hop.rtnh_ifindex, hop.rtnh_flags);
    if (hop.rtnh_hops != 0) words += " weight " + to_string(hop.rtnh_hops + 1);
    hops = after(hops, hop.rtnh_len);
    if (!hops.empty()) words += ",";
  }
  return words;
}

std::string linkText(View payload) {
  const auto link = peek<ifinfomsg>(payload);
  const Fields fields = fieldsOf(after(payload, sizeof link));
  std::string words = "link " + to_string(link.ifi_index) + " " + textOf(fields.at(IFLA_IFNAME)) + " " +
                      toText(peek<Mac>(fields.at(IFLA_ADDRESS))) + numberOf(fields, IFLA_MTU, "mtu") +
                      numberOf(fields, IFLA_GROUP, "group");
  if (fields.contains(IFLA_IFALIAS)) words += " alias " + textOf(fields.at(IFLA_IFALIAS));
  if (fields.contains(IFLA_LINKINFO) && textOf(fieldsOf(fields.at(IFLA_LINKINFO)).at(IFLA_INFO_KIND)) == "macvlan") {
    words += numberOf(fields, IFLA_LINK, "on");
  }
  return words + namesOf(link.ifi_flags, {{IFF_UP, "up"}, {IFF_LOWER_UP, "carrier"}, {IFF_RUNNING, "running"}});
}

// The state of a deleted entry depends on who else holds it.
std::string neighborText(View payload, bool deleted) {
  const auto entry = peek<ndmsg>(payload);
  if (entry.ndm_ifindex == shim::kLoopback) return "";
  const Fields fields = fieldsOf(after(payload, sizeof entry));
  std::string words = "neighbor " + addressOf(fields.at(NDA_DST)) + " dev " + to_string(entry.ndm_ifindex);
  if (deleted) return words;
  if (fields.contains(NDA_LLADDR)) words += " " + toText(peek<Mac>(fields.at(NDA_LLADDR)));
  words += namesOf(entry.ndm_state, {{NUD_INCOMPLETE, "incomplete"},
                                     {NUD_REACHABLE, "reachable"},
                                     {NUD_STALE, "stale"},
                                     {NUD_DELAY, "delay"},
                                     {NUD_PROBE, "probe"},
                                     {NUD_FAILED, "failed"},
                                     {NUD_NOARP, "noarp"},
                                     {NUD_PERMANENT, "permanent"}});
  if (!fields.contains(NDA_FLAGS_EXT)) return words;
  return words + namesOf(peek<std::uint32_t>(fields.at(NDA_FLAGS_EXT)), {{NTF_EXT_MANAGED, "managed"}});
}

std::string errorText(const nlmsghdr& header, View payload) {
  const int error = -peek<nlmsgerr>(payload).error;
  std::string words = error == 0 ? "ok" : strerrorname_np(error);
  if ((header.nlmsg_flags & NLM_F_ACK_TLVS) == 0) return words;
  const Fields fields = fieldsOf(after(payload, sizeof(nlmsgerr)));
  return fields.contains(NLMSGERR_ATTR_MSG) ? words + ": " + textOf(fields.at(NLMSGERR_ATTR_MSG)) : words;
}

std::string messageText(const nlmsghdr& header, View payload, std::uint32_t port) {
  switch (header.nlmsg_type) {
    case NLMSG_ERROR:
      return errorText(header, payload);
    case NLMSG_DONE:
      return "done";
    case RTM_NEWLINK:
    case RTM_DELLINK:
      return linkText(payload);
    case RTM_NEWNEIGH:
    case RTM_DELNEIGH:
      return neighborText(payload, header.nlmsg_type == RTM_DELNEIGH);
    case RTM_NEWROUTE:
    case RTM_DELROUTE: {
      std::string words = routeText(payload);
      if (words.empty() || (header.nlmsg_flags & NLM_F_MULTI) != 0) return words;
      return words +
             namesOf(header.nlmsg_flags, {{NLM_F_CREATE, "+create"},
                                          {NLM_F_EXCL, "+excl"},
                                          {NLM_F_REPLACE, "+replace"},
                                          {NLM_F_APPEND, "+append"}}) +
             (header.nlmsg_pid == port && header.nlmsg_seq != 0 ? "" : " +unasked");
    }
    default:
      return "a message of type " + to_string(header.nlmsg_type);
  }
}

}  // namespace

Bytes raw(Ipv4 address) { return raw(htonl(address.value)); }

Bytes attribute(std::uint16_t type, const Bytes& value) {
  return padded(raw(rtattr{static_cast<std::uint16_t>(sizeof(rtattr) + value.size()), type}) + value);
}

Bytes number(std::uint16_t type, std::uint32_t value) { return attribute(type, raw(value)); }

Bytes text(std::uint16_t type, const std::string& value) { return attribute(type, value + '\0'); }

Bytes stack(const Labels& labels) {
  Bytes bytes;
  for (const std::uint32_t& label : labels) bytes += raw(htonl(label << 12 | (&label == &labels.back() ? 0x100 : 0)));
  return bytes;
}

Bytes Message::encode(std::uint32_t sequence) const {
  const auto length = static_cast<std::uint32_t>(sizeof(nlmsghdr) + payload.size());
  return padded(raw(nlmsghdr{length, type, static_cast<std::uint16_t>(flags | NLM_F_REQUEST), sequence, 0}) + payload);
}

Request<rtmsg> labelRoute(std::optional<std::uint32_t> label, const std::vector<Hop>& hops, std::uint16_t flags) {
  Request<rtmsg> request = routeRequest(AF_MPLS, 20, hops, flags);
  if (label) request.attributes.insert(0, attribute(RTA_DST, stack({*label})));
  return request;
}

Request<rtmsg> prefixRoute(Ipv4 address, std::uint8_t length, const std::vector<Hop>& hops, std::uint16_t flags) {
  return routeRequest(AF_INET, length, hops, flags).with(attribute(RTA_DST, raw(address)));
}

Request<ifinfomsg> linkRequest(std::uint16_t type, std::uint32_t ifindex) {
  return Request<ifinfomsg>{type}.with(&ifinfomsg::ifi_index, ifindex);
}

Request<ifinfomsg> setUp(std::uint32_t ifindex, bool up) {
  return linkRequest(RTM_SETLINK, ifindex)
      .with(&ifinfomsg::ifi_change, IFF_UP)
      .with(&ifinfomsg::ifi_flags, up ? IFF_UP : 0);
}

Request<ifinfomsg> macvlan(std::uint32_t ifindex, std::uint32_t lower) {
  return linkRequest(RTM_NEWLINK, ifindex)
      .as(RTM_NEWLINK, kExclusive)
      .with(text(IFLA_IFNAME, "gate" + to_string(ifindex)) + number(IFLA_LINK, lower) +
            attribute(IFLA_ADDRESS, raw(Mac{2, 9, 0, 0, 0, static_cast<std::uint8_t>(ifindex)})) +
            attribute(IFLA_LINKINFO, text(IFLA_INFO_KIND, "macvlan")));
}

Request<ndmsg> neighbor(std::uint32_t ifindex, Ipv4 address, std::uint16_t state, std::uint16_t flags) {
  return {
      RTM_NEWNEIGH, flags, {AF_INET, 0, 0, static_cast<int>(ifindex), state, 0, 0}, attribute(NDA_DST, raw(address))};
}

Message dumpRequest(std::uint16_t type, std::uint8_t family) {
  Bytes body(type == RTM_GETLINK ? sizeof(ifinfomsg) : sizeof(rtmsg), '\0');
  body[0] = static_cast<char>(family);
  return {type, NLM_F_DUMP, body};
}

std::string toText(const Mac& mac) { return ":" + to_string(mac.back()); }

void describe(std::string_view datagram, std::uint32_t port, Lines& lines) {
  while (!datagram.empty()) {
    const auto header = peek<nlmsghdr>(datagram);
    const std::string words =
        messageText(header, datagram.substr(sizeof header, header.nlmsg_len - sizeof header), port);
    const std::uint16_t type = header.nlmsg_type;
    const bool deleted = type == RTM_DELROUTE || type == RTM_DELLINK || type == RTM_DELNEIGH;
    if (!words.empty()) lines.push_back(deleted ? "deleted " + words : words);
    datagram = after(datagram, header.nlmsg_len);
  }
}

}  // namespace swb::conformance
