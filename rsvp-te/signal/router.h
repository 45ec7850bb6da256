// All that one speaker holds. The functions of this folder work on it:
//   intake -> paths_in, resvs_in, peers   record what messages say, and mark what it affects
//   upkeep -> guards -> bypasses          bring each marked Lsp in line, from the agenda
//   tunnels, bypasses -> origins          make and replace the Lsps that start here
#pragma once

#include "rsvp-te/signal/admission.h"
#include "rsvp-te/signal/courier.h"
#include "rsvp-te/signal/grants.h"
#include "rsvp-te/signal/label_pool.h"
#include "rsvp-te/signal/neighbors.h"

namespace swb::rsvp {

/// A visit to everything, in slices, after new grants or a recheck.
struct Sweep : Task {
  enum class Phase : std::uint8_t { grants, lsps, rest, done };
  Sweep() : Task(Kind::sweep) {}
  Phase phase = Phase::done;
  std::size_t at = 0;
  bool again = false;      ///< Something changed after it had started on the LSPs.
  bool regranted = false;  ///< Some LSPs have yet to see the latest grants.
};

struct Router {
  Router(Memory& from, const Settings& as, Surroundings& within);
  Router(const Router&) = delete;
  Router& operator=(const Router&) = delete;
  ~Router();

  [[nodiscard]] Time now() const { return agenda.now(); }
  [[nodiscard]] Time lifetime() const { return lifetimeOf(settings.refresh); }
  /// When to try again what has failed so many times.
  [[nodiscard]] Time retryTime(unsigned tries) const {
    return agenda.backoff(tries, std::min<Time>(settings.refresh, std::chrono::seconds(10)));
  }

  Memory& memory;
  Settings settings;  ///< Without its keys.
  Surroundings& surroundings;
  Counters counters;
  Agenda agenda;
  Store store;
  Lsps lsps;
  Neighbors neighbors;
  Courier courier;
  Admission admission;
  LabelPool labels;

  Grants grants;
  std::uint64_t plan = 1;  ///< Counts the sets of grants.
  Sweep sweep;
  Map<String, Owned<Head>> tunnels;
  Map<String, Owned<Bypass>> bypasses;
  std::uint16_t lastTunnelId = 0;
  Time remoteAllowance{};  ///< Peers that are not neighbours share one rate.
  Vec<Step> found;         ///< By the last search.
};

/// What a label that was signalled puts on a packet.
constexpr Label pushed(Label label) { return label == kImplicitNull ? Label::none : label; }

}  // namespace swb::rsvp
