#pragma once

#include <optional>

#include "rsvp-te/topology/topology.h"

namespace swb {

/// An LSP as the caller states it.
struct LspSpec {
  std::string_view name;
  std::string_view from;
  std::string_view to;
  double bandwidth = 0;  // Mbit/s
  std::span<const std::string_view> path{};
  std::optional<double> revenue{};
  Affinity affinity{};
  std::string_view prefix{};
};

/// An LSP that is wanted. It keeps names, not ids, so that it outlives the links that it names.
class Request {
 public:
  /// Throws InputError for what is wrong in any topology.
  Request(Memory& memory, const Place& place, const LspSpec& spec);
  Request(Memory& memory, const Request& other);
  bool operator==(const Request&) const = default;

  [[nodiscard]] std::string_view from() const { return names_.data(); }
  [[nodiscard]] std::string_view to() const { return names_.data() + from().size() + 1; }
  /// Calls `visit` with the name of each link of its path. Like the names above, each is followed by a NUL.
  template <class Visit>
  void forEachLink(const Visit& visit) const {
    for (std::size_t next = from().size() + to().size() + 2; next < names_.size();) {
      const std::string_view name = names_.data() + next;
      visit(name);
      next += name.size() + 1;
    }
  }
  [[nodiscard]] const Affinity& affinity() const { return terms_.affinity; }
  [[nodiscard]] double mbps() const { return terms_.mbps; }
  /// The fraction of its bandwidth that `rate` is.
  [[nodiscard]] double part(Bandwidth rate) const;
  [[nodiscard]] double revenue() const { return terms_.revenue; }
  [[nodiscard]] const std::optional<Prefix>& prefix() const { return terms_.prefix; }

  /// Returns false, and adds the cause to `why`, if the ends or the path make no sense in `topology`.
  /// If `freePath`, such a path is left out instead.
  bool resolve(const Topology& topology, bool freePath, Demand& demand, Text& why) const;

 private:
  bool resolvePath(const Topology& topology, const char* next, Demand& demand, Text& why) const;

  struct Terms {
    bool operator==(const Terms&) const = default;
    double mbps;
    double revenue;
    Affinity affinity;
    std::optional<Prefix> prefix;
  };

  Terms terms_;
  Vec<char> names_;  // from, to and the path's links, each ended by NUL
};

/// Changes to the wanted LSPs that await a plan.
struct LspChanges {
  explicit LspChanges(Memory& memory) : byName(memory) {}

  bool replace = false;                        // no LSP of the installed plan is wanted, unless it is listed
  Map<String, std::optional<Request>> byName;  // nothing stands for a removal
};

}  // namespace swb
