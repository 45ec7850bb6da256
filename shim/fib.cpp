#include "shim/fib.h"

#include <netlink/msg.h>

#include <array>
#include <cerrno>

#include "shim/dumper.h"
#include "shim/encoder.h"
#include "shim/entry_table.h"
#include "shim/sender.h"

namespace swb::shim {
namespace {

// The first routes of a repair leave without waiting for a full chunk to be copied.
constexpr std::size_t kFirstChunk = 8;
// The longest datagram that Linux builds for a dump.
constexpr std::size_t kDatagramBytes = 32768;
constexpr int kMaxReceiveErrors = 8;

}  // namespace

struct Fib::Parts {
  Parts(Transport& kernel, std::uint8_t protocol, std::pmr::memory_resource* memory)
      : transport(kernel),
        encoder(protocol),
        table(memory),
        sender(kernel, table, encoder),
        dumper(sender, table, protocol) {}

  // Returns how many entries failed in `work`.
  template <typename Work>
  std::size_t call(Work work) {
    const std::size_t before = table.failuresEver();
    sender.beginCall();
    work();
    return table.failuresEver() - before;
  }

  template <typename Visit>
  void forEachUser(const NextHop& nextHop, Visit visit) {
    for (EntryIndex i = nextHop.primaries.front(); i != kNoEntry; i = nextHop.primaries.after(table[i])) visit(i);
    for (EntryIndex i = nextHop.backups.front(); i != kNoEntry; i = nextHop.backups.after(table[i])) {
      if (&table.nextHop(table[i].route.primary.nextHop) != &nextHop) visit(i);
    }
  }

  Body encode(Key key, const Action& action) {
    return encoder.install(key, action.labels, table.nextHop(action.nextHop).adjacency);
  }

  void encode(Entry& entry) {
    entry.primary = encode(entry.route.key, entry.route.primary);
    entry.backup = entry.route.backup ? encode(entry.route.key, *entry.route.backup) : Body{};
  }

  // False if part of the datagram could not be read.
  bool dispatch(int bytes) {
    auto* message = reinterpret_cast<nlmsghdr*>(datagram.data());
    for (; bytes > 0 && nlmsg_ok(message, bytes) != 0; message = nlmsg_next(message, &bytes)) {
      if (dumper.owns(message->nlmsg_seq)) {
        dumper.onMessage(message);
      } else if (message->nlmsg_type == NLMSG_ERROR) {
        const std::optional<Ack> ack = parseAck(message);
        if (!ack) return false;
        sender.onAck(message->nlmsg_seq, *ack);
      }
    }
    return bytes <= 0;
  }

  // Returns the errno of a loss, or 0. Sets `more` if it is worth reading on.
  int readDatagram(bool& more) {
    const std::ptrdiff_t result = transport.receive(datagram.data(), datagram.size());
    more = result > 0 || result == -EINTR || result == -ENOBUFS || result == -EMSGSIZE;
    if (result == 0 || result == -EAGAIN || result == -EINTR) return 0;
    if (result < 0) return static_cast<int>(-result);
    if (static_cast<std::size_t>(result) > datagram.size()) return EMSGSIZE;
    return dispatch(static_cast<int>(result)) ? 0 : EPROTO;
  }

  // Linux reports an overflow ahead of the replies that it kept, so those are read before any is given up.
  void drain() {
    int loss = 0;
    int errors = 0;
    for (bool more = true; more && errors < kMaxReceiveErrors;) {
      if (const int error = readDatagram(more)) {
        loss = error;
        ++errors;
        dumper.onLoss(error);
      }
    }
    if (loss != 0) sender.onLoss(loss);
  }

  // Works until the queue is empty or it has to wait for the kernel.
  void pump() {
    Sender::Step step = Sender::Step::Sent;
    while (step != Sender::Step::Idle && step != Sender::Step::Blocked) {
      drain();
      if (dumper.running()) {
        step = Sender::Step::Blocked;
      } else if (dumper.due()) {
        step = dumper.start() ? Sender::Step::Sent : Sender::Step::Blocked;
      } else {
        step = sender.sendQueued();
        if (step == Sender::Step::NeedsDump) dumper.requestRecovery(table[table.queued()].route.key);
      }
    }
    sender.takeRequeued();
    unfinished = step == Sender::Step::Blocked;
  }

  void pumpIfOwed() {
    if (sender.takeRequeued() || unfinished) pump();
  }

  void setDown(NextHopId id, bool down) {
    NextHop& nextHop = table.nextHop(id);
    if (nextHop.down == down) return;
    nextHop.down = down;
    std::size_t chunk = kFirstChunk;
    forEachUser(nextHop, [&](EntryIndex index) {
      Entry& entry = table[index];
      const bool switches = entry.route.backup && entry.route.primary.nextHop == id;
      if (!switches && table.activeAction(entry).nextHop != id) return;
      entry.sighting = Sighting::Overtaken;  // a dump under way may predate this event
      if (switches || !down) {
        table.queueBack(index);
        sender.stage(index);
      }
      // Until the kernel confirms a move, the route lies on a device that may have taken it down with it.
      if (down && entry.holding == Holding::Ours && !entry.route.key.isLabel()) entry.holding = Holding::Doubtful;
      if (!sender.chunkHolds(chunk)) return;
      sender.sendChunk();
      drain();
      chunk = Sender::kChunk;
    });
    sender.sendChunk();
    drain();
    pumpIfOwed();
  }

  int adopt(bool thenRemoveOrphans) {
    call([&] {
      drain();
      sender.abandonRequests();  // the dump is newer evidence than any reply still to come
      dumper.requestAdoption(thenRemoveOrphans);
      pump();
    });
    return dumper.adoptionResult();
  }

  Transport& transport;
  Encoder encoder;
  EntryTable table;
  Sender sender;
  Dumper dumper;
  bool unfinished = false;
  alignas(nlmsghdr) std::array<std::uint8_t, kDatagramBytes> datagram{};
};

Fib::Fib(Transport& transport, std::uint8_t protocol, std::pmr::memory_resource* memory)
    : memory_(memory),
      parts_(std::pmr::polymorphic_allocator<>(memory).new_object<Parts>(transport, protocol, memory)) {}

Fib::~Fib() { std::pmr::polymorphic_allocator<>(memory_).delete_object(parts_); }

NextHopId Fib::addNextHop() { return parts_->table.addNextHop(); }

void Fib::bind(NextHopId nextHop, Adjacency adjacency) {
  EntryTable& table = parts_->table;
  table.nextHop(nextHop).adjacency = adjacency;
  parts_->forEachUser(table.nextHop(nextHop), [&](EntryIndex index) {
    Entry& entry = table[index];
    const Body before = table.activeBody(entry);
    parts_->encode(entry);
    const bool retry = entry.state == State::Failed && table.activeAction(entry).nextHop == nextHop;
    if (retry || table.activeBody(entry) != before) table.queueBack(index);
  });
}

Adjacency Fib::adjacency(NextHopId nextHop) const { return parts_->table.nextHop(nextHop).adjacency; }

bool Fib::isUsed(NextHopId nextHop) const {
  const NextHop& hop = parts_->table.nextHop(nextHop);
  return hop.primaries.front() != kNoEntry || hop.backups.front() != kNoEntry;
}

void Fib::reserve(std::size_t calls) { parts_->table.reserve(calls); }

void Fib::set(const Route& route) {
  EntryTable& table = parts_->table;
  // Encoding comes first, since it rejects an unknown next hop.
  const Body primary = parts_->encode(route.key, route.primary);
  const Body backup = route.backup ? parts_->encode(route.key, *route.backup) : Body{};
  EntryIndex index = table.find(route.key);
  if (index == kNoEntry) index = table.insert(route.key);

  Entry& entry = table[index];
  const bool onItsWay = entry.wanted && entry.state != State::Failed;
  const Body before = onItsWay ? table.activeBody(entry) : Body{};
  const bool wasDown = onItsWay && isDown(table.activeAction(entry).nextHop);
  const bool sameFan = entry.route.fan == route.fan;
  table.want(index, route);
  entry.primary = primary;
  entry.backup = backup;
  // An equal message is no proof when the route moves off a next hop that is down: Linux may have dropped it.
  const bool leavesDoubt = wasDown && !isDown(table.activeAction(entry).nextHop);
  if (!onItsWay || leavesDoubt || !sameFan || table.activeBody(entry) != before) table.queueBack(index);
}

void Fib::erase(Key key) noexcept {
  EntryTable& table = parts_->table;
  const EntryIndex index = table.find(key);
  if (index == kNoEntry) return;
  const Entry& entry = table[index];
  if (!entry.wanted && entry.state == State::Pending) return;
  table.unwant(index);
  if (entry.holding == Holding::None && entry.sequence == 0) return table.release(index);
  table.queueBack(index);
}

void Fib::retryFailed() noexcept { parts_->table.queueAll(State::Failed); }

std::size_t Fib::flush() noexcept {
  return parts_->call([&] { parts_->pump(); });
}

std::size_t Fib::receive() noexcept {
  return parts_->call([&] {
    parts_->drain();
    parts_->pumpIfOwed();
  });
}

std::size_t Fib::repair(NextHopId nextHop) {
  return parts_->call([&] { parts_->setDown(nextHop, true); });
}

std::size_t Fib::revert(NextHopId nextHop) {
  return parts_->call([&] { parts_->setDown(nextHop, false); });
}

bool Fib::isDown(NextHopId nextHop) const { return parts_->table.nextHop(nextHop).down; }

int Fib::adopt() noexcept { return parts_->adopt(false); }

void Fib::removeOrphans() noexcept { parts_->table.queueAll(State::Orphan); }

int Fib::reconcile() noexcept { return parts_->adopt(true); }

int Fib::dumpResult() const noexcept { return parts_->dumper.adoptionResult(); }

const Route* Fib::find(Key key) const noexcept {
  const EntryTable& table = parts_->table;
  const EntryIndex index = table.find(key);
  return index != kNoEntry && table[index].wanted ? &table[index].route : nullptr;
}

const Route* Fib::nextRoute(std::size_t& cursor) const noexcept {
  while (cursor < parts_->table.end()) {
    const Entry& entry = parts_->table[static_cast<EntryIndex>(cursor++)];
    if (entry.wanted) return &entry.route;
  }
  return nullptr;
}

Status Fib::status(Key key) const noexcept {
  const EntryTable& table = parts_->table;
  const EntryIndex index = table.find(key);
  if (index == kNoEntry) return {};
  const Entry& entry = table[index];
  Status status{entry.state, entry.error, table.causeOf(entry)};
  if (!entry.wanted) return status;
  status.onBackup = table.onBackup(entry);
  status.nextHopDown = isDown(table.activeAction(entry).nextHop);
  if (entry.route.backup) {
    status.backupUnbound = entry.backup.empty();
    status.backupDown = isDown(entry.route.backup->nextHop);
  }
  return status;
}

bool Fib::holds(Key key) const noexcept {
  const EntryIndex index = parts_->table.find(key);
  if (index == kNoEntry) return false;
  const Entry& entry = parts_->table[index];
  return entry.holding == Holding::Ours || (entry.holding == Holding::Doubtful && entry.state != State::Failed);
}

Counts Fib::counts() const noexcept {
  const EntryTable& table = parts_->table;
  return {table.count(State::Installed), table.count(State::Pending), table.count(State::Failed),
          table.count(State::Orphan)};
}

std::optional<Failure> Fib::popFailure() noexcept { return parts_->table.popFailure(); }

}  // namespace swb::shim
