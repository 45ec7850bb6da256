// Input past these is refused. docs/guarantee.md lists them for users.
#pragma once

#include <cstddef>

namespace swb {

constexpr std::size_t kMaxNameBytes = 255;
constexpr std::size_t kMaxNodes = 10'000;
constexpr std::size_t kMaxLinks = 20'000;
constexpr std::size_t kMaxDownHops = 10 * kMaxLinks;
constexpr std::size_t kMaxSrlgsOfLink = 256;
constexpr std::size_t kMaxLsps = 2'000'000;
constexpr std::size_t kMaxSites = 512;
constexpr std::size_t kMaxHoseDetours = 200'000;
constexpr std::size_t kMaxVpns = 1'000'000;
constexpr std::size_t kMaxSitesOnTree = 64;
constexpr std::size_t kMaxDesignDemands = 200'000;
constexpr std::size_t kMaxRoutersOfTree = 256;  // that send or receive, in a design
constexpr std::size_t kMaxClasses = 256;
constexpr std::size_t kMaxPeriods = 168;
constexpr std::size_t kMaxCandidates = 10'000;
constexpr double kMaxErlangs = 1e6;
/// Link directions times failures. The ledger and the verifier each reserve memory for every cell.
constexpr std::size_t kMaxLedgerCells = std::size_t{1} << 28;
/// 1 Pbit/s, so that loads stay far from the range of 64 bits.
constexpr double kMaxRate = 1e9;
constexpr double kMinSiteRate = 1e-6;
constexpr double kMaxMetric = 1e12;
constexpr double kMaxRevenue = 1e18;

}  // namespace swb
