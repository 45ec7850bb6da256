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

#include "shim/route.h"
#include "shim/status.h"
#include "shim/transport.h"

namespace swb::shim {

class Fib {
 public:
  // `protocol` marks our routes. The transport and the memory must outlive the Fib.
  Fib(Transport& transport, std::uint8_t protocol, std::pmr::memory_resource* memory);
  Fib(const Fib&) = delete;
  Fib& operator=(const Fib&) = delete;
  // Leaves the kernel's routes in place.
  ~Fib();

  // Ids count up from 0. A new next hop is unbound and not down.
  NextHopId addNextHop();
  // Queues the routes whose message changes, and those on this next hop that had failed.
  // A route whose active next hop is unbound fails with ENXIO.
  void bind(NextHopId nextHop, Adjacency adjacency);
  void unbind(NextHopId nextHop) { bind(nextHop, {}); }
  Adjacency adjacency(NextHopId nextHop) const;
  // Whether some wanted route names it.
  bool isUsed(NextHopId nextHop) const;

  // After this, `calls` further calls of set neither allocate nor run out of memory.
  void reserve(std::size_t calls);
  // Queues nothing if the active action is unchanged, unless it had failed.
  void set(const Route& route);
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

  // Dumps the kernel's routes and flushes. Ours become Installed, are corrected, or become orphans; missing ones are
  // restored; a wanted key that another owner holds fails with EEXIST. Returns dumpResult().
  int adopt() noexcept;
  // Queues a delete for every orphan.
  void removeOrphans() noexcept;
  // adopt, and once the dump is complete, removeOrphans and flush.
  int reconcile() noexcept;
  // Of the latest adopt or reconcile: 0, EINPROGRESS until receive has read the rest, or an errno such as ENOMEM.
  int dumpResult() const noexcept;

  // The wanted route or null. It lasts until the Fib next changes.
  const Route* find(Key key) const noexcept;
  // Walks the wanted routes: start `cursor` at 0 and stop at null. erase may be called along the way.
  const Route* nextRoute(std::size_t& cursor) const noexcept;
  Status status(Key key) const noexcept;
  // Whether the kernel has confirmed some route of ours under this key, be it an orphan or an older action.
  bool holds(Key key) const noexcept;
  Counts counts() const noexcept;
  // The oldest failure that still stands and has not been popped.
  std::optional<Failure> popFailure() noexcept;

 private:
  struct Parts;

  std::pmr::memory_resource* memory_;
  Parts* parts_;
};

}  // namespace swb::shim
