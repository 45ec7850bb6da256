#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "rsvp-te/model/units.h"

struct pcap_dumper;

namespace swb::tools {

/// Where a packet was seen.
struct Wire {
  std::uint32_t from = 0;  ///< Any numbers for the two ends, which become the MAC addresses 02:00:xx:xx:xx:xx.
  std::uint32_t to = 1;
  Label label = Label::none;
};

/// Writes IPv4 packets as Ethernet frames in a pcap file with nanosecond times. Throws std::system_error.
class CaptureWriter {
 public:
  explicit CaptureWriter(const std::string& path);

  /// `time` is since 1970, or since the start of a virtual clock.
  void write(std::chrono::nanoseconds time, std::span<const std::uint8_t> packet, const Wire& wire = {});
  /// Reports a write that failed, which the destructor cannot.
  void flush();

 private:
  std::string path_;
  std::unique_ptr<pcap_dumper, void (*)(pcap_dumper*)> file_;
  std::vector<std::uint8_t> frame_;
};

}  // namespace swb::tools
