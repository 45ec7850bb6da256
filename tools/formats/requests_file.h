#pragma once

#include <switchback/switchback.capnp.h>

#include <optional>
#include <string>
#include <vector>

#include "tools/formats/json_reader.h"
#include "tools/formats/message.h"

namespace swb::tools {

/// A stream of VPN requests, ready for the C API.
class RequestsFile {
 public:
  struct Event {
    /// It refers to this event.
    [[nodiscard]] swb_vpn vpn() const;

    const char* name;
    bool removes;
    std::vector<swb_site> sites;
    uint32_t line;
  };

  /// Throws InputError.
  RequestsFile(Input input, const Warn& warn) : RequestsFile(JsonDocument(std::move(input)), warn) {}
  RequestsFile(const JsonDocument& document, const Warn& warn);

  [[nodiscard]] const std::vector<Event>& events() const { return events_; }
  [[nodiscard]] switchback::schema::Requests::Reader root() const { return root_; }
  /// Returns the decision on an event that adds. What is wrong with the event becomes an InputError at its line.
  std::optional<swb_vpn_status> apply(const Event& event, switchback::Engine& engine) const;

 private:
  std::string name_;
  FlatMessage message_;
  switchback::schema::Requests::Reader root_;
  std::vector<Event> events_;
};

}  // namespace swb::tools
