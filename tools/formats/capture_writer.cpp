#include "tools/formats/capture_writer.h"

#include <pcap/pcap.h>

#include <cerrno>
#include <cstdio>
#include <new>
#include <system_error>

#include "rsvp-te/wire/bytes.h"
#include "tools/formats/link_layer.h"

namespace swb::tools {
namespace {

constexpr int kSnapLength = 262'144;
constexpr std::size_t kLabelledEthernetBytes = 18;
constexpr std::uint16_t kLocalMacPrefix = 0x0200;
constexpr std::uint32_t kBottomWithFullTtl = 0x1ff;

[[noreturn]] void failToWrite(const std::string& path) {
  throw std::system_error(errno, std::generic_category(), path + ": cannot write");
}

}  // namespace

CaptureWriter::CaptureWriter(const std::string& path) : path_(path), file_(nullptr, pcap_dump_close) {
  const std::unique_ptr<pcap_t, decltype(&pcap_close)> format(
      pcap_open_dead_with_tstamp_precision(DLT_EN10MB, kSnapLength, PCAP_TSTAMP_PRECISION_NANO), pcap_close);
  if (!format) throw std::bad_alloc();
  std::FILE* file = std::fopen(path.c_str(), "wbe");
  if (file != nullptr) file_.reset(pcap_dump_fopen(format.get(), file));
  if (!file_) failToWrite(path_);
}

void CaptureWriter::write(std::chrono::nanoseconds time, std::span<const std::uint8_t> packet, const Wire& wire) {
  frame_.resize(kLabelledEthernetBytes + packet.size());
  rsvp::Writer out(frame_);
  for (const std::uint32_t end : {wire.to, wire.from}) {
    out.put16(kLocalMacPrefix);
    out.put32(end);
  }
  out.put16(wire.label == Label::none ? kEtherTypeIpv4 : kEtherTypeMpls);
  if (wire.label != Label::none) out.put32(static_cast<std::uint32_t>(wire.label) << 12 | kBottomWithFullTtl);
  out.putBytes(packet);

  pcap_pkthdr header{};
  header.ts.tv_sec = time / std::chrono::seconds(1);
  header.ts.tv_usec = (time % std::chrono::seconds(1)).count();
  header.caplen = header.len = static_cast<std::uint32_t>(out.size());
  pcap_dump(reinterpret_cast<u_char*>(file_.get()), &header, frame_.data());
  if (std::ferror(pcap_dump_file(file_.get())) != 0) failToWrite(path_);
}

void CaptureWriter::flush() {
  if (pcap_dump_flush(file_.get()) != 0) failToWrite(path_);
}

}  // namespace swb::tools
