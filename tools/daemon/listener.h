#pragma once

#include <kj/io.h>

#include <string>

namespace swb::daemon {

/// A listening Unix socket that only its owner, and `group` if that is not empty, can open. It removes its file.
class Listener {
 public:
  /// Replaces a socket that a dead daemon has left, and nothing else.
  Listener(std::string path, const std::string& group);
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  ~Listener();

  [[nodiscard]] int fd() const { return fd_.get(); }

 private:
  std::string path_;
  kj::AutoCloseFd fd_;
};

}  // namespace swb::daemon
