#include "tools/formats/requests_file.h"

#include <switchback/switchback.capnp.h>

#include "tools/formats/input_error.h"

namespace swb::tools {

using switchback::schema::Requests;

swb_vpn RequestsFile::Event::vpn() const { return {sizeof(swb_vpn), name, sites.data(), sites.size(), 0}; }

RequestsFile::RequestsFile(const JsonDocument& document, const Warn& warn)
    : name_(document.name()),
      message_(1 + capnp::sizeInWords<Requests>() + wordsNeeded(document, capnp::Schema::from<Requests>())) {
  auto requests = message_.initRoot<Requests>();
  readJson(document, requests, warn);
  root_ = requests.asReader();
  const JsonValue* list = document.find(document.root(), "events");
  if (list == nullptr) document.fail(document.root(), "the field \"events\" is missing");
  const JsonValue* item = list->first();
  for (const auto in : root_.getEvents()) {
    if (in.hasAdd() == in.hasRemove()) document.fail(*item, R"(expected either "add" or "remove")");
    Event& event = events_.emplace_back(
        Event{(in.hasAdd() ? in.getAdd() : in.getRemove()).cStr(), in.hasRemove(), {}, item->line});
    for (const auto site : in.getSites()) {
      event.sites.push_back({sizeof(swb_site), site.getNode().cStr(), site.getIngress(), site.getEgress()});
    }
    item = item->next();
  }
}

std::optional<swb_vpn_status> RequestsFile::apply(const Event& event, switchback::Engine& engine) const {
  try {
    if (!event.removes) return engine.admit(event.vpn());
    engine.removeVpn(event.name);
  } catch (const switchback::Error& error) {
    if (error.status() == SWB_ERR_INVALID) throw InputError(name_, event.line, error.what());
    // Removing a VPN that was rejected does nothing.
    if (error.status() != SWB_ERR_NOT_FOUND) throw;
  }
  return std::nullopt;
}

}  // namespace swb::tools
