#pragma once

#include <tuple>

#include "rsvp-te/signal/contents.h"
#include "rsvp-te/signal/speaker.h"

namespace swb::rsvp {

/// What the plan holds for an LSP on its hop.
struct Cover {
  std::optional<Grant> grant;
  bool onRoute = false;  ///< The LSP is on the grant's route, so its backup counts.
};

void checkGrant(const Place& place, const Grant& grant);
/// Throws InputError unless the steps are within the limit and have addresses.
void checkSteps(const Place& place, std::string_view field, std::span<const Step> steps);
void checkBandwidth(const Place& place, Bandwidth bandwidth);
/// Allows for the rounding of the float.
bool isWithin(float rate, Bandwidth bandwidth);

/// A checked copy of the plan's grants.
class Grants {
 public:
  Grants(Memory& memory, std::span<const Grant> grants);
  Grants(Grants&&) = default;
  Grants& operator=(Grants&&) = default;

  [[nodiscard]] std::size_t size() const { return held_.size(); }
  /// Its views last as long as this does.
  [[nodiscard]] Grant operator[](std::size_t index) const { return unpack(held_[index]); }
  [[nodiscard]] Cover find(const Session& session, Address next, const Contents& path) const;

 private:
  struct Held {
    Bandwidth bandwidth;
    Address head;
    Address next;
    std::uint32_t name;
    std::uint32_t steps;  // the route and then the backup, which many grants have alike
    float importance;
    std::uint8_t nameSize;
    std::uint8_t routeSize;
    std::uint8_t backupSize;
    Method method;
  };

  [[nodiscard]] Grant unpack(const Held& held) const;
  [[nodiscard]] auto keyOf(const Held& held) const {
    return std::tuple(held.head, held.next, std::string_view(names_.data() + held.name, held.nameSize));
  }

  Vec<Held> held_;
  Vec<char> names_;
  Vec<Step> steps_;
};

}  // namespace swb::rsvp
