#include "plugin/structs.h"

#include <algorithm>

#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

/// Larger than any struct will grow; a size past it was never set.
constexpr std::size_t kMaxStructBytes = 4096;
constexpr std::uint32_t kDefaultProtocol = 200;
constexpr std::size_t kDefaultSpareLsps = 1024;
constexpr std::uint32_t kDefaultCarrierPollMs = 10;

std::size_t sizeOf(const void* item) { return *static_cast<const std::size_t*>(item); }

void checkArray(std::string_view what, const void* items, std::size_t count, std::size_t most) {
  checkCount(what, count, most);
  if (items == nullptr && count != 0) throw InputError(what, " is NULL, but its count is not 0");
}

template <class T>
T elementOf(std::string_view what, const T* items, std::size_t index) {
  checkStructSize(what, items, sizeof(T));
  const auto* item = reinterpret_cast<const T*>(reinterpret_cast<const char*>(items) + index * items->size);
  if (item->size != items->size) throw InputError(Place{what, index, ""}, "size differs from the first element's");
  return readStruct(what, item);
}

std::span<const std::string_view> readNames(std::string_view what, const char* const* names, std::size_t count,
                                            Vec<std::string_view>& list) {
  checkArray(what, names, count, kMaxLsps);
  list.clear();
  for (const char* name : std::span(names, count)) {
    if (name == nullptr) throw InputError(Place{what, list.size(), ""}, "it is NULL");
    list.push_back(nameOf(name));
  }
  return list;
}

NodeSpec readNode(const swb_node& node) {
  checkFlags("swb_node", node.flags, SWB_NODE_PSEUDONODE | SWB_NODE_OVERLOAD | SWB_NODE_EXPLICIT_NULL);
  return {nameOf(node.name),
          (node.flags & SWB_NODE_PSEUDONODE) != 0,
          (node.flags & SWB_NODE_OVERLOAD) != 0,
          (node.flags & SWB_NODE_EXPLICIT_NULL) != 0,
          {node.first_label, node.label_count},
          addressOf(node.address)};
}

LinkSpec readLink(const swb_link& link, Vec<std::string_view>& srlgs) {
  constexpr std::uint32_t kOneSided = SWB_LINK_ONLY_A_ADVERTISES | SWB_LINK_ONLY_B_ADVERTISES;
  checkFlags("swb_link", link.flags, SWB_LINK_ASYMMETRIC | kOneSided | SWB_LINK_HAS_COST);
  const bool priced = (link.flags & SWB_LINK_HAS_COST) != 0;
  const bool asymmetric = (link.flags & SWB_LINK_ASYMMETRIC) != 0;
  LinkSpec spec{nameOf(link.name),
                nameOf(link.a),
                nameOf(link.b),
                link.capacity,
                asymmetric ? link.reverse_capacity : link.capacity,
                link.metric,
                asymmetric ? link.reverse_metric : link.metric,
                readNames("srlgs", link.srlgs, link.srlg_count, srlgs),
                link.admin_groups,
                (link.flags & kOneSided) != 0,
                false,
                priced ? link.cost : 1,
                link.utilization == 0 ? 1 : link.utilization};
  spec.aAddress = addressOf(link.a_address);
  spec.bAddress = addressOf(link.b_address);
  return spec;
}

void readRepairSettings(const Place& place, swb_config& config) {
  const bool watches = (config.flags & SWB_CONFIG_WATCH_KERNEL) != 0;
  if (watches && config.router == nullptr) throw InputError(place, "only a router can watch its kernel");
  if ((config.netlink_notification != nullptr) != (watches && config.netlink_send != nullptr)) {
    throw InputError(place, "set netlink_notification exactly when the kernel is watched through netlink_send");
  }
  if (config.repair_mode > SWB_REPAIR_GATE) throw InputError(place, "unknown repair_mode ", config.repair_mode);
  if (config.repair_mode == SWB_REPAIR_GATE && !watches) throw InputError(place, "the gate needs a watched kernel");
  const LabelBlock granted{config.first_label, config.label_count};
  const LabelBlock own{config.first_private_label, config.private_label_count};
  own.check(place);
  if (config.repair_mode == SWB_REPAIR_TWO_STAGE && own.count == 0) {
    throw InputError(place, "two-stage repair needs private labels");
  }
  if (own.count != 0 && (granted.count == 0 || own.overlaps(granted))) {
    throw InputError(place, "the private labels overlap those that are granted");
  }
  if (config.carrier_poll_ms == 0) config.carrier_poll_ms = kDefaultCarrierPollMs;
}

}  // namespace

void checkStructSize(std::string_view what, const void* item, std::size_t least) {
  if (item == nullptr) throw InputError(what, " is NULL");
  const std::size_t size = sizeOf(item);
  if (size < least || size > kMaxStructBytes || size % alignof(std::size_t) != 0) {
    throw InputError(what, ": size is ", size, "; set it to the struct's sizeof, which is at least ", least);
  }
}

void checkUnknownFields(std::string_view what, const void* item, std::size_t known) {
  const auto* bytes = static_cast<const char*>(item);
  if (std::any_of(bytes + known, bytes + sizeOf(item), [](char byte) { return byte != 0; })) {
    throw InputError(what, ": it sets a field that this version of the library does not have");
  }
}

void checkFlags(std::string_view what, std::uint32_t flags, std::uint32_t known) {
  if ((flags & ~known) != 0) throw InputError(what, ": unknown flags ", flags & ~known);
}

std::string_view nameOf(const char* text) {
  return text == nullptr ? std::string_view() : std::string_view(text, strnlen(text, kMaxNameBytes + 1));
}

LspSpec readLsp(const swb_lsp& lsp, Vec<std::string_view>& path) {
  checkFlags("swb_lsp", lsp.flags, SWB_LSP_HAS_REVENUE);
  return {nameOf(lsp.name),
          nameOf(lsp.from),
          nameOf(lsp.to),
          lsp.bandwidth,
          readNames("path", lsp.path, lsp.path_count, path),
          (lsp.flags & SWB_LSP_HAS_REVENUE) != 0 ? std::optional(lsp.revenue) : std::nullopt,
          {lsp.include_any, lsp.include_all, lsp.exclude_any},
          nameOf(lsp.prefix)};
}

std::span<const SiteSpec> readSites(std::string_view what, const swb_site* sites, std::size_t count,
                                    Vec<SiteSpec>& list) {
  checkArray(what, sites, count, kMaxNodes);
  list.clear();
  for (std::size_t i = 0; i < count; ++i) {
    const swb_site site = elementOf(what, sites, i);
    list.push_back({nameOf(site.node), site.ingress, site.egress});
  }
  return list;
}

Vec<HopSpec> readHops(Memory& memory, const swb_hop* hops, std::size_t count) {
  checkArray("hops", hops, count, kMaxDownHops);
  Vec<HopSpec> list(memory);
  for (std::size_t i = 0; i < count; ++i) {
    const swb_hop hop = elementOf("hops", hops, i);
    list.push_back({nameOf(hop.link), nameOf(hop.neighbor)});
    checkName({"hops", i, ""}, "link", list.back().link);
    if (hop.neighbor != nullptr) checkName({"hops", i, ""}, "neighbor", list.back().neighbor);
  }
  return list;
}

swb_rsvp_config readRsvpConfig(const swb_config& config, Vec<swb_rsvp_key>& keys) {
  constexpr std::size_t kMaxKeys = 8192;
  const Place place{"swb_rsvp_config", Place::kAlone, ""};
  const swb_rsvp_config out = readStruct(place.list, config.rsvp);
  checkFlags(place.list, out.flags, SWB_RSVP_NO_REFRESH_REDUCTION | SWB_RSVP_EXPLICIT_NULL);
  if (addressOf(out.router_id) == Address::none) throw InputError(place, "router_id is 0.0.0.0");
  if (out.send == nullptr) throw InputError(place, "send is NULL");
  const LabelBlock own{out.first_label, out.label_count};
  own.check(place);
  if (own.count == 0) throw InputError(place, "it needs labels of its own");
  if (config.label_count == 0 || own.overlaps({config.first_label, config.label_count}) ||
      own.overlaps({config.first_private_label, config.private_label_count})) {
    throw InputError(place, "its labels overlap those that are granted or private");
  }
  checkArray("keys", out.keys, out.key_count, kMaxKeys);
  if (out.key_count != 0 && out.sign == nullptr) throw InputError(place, "it has keys, but sign is NULL");
  for (std::size_t i = 0; i < out.key_count; ++i) {
    const swb_rsvp_key key = keys.emplace_back(elementOf("keys", out.keys, i));
    if (key.id >> 48 != 0) throw InputError(Place{"keys", i, ""}, "id has over 48 bits");
    if (key.digest_bytes < 16 || key.digest_bytes > 64 || key.digest_bytes % 4 != 0) {
      throw InputError(Place{"keys", i, ""}, "digest_bytes is not a multiple of 4 from 16 to 64");
    }
  }
  return out;
}

swb_config readConfig(const swb_config* config) {
  const Place place{"swb_config", Place::kAlone, ""};
  swb_config out = readStruct(place.list, config);
  checkFlags(place.list, out.flags,
             SWB_CONFIG_NO_WORKER | SWB_CONFIG_STAGED_INSTALL | SWB_CONFIG_WATCH_KERNEL | SWB_CONFIG_PACED_INSTALL);
  if ((out.allocate == nullptr) != (out.release == nullptr)) throw InputError(place, "set both allocate and release");
  if ((out.netlink_send == nullptr) != (out.netlink_receive == nullptr)) {
    throw InputError(place, "set both netlink_send and netlink_receive");
  }
  if (out.router != nullptr) checkName(place, "router", nameOf(out.router));
  LabelBlock{out.first_label, out.label_count}.check(place);
  if (out.route_protocol == 0) out.route_protocol = kDefaultProtocol;
  if (out.route_protocol < 5 || out.route_protocol > 255) throw InputError(place, "route_protocol is not 5 to 255");
  readRepairSettings(place, out);
  if (out.rsvp != nullptr && out.router == nullptr) throw InputError(place, "only a router can speak RSVP");
  if (out.spare_lsps == 0) out.spare_lsps = kDefaultSpareLsps;
  checkCount("swb_config: spare_lsps", out.spare_lsps, kMaxLsps);
  return out;
}

StructUpdate::StructUpdate(Memory& memory, const swb_changes* changes)
    : changes_(readStruct("swb_changes", changes)), buffers_(memory) {
  const swb_changes& in = changes_;
  checkFlags("swb_changes", in.flags, SWB_CHANGES_REPLACE);
  checkArray("nodes", in.nodes, in.node_count, kMaxNodes);
  checkArray("links", in.links, in.link_count, kMaxLinks);
  checkArray("lsps", in.lsps, in.lsp_count, kMaxLsps);
  for (std::size_t i = 0; i < in.node_count; ++i) buffers_.nodes.push_back(readNode(elementOf("nodes", in.nodes, i)));
  for (std::size_t i = 0; i < in.link_count; ++i) {
    buffers_.links.push_back(readLink(elementOf("links", in.links, i), buffers_.newList()));
  }
  topology = {(in.flags & SWB_CHANGES_REPLACE) != 0, buffers_.nodes, buffers_.links,
              readNames("remove_nodes", in.remove_nodes, in.remove_node_count, buffers_.newList()),
              readNames("remove_links", in.remove_links, in.remove_link_count, buffers_.newList())};
  hoses = readSites("hoses", in.hoses, in.hose_count, buffers_.hoses);
  removeHoses = readNames("remove_hoses", in.remove_hoses, in.remove_hose_count, buffers_.newList());
  removeLsps = readNames("remove_lsps", in.remove_lsps, in.remove_lsp_count, buffers_.newList());
}

LspSpec StructUpdate::lsp(std::size_t index) { return readLsp(elementOf("lsps", changes_.lsps, index), buffers_.path); }

}  // namespace swb
