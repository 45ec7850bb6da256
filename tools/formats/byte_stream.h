#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>

struct gzFile_s;

namespace swb::tools {

/// The bytes of a user's file, or with "-" of standard input, decompressed if they start as gzip does.
/// Throws InputError.
class ByteStream {
 public:
  explicit ByteStream(const std::string& path);

  /// For messages.
  [[nodiscard]] const std::string& name() const { return name_; }
  /// Returns 0 at the end.
  std::size_t read(std::span<char> block);

 private:
  std::string name_;
  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
};

}  // namespace swb::tools
