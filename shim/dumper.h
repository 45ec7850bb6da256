#pragma once

#include <cerrno>
#include <cstdint>
#include <optional>

#include "shim/entry_table.h"
#include "shim/reply.h"
#include "shim/sender.h"

namespace swb::shim {

// Dumps the kernel's routes, one family at a time, and corrects the entries by what it sees. A route that is seen is
// evidence at once; one that is missing is evidence only at the end of a dump that nothing disturbed.
class Dumper {
 public:
  Dumper(Sender& sender, EntryTable& table, Encoder& encoder, std::uint8_t protocol)
      : sender_(sender), table_(table), encoder_(encoder), protocol_(protocol) {}

  // Both families; it records orphans and retries failed entries.
  void requestAdoption(bool thenRemoveOrphans);
  // Only the key's family, and without allocating.
  void requestRecovery(Key key);
  int adoptionResult() const { return adopting_ ? EINPROGRESS : result_; }

  bool running() const { return sequence_ != 0; }
  bool due() const { return labelsDue_ || prefixesDue_; }
  // False if the transport was busy.
  bool start();
  bool owns(std::uint32_t sequence) const { return running() && sequence == sequence_; }
  void onMessage(nlmsghdr* message);
  // Starts the family again, a few times at most.
  void onLoss(int error);
  // Of a change that another process or the kernel made. True if it casts doubt on an entry.
  bool onNotification(nlmsghdr* message);

 private:
  static constexpr int kMaxRestarts = 4;

  bool isWanted(const Entry& entry, const DumpedRoute& route) const;
  bool covers(const Entry& entry) const;
  bool mayRequeue(const Entry& entry) const;
  void onRoute(const DumpedRoute& route);
  void onForeignRoute(EntryIndex index);
  EntryIndex recordOrphan(Key key);
  void requeue(EntryIndex index);
  void finishFamily();
  void giveUp(int error);

  Sender& sender_;
  EntryTable& table_;
  Encoder& encoder_;
  std::uint8_t protocol_;
  std::uint32_t sequence_ = 0;
  std::optional<Key> lastForeign_;
  int restarts_ = 0;
  int result_ = 0;
  bool labelsDue_ = false;  // they go first
  bool prefixesDue_ = false;
  bool adopting_ = false;
  bool removeOrphans_ = false;
  bool disturbed_ = false;
};

}  // namespace swb::shim
