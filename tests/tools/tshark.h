// What Wireshark makes of a capture. A test that uses it has the label `oracle`. All throw if tshark fails.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace swb::test {

struct Dissection {
  unsigned frame = 0;
  /// For each field that was asked for, its values in order, as `tshark -T fields` prints them.
  std::map<std::string, std::vector<std::string>> fields;
  /// "Malformed" verdicts, and the expert's warnings and errors. They cover the IP checksum, but not RSVP's.
  std::vector<std::string> findings;
};

/// `tshark -G fields` lists the names. The default filter keeps every frame, so one that is not seen as RSVP shows.
std::vector<Dissection> dissect(const std::string& capture, const std::vector<std::string>& fields = {},
                                const std::string& filter = "frame");

/// A frame appears once for each such message in it.
std::vector<unsigned> framesWithBadRsvpChecksum(const std::string& capture);

}  // namespace swb::test
