#include "rsvp-te/wire/fault.h"

namespace swb::rsvp {

std::string_view describe(Fault fault) {
  switch (fault) {
    case Fault::none:
      return "no fault";
    case Fault::notIpv4:
      return "the packet is not IPv4";
    case Fault::packetTruncated:
      return "the IP packet is cut short";
    case Fault::badIpLength:
      return "the IP header's lengths are impossible";
    case Fault::badIpOption:
      return "an IP option has a wrong length";
    case Fault::notRsvp:
      return "the IP protocol is not RSVP";
    case Fault::fragment:
      return "the packet is an IP fragment";
    case Fault::badIpChecksum:
      return "the IP header's checksum is wrong";
    case Fault::messageTruncated:
      return "the message is cut short";
    case Fault::badVersion:
      return "the RSVP version is not 1";
    case Fault::badMessageLength:
      return "the message's length is under 8 or not a multiple of 4";
    case Fault::badObjectLength:
      return "an object's length is under 4 or not a multiple of 4";
    case Fault::objectTruncated:
      return "an object runs past the end of the message";
    case Fault::emptyBundle:
      return "the Bundle holds no message";
    case Fault::nestedBundle:
      return "the Bundle holds another Bundle";
    case Fault::badChecksum:
      return "the RSVP checksum is wrong";
    case Fault::unknownCType:
      return "the object's C-Type is unknown";
    case Fault::wrongObjectSize:
      return "the object's length does not suit its C-Type";
    case Fault::badNameLength:
      return "the session name runs past the end of the object";
    case Fault::badPriority:
      return "a priority is over 7";
    case Fault::badLabel:
      return "the label has more than 20 bits";
    case Fault::emptyRoute:
      return "the route has no subobject";
    case Fault::badSubobjectLength:
      return "a subobject has a wrong length";
    case Fault::badPrefixLength:
      return "a prefix length is over 32";
    case Fault::badIntServVersion:
      return "the IntServ version is not 0";
    case Fault::badIntServLength:
      return "the IntServ lengths disagree";
    case Fault::missingParameter:
      return "a required IntServ parameter is missing";
    case Fault::unknownService:
      return "the IntServ service is unknown";
  }
  return {};
}

}  // namespace swb::rsvp
