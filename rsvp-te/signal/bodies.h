// What the Paths of an Lsp will say, drafted before it is stored.
#pragma once

#include "rsvp-te/signal/itinerary.h"
#include "rsvp-te/signal/limits.h"
#include "rsvp-te/signal/state.h"

namespace swb::rsvp {

/// An explicit route: the steps, and then the rest.
struct Onward {
  std::span<const Step> steps{};
  Explicit rest{};
};

class BodyDraft {
 public:
  /// Passes on a Path that was received.
  BodyDraft(const Contents& path, const Onward& route);
  /// For a backup of that Path (RFC 4090, 6.3 and 6.4.3). With no name, no grant can cover it.
  BodyDraft(const Contents& path, const Onward& route, float rate, bool named);
  explicit BodyDraft(const Origin& origin);
  BodyDraft(const BodyDraft&) = delete;
  BodyDraft& operator=(const BodyDraft&) = delete;

  /// Whether a Path with it fits in a packet. If not, nothing else may be asked.
  [[nodiscard]] bool fits() const { return fits_; }
  [[nodiscard]] bool droppedRecord() const { return droppedRecord_; }
  [[nodiscard]] bool hasRouteOf(const Upstream& upstream) const;
  [[nodiscard]] bool equals(const Upstream& upstream) const;
  /// Returns whether that changed it. If it throws, it has not.
  bool storeIn(Store& store, Upstream& upstream) const;

 private:
  void putRoute(const Onward& route);
  [[nodiscard]] bool hasRoomFor(std::size_t more) const;

  std::array<std::uint8_t, kMaxObjectBytes> ownBytes_;
  std::array<std::uint8_t, kMaxObjectBytes> commonBytes_;
  Writer own_{ownBytes_};
  Writer common_{commonBytes_};
  bool fits_ = true;
  bool droppedRecord_ = false;
  bool protects_ = false;
  bool records_ = true;
  bool recordsLabels_ = false;
};

}  // namespace swb::rsvp
