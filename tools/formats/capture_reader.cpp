#include "tools/formats/capture_reader.h"

#include <fmt/core.h>
#include <pcap/pcap.h>

#include <array>
#include <cstdio>
#include <new>

#include "tools/formats/input_error.h"

namespace swb::tools {

CaptureReader::CaptureReader(const std::string& path) : stream_(path), capture_(nullptr, pcap_close) {
  cookie_io_functions_t functions{};
  functions.read = [](void* cookie, char* block, std::size_t size) -> ssize_t {
    auto& self = *static_cast<CaptureReader*>(cookie);
    try {
      return static_cast<ssize_t>(self.stream_.read({block, size}));
    } catch (...) {
      self.streamFailure_ = std::current_exception();
      return -1;
    }
  };
  std::FILE* file = fopencookie(this, "r", functions);
  if (file == nullptr) throw std::bad_alloc();
  std::array<char, PCAP_ERRBUF_SIZE> error{};
  capture_.reset(pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO, error.data()));
  if (!capture_) {
    std::fclose(file);
    fail(fmt::format("cannot be read as pcap or pcapng: {}", error.data()));
  }
  const int linkType = pcap_datalink(capture_.get());
  readLink_ = linkReaderFor(linkType);
  if (readLink_ == nullptr) {
    fail(fmt::format("the link type is not supported: {}", pcap_datalink_val_to_description_or_dlt(linkType)));
  }
}

std::optional<Frame> CaptureReader::next() {
  pcap_pkthdr* header = nullptr;
  const u_char* bytes = nullptr;
  const int status = pcap_next_ex(capture_.get(), &header, &bytes);
  if (status == PCAP_ERROR_BREAK) return std::nullopt;
  if (status != 1) fail(fmt::format("frame {}: {}", frames_ + 1, pcap_geterr(capture_.get())));
  const double time = static_cast<double>(header->ts.tv_sec) + static_cast<double>(header->ts.tv_usec) / 1e9;
  return Frame{++frames_, time, header->caplen, header->len, readLink_({bytes, header->caplen})};
}

void CaptureReader::fail(const std::string& cause) const {
  if (streamFailure_) std::rethrow_exception(streamFailure_);
  throw InputError(stream_.name(), cause);
}

}  // namespace swb::tools
