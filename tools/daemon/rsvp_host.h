#pragma once

#include <vector>

#include "tools/daemon/machine.h"
#include "tools/daemon/mailbox.h"

namespace swb::daemon {

/// What the library's RSVP needs of Linux: raw sockets on the configured devices and no others, the time, and HMACs.
class RsvpHost {
 public:
  /// Throws std::system_error without CAP_NET_RAW.
  explicit RsvpHost(const Frozen<files::Config>& config);
  RsvpHost(const RsvpHost&) = delete;
  RsvpHost& operator=(const RsvpHost&) = delete;

  /// It refers to this object.
  [[nodiscard]] const swb_rsvp_config& settings() const { return settings_; }
  /// Readable when a packet waits.
  [[nodiscard]] int fd() const { return ready_.get(); }
  void listenOn(const Machine::Ifindexes& ifindexes);
  /// Gives the engine a few packets and the time, and returns when it next wants that.
  Clock::time_point serve(switchback::Engine& engine);

 private:
  void send(const swb_packet& packet) const;
  void sendLabelled(const swb_packet& packet) const;
  void sign(uint64_t keyId, Bytes data, std::span<uint8_t> digest) const;

  Frozen<files::Config> config_;
  std::vector<swb_rsvp_key> keys_;
  swb_rsvp_config settings_ = switchback::make<swb_rsvp_config>();
  kj::AutoCloseFd ready_;
  kj::AutoCloseFd ipOut_;
  kj::AutoCloseFd framesOut_;
  std::map<uint32_t, kj::AutoCloseFd> listeners_;  // by ifindex
  Machine::Ifindexes ifindexes_;
  std::vector<std::byte> buffer_;
};

}  // namespace swb::daemon
