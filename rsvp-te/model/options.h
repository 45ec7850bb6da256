#pragma once

#include <cstdint>

namespace swb {

enum class Scheme : std::uint8_t {
  facility,  // FLR and EkFLR: LSPs share bypasses to the next or next-next router
  rlr,       // a detour of the LSP's own to the next or next-next router
  lr,        // a detour of the LSP's own to its tail
};

struct Options {
  Scheme scheme = Scheme::facility;
  std::uint32_t maxBypasses = 2;  // from one interface to one merge point
  std::uint32_t maxHops = 0;      // links in a backup; 0 for no limit
  bool nodeFailures = false;
  bool oneWayFailures = false;
  bool strict = false;
  bool operator==(const Options&) const = default;
};

}  // namespace swb
