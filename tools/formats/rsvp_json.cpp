// The field names are public: docs/captures.md lists them.
#include "rsvp-te/wire/visit.h"
#include "tools/formats/rsvp_capture.h"

namespace swb::tools {
namespace {

class RsvpJson {
 public:
  explicit RsvpJson(JsonWriter& json) : json_(json) {}

  void write(const CapturedMessage& captured) {
    if (captured.type) put("type", *captured.type, "typeName", typeName(*captured.type));
    put("frame", captured.frame->number, "time", captured.frame->time);
    putList("labels", captured.frame->payload.labels);
    if (const auto& ip = captured.ip) put("source", ip->source, "destination", ip->destination, "ttl", ip->ttl);
    if (captured.ip && captured.ipChecksum)
      put("routerAlert", captured.ip->routerAlert, "ipChecksum", *captured.ipChecksum);
    put("bundled", captured.isBundled);
    if (!captured.error.empty()) put("error", std::string_view(captured.error));
    if (const auto& message = captured.message) {
      put("flags", message->header.flags, "sendTtl", message->header.sendTtl, "length", message->bytes.size(),
          "checksum", message->checksum);
    }
    putList("objects", captured.message ? captured.message->objects() : rsvp::Sequence<rsvp::Object>());
  }

 private:
  /// Takes keys and values in turn.
  template <class Value, class... More>
  void put(std::string_view key, const Value& first, const More&... more) {
    json_.key(key);
    value(first);
    if constexpr (sizeof...(more) > 0) put(more...);
  }
  template <class Items>
  void putList(std::string_view key, const Items& items) {
    json_.key(key).beginList();
    for (const auto& item : items) value(item);
    json_.endList();
  }

  void value(bool flag) { json_.boolean(flag); }
  void value(std::string_view text) { json_.text(text); }
  void value(Address address) { json_.text(dotted(address)); }
  void value(rsvp::Checksum checksum) {
    json_.text(checksum == rsvp::Checksum::none ? "none" : checksum == rsvp::Checksum::good ? "good" : "bad");
  }
  void value(rsvp::Bytes bytes) {
    std::string digits;
    for (const std::uint8_t byte : bytes) digits += fmt::format("{:02x}", byte);
    json_.text(digits);
  }
  void value(const rsvp::Object& object) {
    json_.beginObject();
    put("class", object.classNum, "className", className(object.classNum), "cType", object.cType);
    const rsvp::Fault fault = rsvp::visitObject(object, [this](const auto& typed) { this->fields(typed); });
    if (isMalformed(fault)) put("error", describe(fault));
    json_.endObject();
  }
  template <class Value>
  void value(const Value& item) {
    if constexpr (std::is_floating_point_v<Value>) {
      json_.number(item);
    } else if constexpr (std::is_scalar_v<Value>) {
      json_.count(static_cast<std::uint64_t>(item));
    } else {
      json_.beginObject();
      fields(item);
      json_.endObject();
    }
  }

  void fields(const rsvp::Object& raw) { put("data", raw.body); }
  void fields(const rsvp::Session& session) {
    put("endpoint", session.endpoint);
    if (session.isTunnel) return put("tunnelId", session.tunnelId, "extendedTunnelId", session.extendedTunnelId);
    put("protocol", session.protocol, "flags", session.flags, "port", session.tunnelId);
  }
  template <rsvp::ClassNum Class>
  void fields(const rsvp::SenderObject<Class>& sender) {
    put("address", sender.address, sender.isTunnel ? "lspId" : "port", sender.lspId);
  }
  void fields(const rsvp::RsvpHop& hop) { put("address", hop.address, "handle", hop.handle); }
  void fields(const rsvp::TimeValues& time) { put("refreshMs", time.refreshMs); }
  void fields(const rsvp::ErrorSpec& error) {
    put("address", error.node, "flags", error.flags, "code", error.problem.code, "value", error.problem.value);
  }
  void fields(const rsvp::Style& style) { put("flags", style.flags, "options", style.options); }
  void fields(const rsvp::ResvConfirm& confirm) { put("address", confirm.receiver); }
  void fields(const rsvp::LabelObject& label) { put("label", label.label); }
  void fields(const rsvp::LabelRequest& request) { put("l3pid", request.l3pid); }
  void fields(const rsvp::SessionAttribute& attribute) {
    put("setupPriority", attribute.setupPriority, "holdPriority", attribute.holdPriority, "flags", attribute.flags,
        "name", sessionName(attribute));
    if (const auto& masks = attribute.affinity)
      put("includeAny", masks->includeAny, "excludeAny", masks->excludeAny, "includeAll", masks->includeAll);
  }
  void fields(const rsvp::FastReroute& reroute) {
    put("setupPriority", reroute.setupPriority, "holdPriority", reroute.holdPriority, "hopLimit", reroute.hopLimit,
        "flags", reroute.flags, "rate", reroute.rate, "includeAny", reroute.affinity.includeAny, "excludeAny",
        reroute.affinity.excludeAny);
    if (!reroute.isLegacy) put("includeAll", reroute.affinity.includeAll);
  }
  void fields(const rsvp::Detour& detour) { putList("pairs", detour.pairs); }
  void fields(const rsvp::DetourPair& pair) { put("plr", pair.plr, "avoid", pair.avoid); }
  void fields(const rsvp::Hello& hello) {
    put("sourceInstance", hello.sourceInstance, "destinationInstance", hello.destinationInstance);
  }
  void fields(const rsvp::MessageId& id) { put("flags", id.flags, "epoch", id.epoch, "id", id.id); }
  void fields(const rsvp::MessageIdAck& ack) { put("flags", ack.flags, "epoch", ack.epoch, "id", ack.id); }
  void fields(const rsvp::MessageIdList& list) {
    put("flags", list.flags, "epoch", list.epoch);
    putList("ids", list.ids);
  }
  // Numbers of 64 bits are text, as most readers of JSON would round them.
  void fields(const rsvp::Integrity& integrity) {
    put("flags", integrity.flags, "keyId", integrity.keyId, "sequence",
        std::string_view(std::to_string(integrity.sequence)), "digest", integrity.digest);
  }
  void fields(const rsvp::Challenge& challenge) {
    put("keyId", challenge.keyId, "cookie", std::string_view(std::to_string(challenge.cookie)));
  }

  void fields(const rsvp::ExplicitRoute& route) { putList("hops", route.hops); }
  void fields(const rsvp::RecordRoute& route) { putList("hops", route.hops); }
  void fields(const rsvp::ExplicitHop& hop) {
    using enum rsvp::ExplicitHop::Kind;
    put("type", hop.raw[0] & 0x7f, "loose", hop.loose);
    if (hop.kind == address) put("address", hop.address, "prefixLength", hop.prefixLength);
    if (hop.kind == autonomousSystem) put("autonomousSystem", hop.autonomousSystem);
    if (hop.kind == other) put("data", hop.raw.subspan(2));
  }
  void fields(const rsvp::RecordedHop& hop) {
    using enum rsvp::RecordedHop::Kind;
    put("type", hop.raw[0]);
    if (hop.kind == address) put("address", hop.address, "prefixLength", hop.prefixLength, "flags", hop.flags);
    if (hop.kind == label) put("label", hop.label, "flags", hop.flags);
    if (hop.kind == other) put("data", hop.raw.subspan(2));
  }

  void fields(const rsvp::TokenBucket& bucket) {
    put("rate", bucket.rate, "bucketSize", bucket.size, "peakRate", bucket.peakRate, "minPolicedUnit",
        bucket.minPolicedUnit, "maxPacketSize", bucket.maxPacketSize);
  }
  void fields(const rsvp::SenderTspec& tspec) { fields(tspec.bucket); }
  void fields(const rsvp::Flowspec& flowspec) {
    put("service", flowspec.service);
    fields(flowspec.bucket);
    if (flowspec.service == rsvp::Service::guaranteed)
      put("guaranteedRate", flowspec.guaranteedRate, "slackUs", flowspec.slackUs);
  }
  void fields(const rsvp::Adspec& adspec) {
    put("broken", adspec.broken, "hopCount", adspec.hops, "pathRate", adspec.pathRate, "latencyUs", adspec.latencyUs,
        "mtu", adspec.mtu);
    putList("services", adspec.services);
  }
  void fields(const rsvp::Fragment& fragment) {
    put("service", fragment.service, "broken", fragment.broken);
    putList("parameters", fragment.parameters);
  }
  void fields(const rsvp::Parameter& parameter) {
    put("id", parameter.id, "flags", parameter.flags, "data", parameter.value);
  }

  JsonWriter& json_;
};

}  // namespace

void writeMessage(JsonWriter& json, const CapturedMessage& captured) {
  json.breakLine();
  json.beginObject();
  RsvpJson(json).write(captured);
  json.endObject();
}

}  // namespace swb::tools
