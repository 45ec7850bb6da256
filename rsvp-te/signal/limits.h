// docs/rsvp-support.md lists these for users.
#pragma once

#include <chrono>
#include <cstddef>

namespace swb::rsvp {

/// An Ethernet MTU, less the two labels of a bypass.
constexpr std::size_t kMaxPacketBytes = 1492;
constexpr std::size_t kMaxDigestBytes = 64;
/// What is left after the IP header with Router Alert, the common header, INTEGRITY and MESSAGE_ID.
constexpr std::size_t kMaxObjectBytes = kMaxPacketBytes - 24 - 8 - (20 + kMaxDigestBytes) - 12;
/// Of a message that is received, but for Ack and Srefresh.
constexpr std::size_t kMaxMessageBytes = 4096;
constexpr std::size_t kMaxSteps = 64;
constexpr std::size_t kMaxHopIds = 1'000'000;
constexpr std::size_t kMaxLspsOfSession = 256;
constexpr std::size_t kMaxMergedPaths = 64;
constexpr std::size_t kMaxSigners = 65'536;
constexpr std::size_t kReplayWindow = 256;

}  // namespace swb::rsvp
