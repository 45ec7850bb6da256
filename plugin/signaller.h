// Joins the RSVP speaker to the host's packets, the kernel and the network as described.
#pragma once

#include <deque>

#include "plugin/backlog.h"
#include "plugin/installer.h"
#include "rsvp-te/plan/signal_table.h"
#include "rsvp-te/signal/local_paths.h"
#include "solver-lite/pool.h"

namespace swb {

inline shim::NextHopId nextHopOf(rsvp::HopId hop) { return idAt<shim::NextHopId>(raw(hop)); }

/// A name off the wire may be any bytes. The result is UTF-8, and is followed by a NUL.
std::string_view cleanedName(std::string_view name, std::array<char, 256>& buffer);

class Signaller final : private rsvp::Surroundings {
 public:
  Signaller(Memory& memory, const swb_config& config, Installer& installer, const Backlog& backlog);

  /// After the installer has it.
  void setHop(const swb_next_hop& nextHop);
  void want(Owned<SignalTable> table) noexcept;
  /// Grants come with the first stage, so that no Path finds a router without its grant, and tunnels with the second.
  /// What it lacks the memory for is tried again at each run.
  void advance(std::uint32_t stage) noexcept;

  void receive(Time now, std::uint32_t ifindex, std::span<const std::uint8_t> packet);
  Time run(Time now);
  [[nodiscard]] bool hasEvent() const { return !events_.empty(); }
  bool takeEvent(std::uint32_t& type, Text& name, Text& text);

  /// Those that the latest table wants.
  [[nodiscard]] std::span<const rsvp::Tunnel> tunnels() const { return table_->tunnels; }
  bool describeDoubt(const rsvp::Tunnel& tunnel, Text& why) const;
  /// An address that two next hops have, or `none`. A route could then lead over either.
  [[nodiscard]] Address ambiguousAddress(Memory& scratch) const;
  [[nodiscard]] const rsvp::Speaker& speaker() const { return speaker_; }
  [[nodiscard]] std::size_t speakerBytes() const { return meter_.inUse; }

 private:
  class Meter final : public Memory {
   public:
    explicit Meter(Memory& upstream) : upstream_(upstream) {}
    std::size_t inUse = 0;

   private:
    void* do_allocate(std::size_t bytes, std::size_t alignment) override {
      void* block = upstream_.allocate(bytes, alignment);
      inUse += bytes;
      return block;
    }
    void do_deallocate(void* block, std::size_t bytes, std::size_t alignment) override {
      upstream_.deallocate(block, bytes, alignment);
      inUse -= bytes;
    }
    [[nodiscard]] bool do_is_equal(const Memory& other) const noexcept override { return this == &other; }

    Memory& upstream_;
  };
  struct Hop {
    rsvp::Adjacency adjacency{};
    Bandwidth limit{};
    bool down = false;  // as the speaker knows
    bool troubled = false;
  };
  struct Event {
    std::uint32_t type;
    String name;
    String text;
  };

  void send(const rsvp::Outgoing& packet) override;
  void sign(std::uint64_t keyId, std::span<const std::uint8_t> message, std::span<std::uint8_t> digest) override;
  void setEntry(const rsvp::Entry& entry) override;
  void eraseEntry(const rsvp::EntryKey& key) override;
  bool isSound(const rsvp::EntryKey& key) override;
  void helloChanged(rsvp::HopId hop, bool alive) override;
  bool findBackup(const rsvp::BackupQuery& query, Vec<rsvp::Step>& path) override;
  bool findPath(Address to, const Affinity& affinity, Vec<rsvp::Step>& path) override;
  void notice(const rsvp::Notice& notice) override;

  rsvp::Settings settings();
  rsvp::Time advanceClock(Time now);
  void catchUp() noexcept;
  void grant();
  [[nodiscard]] bool isSignalledAsItIs(const rsvp::Tunnel& tunnel) const;
  void followNetwork();
  void followHops();
  void followSoundness();
  LocalPaths& paths();
  [[nodiscard]] LocalPaths::Reaches reaches() const;

  Memory& memory_;
  Installer& installer_;
  const Backlog& backlog_;
  Vec<swb_rsvp_key> hostKeys_;
  swb_rsvp_config config_;
  Vec<rsvp::Key> keys_;
  IdVec<shim::NextHopId, Hop> hops_;
  Owned<SignalTable> table_;
  Owned<SignalTable> former_;                // whose tunnels the speaker has, until it gets those of `table_`
  std::uint32_t allowed_ = SWB_STAGE_BREAK;  // the stage that the host has asked for
  std::uint32_t stage_ = SWB_STAGE_BREAK;    // that the table has reached
  bool roomsStale_ = false;
  Owned<LocalPaths> paths_;
  SharedTopology topologySeen_;
  DownHops downSeen_;
  std::deque<Event, Allocator<Event>> events_;

  Time now_ = 0;
  std::optional<Time> orphansEnd_;
  std::uint64_t movesSeen_ = 0;
  std::array<std::uint64_t, 3> failuresSeen_{};
  Meter meter_;
  Pool pool_;
  rsvp::Speaker speaker_;
};

}  // namespace swb
