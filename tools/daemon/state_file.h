#pragma once

#include <kj/io.h>

#include <filesystem>
#include <string>

#include "tools/daemon/frozen.h"

namespace swb::daemon {

/// CRC-64/XZ.
uint64_t checksumOf(Bytes bytes);

/// One message on disk, in the envelope that docs/daemon.md describes. A crash leaves the old one or the new one.
class StateFile {
 public:
  static constexpr uint32_t kVersion = 1;
  enum class Kind : uint32_t { Router = 1, Planner = 2 };

  StateFile(const std::filesystem::path& folder, Kind kind);

  [[nodiscard]] const std::string& path() const { return path_; }
  /// Empty if there is no file. One that is damaged or too new is an InputError, and stays as it is.
  template <class Root>
  [[nodiscard]] Frozen<Root> read() const {
    const AnyFrozen message = readAny();
    return message ? Frozen<Root>(message.as<Root>()) : Frozen<Root>();
  }
  /// Returns once `message` is on the disk in place of `stored`, which is empty if there is no file. Otherwise it
  /// throws std::system_error, and the file still holds `stored`, as far as the disk allows.
  void replace(Bytes stored, Bytes message);

 private:
  [[nodiscard]] AnyFrozen readAny() const;
  void put(Bytes message) const;

  std::string folder_;
  std::string path_;
  Kind kind_;
  bool unsure_ = false;  // of what the disk holds
};

/// Creates the folder if need be, and keeps other daemons out of it while the result is open.
kj::AutoCloseFd lockFolder(const std::filesystem::path& folder);

}  // namespace swb::daemon
