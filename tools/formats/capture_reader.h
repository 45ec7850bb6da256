#pragma once

#include <exception>
#include <memory>
#include <optional>
#include <string>

#include "tools/formats/byte_stream.h"
#include "tools/formats/link_layer.h"

struct pcap;

namespace swb::tools {

struct Frame {
  std::uint64_t number = 0;  ///< From 1.
  double time = 0;           ///< Seconds since 1970.
  std::size_t capturedBytes = 0;
  std::size_t wireBytes = 0;
  LinkPayload payload;  ///< It lasts until the next frame is read.
};

/// Streams the frames of a pcap or pcapng file, which may be gzipped, or of standard input for "-". Throws InputError.
class CaptureReader {
 public:
  explicit CaptureReader(const std::string& path);
  CaptureReader(const CaptureReader&) = delete;
  CaptureReader& operator=(const CaptureReader&) = delete;

  std::optional<Frame> next();
  [[nodiscard]] std::uint64_t framesRead() const { return frames_; }

 private:
  /// Throws the stream's failure if it has one, as libpcap knows only that a read failed.
  [[noreturn]] void fail(const std::string& cause) const;

  ByteStream stream_;
  std::exception_ptr streamFailure_;
  std::unique_ptr<pcap, void (*)(pcap*)> capture_;
  LinkReader readLink_ = nullptr;
  std::uint64_t frames_ = 0;
};

}  // namespace swb::tools
