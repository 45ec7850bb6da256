#pragma once

#include <cstdint>

namespace swb {

enum class Scheme : std::uint8_t {
  facility,  // FLR and EkFLR: LSPs share bypasses to the next or next-next router
  rlr,       // a detour of the LSP's own to the next or next-next router
  lr,        // a detour of the LSP's own to its tail
  gr,        // one path from head to tail, the same for every hop
  ur,        // for each hop, a path that may leave anywhere before it and rejoin anywhere after
};

/// Whether a router may have to switch for a hop that is not its own.
constexpr bool switchesUpstream(Scheme scheme) { return scheme == Scheme::gr || scheme == Scheme::ur; }

struct Options {
  Scheme scheme = Scheme::facility;
  std::uint32_t maxBypasses = 2;  // from one interface to one merge point
  std::uint32_t maxHops = 0;      // links in a backup; 0 for no limit
  bool nodeFailures = false;
  bool oneWayFailures = false;
  bool strict = false;
  bool split = false;           // an LSP may be carried in part, and on several routes; bypasses are not limited
  bool routePrimaries = false;  // an LSP's own path is only a suggestion
  bool operator==(const Options&) const = default;
};

enum class Method : std::uint8_t {
  best,           // Switchback's own
  rounding,       // Cohen and Nakibly's heuristic
  approximation,  // their algorithm that leaves half of every link free
};

/// How a plan is sought. Unlike Options, it has no bearing on which plans are valid.
struct Strategy {
  static constexpr unsigned kFirstPlan = 1;
  static constexpr unsigned kUsualEffort = 3;
  static constexpr unsigned kMostEffort = 9;

  Method method = Method::best;
  unsigned effort = kUsualEffort;  // each step above 2 allows four times the work
  bool fromScratch = false;
  bool unprotectedBound = false;
  bool pricesLinks = false;
};

}  // namespace swb
