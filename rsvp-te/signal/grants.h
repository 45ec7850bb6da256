#pragma once

#include "rsvp-te/signal/contents.h"
#include "rsvp-te/signal/speaker.h"

namespace swb::rsvp {

/// What the plan holds for an LSP on its hop.
struct Cover {
  const Grant* grant = nullptr;
  bool onRoute = false;  ///< The LSP is on the grant's route, so its backup counts.
};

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

  [[nodiscard]] std::span<const Grant> all() const { return grants_; }
  [[nodiscard]] Cover find(const Session& session, Address next, const Contents& path) const;

 private:
  Vec<Grant> grants_;  // its views are of the other two
  Vec<char> names_;
  Vec<Step> steps_;
};

}  // namespace swb::rsvp
