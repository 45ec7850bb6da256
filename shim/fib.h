// Makes a Linux forwarding table equal a wanted one.
//
// set, erase, bind and removeOrphans only queue work; flush sends it. Linux answers within the send, so outcomes are
// normally final when flush returns. If replies come late, entries stay Pending until receive reads them.
//
// Only the constructor, addNextHop, reserve and a set of a new key can throw std::bad_alloc, and they change nothing
// then. A NextHopId that addNextHop did not return throws std::out_of_range. One thread at a time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory_resource>
#include <optional>

#include "shim/form.h"
#include "shim/status.h"
#include "shim/transport.h"

struct nlmsghdr;

namespace swb::shim {

// Takes the replies to requests that are not about routes. It may not call the Fib.
class Listener {
 public:
  virtual void onReply(nlmsghdr* message) = 0;

 protected:
  ~Listener() = default;
};

class Fib {
 public:
  // `protocol` marks our routes. The transport and the memory must outlive the Fib.
  Fib(Transport& transport, std::uint8_t protocol, std::pmr::memory_resource* memory);
  Fib(const Fib&) = delete;
  Fib& operator=(const Fib&) = delete;
  // Leaves the kernel's routes in place.
  ~Fib();

  // From now on a call sends about this many queued routes at most, or reads a part of a dump. Repair is not limited.
  void pace(std::size_t routes) noexcept;
  // Whether the pace has left work, which receive goes on with.
  bool paused() const noexcept;

  // Ids count up from 0. A new next hop is unbound and not down.
  NextHopId addNextHop();
  // Queues the routes whose message changes, and those on this next hop that had failed.
  // A route whose active next hop is unbound fails with ENXIO.
  void bind(NextHopId nextHop, Adjacency adjacency);
  void unbind(NextHopId nextHop) { bind(nextHop, {}); }
  Adjacency adjacency(NextHopId nextHop) const;
  // Whether some wanted route names it.
  bool isUsed(NextHopId nextHop) const;
  // Whether some plain route has these two.
  bool backsUp(NextHopId primary, NextHopId backup) const;

  // After this, `calls` further calls of set neither allocate nor run out of memory.
  void reserve(std::size_t calls);
  // Queues nothing if the active action is unchanged, unless it had failed.
  // Repair and revert pass over a route whose form is not plain. One with gates has a label, a backup and no fan.
  void set(const Route& route, const Form& form = {});
  // Also removes an orphan, and retries a failed delete.
  void erase(Key key) noexcept;
  // Queues every failed install and delete again.
  void retryFailed() noexcept;

  // These four return how many entries failed during the call.
  // Sends the queue in the order of the calls. A key whose create or delete is unanswered waits for that answer.
  std::size_t flush() noexcept;
  // Reads replies. If one was being waited for, or the transport had been busy, it goes on to flush.
  std::size_t receive() noexcept;
  // Marks the next hop down and sends its routes' backups, ahead of the queue. Does nothing if it is down already.
  std::size_t repair(NextHopId nextHop);
  // Undoes repair, and resends the routes that stayed on the next hop. Does nothing if it is not down.
  std::size_t revert(NextHopId nextHop);
  bool isDown(NextHopId nextHop) const;
  // Sends a queued key ahead of the queue. Until finishHurry, only other keys may be set or hurried.
  void hurry(Key key) noexcept;
  void finishHurry() noexcept;

  // Dumps the kernel's routes and flushes. Ours become Installed, are corrected, or become orphans; missing ones are
  // restored; a wanted key that another owner holds fails with EEXIST. Returns dumpResult().
  int adopt() noexcept;
  // The same, reading the whole dump whatever the pace.
  int adoptAtOnce() noexcept;
  // Queues a delete for every orphan.
  void removeOrphans() noexcept;
  // adopt, and once the dump is complete, removeOrphans and flush.
  int reconcile() noexcept;
  // Of the latest adopt or reconcile: 0, EINPROGRESS until receive has read the rest, or an errno such as ENOMEM.
  int dumpResult() const noexcept;
  std::uint64_t adoptions() const noexcept;
  // Takes a route notification, and says whether it calls for adopt.
  bool notice(nlmsghdr* message) noexcept;

  // Sends a request numbered from kFirstOtherSequence on, and gives the answer to `listener`. Returns 0 or an errno.
  // With EINPROGRESS the answer is late, and goes to the listener that listenForLate has named, if it comes.
  int ask(const nlmsghdr& request, Listener& listener) noexcept;
  void listenForLate(Listener* listener) noexcept;

  // The wanted route or null. It lasts until the Fib next changes.
  const Route* find(Key key) const noexcept;
  // Walks the wanted routes: start `cursor` at 0 and stop at null. erase may be called along the way.
  const Route* nextRoute(std::size_t& cursor) const noexcept;
  // Walks the keys of all that is not Absent, in the same way.
  std::optional<Key> nextKey(std::size_t& cursor) const noexcept;
  Form formOf(Key key) const noexcept;
  Status status(Key key) const noexcept;
  // Whether the kernel has confirmed some route of ours under this key, be it an orphan or an older action.
  bool holds(Key key) const noexcept;
  // Whether the key is an orphan's, with just this action.
  bool orphanDoes(Key key, const Action& action) const;
  // Whether the kernel may still have a route of ours that is not the wanted one.
  bool holdsOutdated() const noexcept;
  // Whether some failed entry may still forward by its earlier route. A label that is no longer wanted gets no traffic,
  // but a prefix does.
  bool failedToMove() const noexcept;
  Counts counts() const noexcept;
  // The failed installs whose next hop is down. They are not popped, nor counted by the calls that send.
  std::size_t failedOnDownHops() const noexcept;
  std::size_t failuresEver() const noexcept;
  // The oldest failure that still stands and has not been popped.
  std::optional<Failure> popFailure() noexcept;

 private:
  struct Parts;

  std::pmr::memory_resource* memory_;
  Parts* parts_;
};

}  // namespace swb::shim
