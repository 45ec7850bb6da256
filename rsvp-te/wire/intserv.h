// SENDER_TSPEC, FLOWSPEC and ADSPEC (RFC 2210). Rates are floats in bytes a second, and decoding accepts any.
// Parameters that these types have no field for are skipped, so pass the Object on to keep them.
#pragma once

#include <array>
#include <limits>

#include "rsvp-te/wire/message.h"

namespace swb::rsvp {

/// More than any link has, and small enough that a few can be added.
constexpr Bandwidth kUnboundedBandwidth{std::int64_t{1} << 60};
/// Rounds up to a whole bit, and at most to kUnboundedBandwidth, as for infinity. Nothing for NaN or a negative rate.
std::optional<Bandwidth> toBandwidth(float rate);
/// The nearest float, which may be lower. So to learn whether a rate is within a bandwidth, compare the floats.
float toRate(Bandwidth bandwidth);

enum class Service : std::uint8_t { general = 1, guaranteed = 2, controlledLoad = 5 };

struct TokenBucket {
  float rate = 0;
  float size = 0;  ///< Bytes.
  float peakRate = std::numeric_limits<float>::infinity();
  std::uint32_t minPolicedUnit = 0;
  std::uint32_t maxPacketSize = 1500;
  bool operator==(const TokenBucket&) const = default;
};

struct SenderTspec {
  static constexpr ClassNum kClass = ClassNum::senderTspec;
  TokenBucket bucket;
  bool operator==(const SenderTspec&) const = default;
};

struct Flowspec {
  static constexpr ClassNum kClass = ClassNum::flowspec;
  TokenBucket bucket;
  Service service = Service::controlledLoad;
  float guaranteedRate = 0;  ///< These two only for Service::guaranteed.
  std::uint32_t slackUs = 0;
  bool operator==(const Flowspec&) const = default;
};

struct Parameter {
  std::uint8_t id = 0;
  std::uint8_t flags = 0;
  Bytes value{};

  static std::size_t sizeAt(Bytes bytes) { return 4 + std::size_t{load16(bytes, 2)} * 4; }
  static Parameter readAt(Bytes bytes) { return {bytes[0], bytes[1], bytes.subspan(4, sizeAt(bytes) - 4)}; }
};

/// What an object says of one service.
struct Fragment {
  Service service = Service::general;
  bool broken = false;  ///< A router on the path lacks the service.
  Sequence<Parameter> parameters{};

  static std::size_t sizeAt(Bytes bytes) { return Parameter::sizeAt(bytes); }
  static Fragment readAt(Bytes bytes) {
    return {Service{bytes[0]}, bytes[1] >= 0x80, {Parameter::readAt(bytes).value}};
  }
};

/// Offers controlled load, and overrides no general parameter.
inline constexpr std::array<std::uint8_t, 4> kControlledLoadFragment{5, 0, 0, 0};

struct Adspec {
  static constexpr ClassNum kClass = ClassNum::adspec;
  std::uint32_t hops = 0;
  float pathRate = std::numeric_limits<float>::infinity();
  std::uint32_t latencyUs = 0;
  std::uint32_t mtu = 1500;
  bool broken = false;
  Sequence<Fragment> services{kControlledLoadFragment};  ///< All after the general parameters.
};

Fault decode(const Object& object, SenderTspec& value);
Fault decode(const Object& object, Flowspec& value);
Fault decode(const Object& object, Adspec& value);

void encode(Writer& out, const SenderTspec& value);
void encode(Writer& out, const Flowspec& value);
void encode(Writer& out, const Adspec& value);

}  // namespace swb::rsvp
