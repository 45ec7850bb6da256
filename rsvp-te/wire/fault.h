#pragma once

#include <cstdint>
#include <string_view>

namespace swb::rsvp {

/// Why bytes were refused. The output of a parser or decoder means nothing after a fault, unless it says otherwise.
enum class [[nodiscard]] Fault : std::uint8_t{
    none,
    // The IP packet
    notIpv4, packetTruncated, badIpLength, badIpOption, notRsvp, fragment, badIpChecksum,
    // The message
    messageTruncated, badVersion, badMessageLength, badObjectLength, objectTruncated, emptyBundle, nestedBundle,
    badChecksum,
    // One object
    unknownCType,  ///< Not malformed: the answer is ErrorCode::unknownCType.
    wrongObjectSize, badNameLength, badPriority, badLabel, emptyRoute, badSubobjectLength, badPrefixLength,
    badIntServVersion, badIntServLength, missingParameter,
    unknownService,  ///< Not malformed: the answer is kServiceUnsupported.
};

std::string_view describe(Fault fault);

}  // namespace swb::rsvp
