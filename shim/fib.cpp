#include "shim/fib.h"

#include <netlink/msg.h>

#include <array>
#include <cerrno>
#include <limits>
#include <utility>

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
// Reading so many dumped routes takes about as long as sending one.
constexpr std::size_t kDumpedPerSent = 8;
constexpr std::size_t kUnlimited = std::numeric_limits<std::size_t>::max();

}  // namespace

struct Fib::Parts {
  struct Question {
    std::uint32_t sequence = 0;
    Listener* listener = nullptr;
    int result = 0;
    bool interrupted = false;  // the dump may have missed something
  };

  Parts(Transport& kernel, std::uint8_t protocol, std::pmr::memory_resource* memory)
      : transport(kernel),
        encoder(protocol),
        table(memory),
        sender(kernel, table, encoder),
        dumper(sender, table, encoder, protocol) {}

  // Returns how many entries failed in `work`.
  template <typename Work>
  std::size_t call(Work work) {
    const std::size_t before = table.failuresEver();
    sender.beginCall();
    dumpRoom = pace == 0 ? kUnlimited : pace * kDumpedPerSent;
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

  void onOtherReply(nlmsghdr* message) {
    if (message->nlmsg_seq != question.sequence) {
      if (lateListener != nullptr) lateListener->onReply(message);
      return;
    }
    question.listener->onReply(message);
    if ((message->nlmsg_flags & NLM_F_DUMP_INTR) != 0) question.interrupted = true;
    const bool ends = message->nlmsg_type == NLMSG_ERROR || message->nlmsg_type == NLMSG_DONE;
    if (!ends && (message->nlmsg_flags & NLM_F_MULTI) != 0) return;
    question.result = parseError(message);
    if (question.result == 0 && question.interrupted) question.result = EINTR;
  }

  // False if part of the datagram could not be read.
  bool dispatch(int bytes) {
    auto* message = reinterpret_cast<nlmsghdr*>(datagram.data());
    for (; bytes > 0 && nlmsg_ok(message, bytes) != 0; message = nlmsg_next(message, &bytes)) {
      port = message->nlmsg_pid;
      if (message->nlmsg_seq >= kFirstOtherSequence) {
        onOtherReply(message);
      } else if (dumper.owns(message->nlmsg_seq)) {
        if (dumpRoom != 0) --dumpRoom;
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
      if (dumper.running() && dumpRoom == 0 && !sender.awaitsReplies() && question.result != EINPROGRESS) {
        paused = true;
        break;
      }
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
    paused = false;
    while (step != Sender::Step::Idle && step != Sender::Step::Blocked) {
      drain();
      if (dumper.running()) {
        step = Sender::Step::Blocked;
      } else if (dumper.due()) {
        step = dumper.start() ? Sender::Step::Sent : Sender::Step::Blocked;
      } else if (pace != 0 && sender.sentInCall() >= pace && table.queued() != kNoEntry) {
        paused = true;
        step = Sender::Step::Blocked;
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

  void sendHurried() {
    sender.sendChunk();
    if (pace != 0) dumpRoom = 0;
    drain();
  }

  void sendHurriedIfFull() {
    if (!sender.chunkHolds(hurriedChunk)) return;
    sendHurried();
    hurriedChunk = Sender::kChunk;
  }

  // Paced work waits, since the caller may have another next hop to repair.
  void finishHurry() {
    sendHurried();
    hurriedChunk = kFirstChunk;
    if (sender.takeRequeued() || (unfinished && !paused)) pump();
  }

  void setDown(NextHopId id, bool down) {
    NextHop& nextHop = table.nextHop(id);
    if (nextHop.down == down) return;
    nextHop.down = down;
    bool switching = true;
    forEachUser(nextHop, [&](EntryIndex index) {
      Entry& entry = table[index];
      const bool switches = entry.route.backup && entry.route.primary.nextHop == id;
      // The routes that switch come first, and do not wait for the walk over the rest.
      if (!switches && std::exchange(switching, false)) sendHurried();
      if (!switches && table.activeAction(entry).nextHop != id) return;
      entry.sighting = Sighting::Overtaken;  // a dump under way may predate this event
      if (switches || !down) {
        table.queueBack(index);
        sender.stage(index);
      }
      // Until the kernel confirms a move, the route lies on a device that may have taken it down with it.
      if (down && entry.holding == Holding::Ours && !entry.route.key.isLabel()) entry.holding = Holding::Doubtful;
      sendHurriedIfFull();
    });
    finishHurry();
  }

  int adopt(bool thenRemoveOrphans, bool atOnce) {
    call([&] {
      const std::size_t room = std::exchange(dumpRoom, kUnlimited);  // a socket has one dump at a time
      drain();
      if (!atOnce) dumpRoom = room;
      sender.abandonRequests();  // the dump is newer evidence than any reply still to come
      dumper.requestAdoption(thenRemoveOrphans);
      ++adoptions;
      pump();
    });
    return dumper.adoptionResult();
  }

  int ask(const nlmsghdr& request, Listener& listener) {
    sender.sendChunk();
    std::ptrdiff_t sent = -EINTR;
    while (sent == -EINTR) sent = transport.send(&request, request.nlmsg_len);
    question = {request.nlmsg_seq, &listener, sent < 0 ? static_cast<int>(-sent) : EINPROGRESS};
    sendHurried();
    return std::exchange(question, {}).result;
  }

  template <typename Test>
  std::size_t countFailed(Test test, std::size_t most = kUnlimited) const {
    std::size_t count = 0;
    for (EntryIndex index = table.firstFailed(); index != kNoEntry && count < most; index = table.failedAfter(index)) {
      count += test(table[index]) ? 1 : 0;
    }
    return count;
  }

  Transport& transport;
  Encoder encoder;
  EntryTable table;
  Sender sender;
  Dumper dumper;
  Question question;
  Listener* lateListener = nullptr;
  std::size_t pace = 0;
  std::size_t dumpRoom = kUnlimited;  // how many more dumped routes this call may read
  std::size_t hurriedChunk = kFirstChunk;
  std::uint64_t adoptions = 0;
  std::uint32_t port = 0;  // of our socket, as the replies name it
  bool unfinished = false;
  bool paused = false;
  alignas(nlmsghdr) std::array<std::uint8_t, kDatagramBytes> datagram{};
};

Fib::Fib(Transport& transport, std::uint8_t protocol, std::pmr::memory_resource* memory)
    : memory_(memory),
      parts_(std::pmr::polymorphic_allocator<>(memory).new_object<Parts>(transport, protocol, memory)) {}

Fib::~Fib() { std::pmr::polymorphic_allocator<>(memory_).delete_object(parts_); }

void Fib::pace(std::size_t routes) noexcept { parts_->pace = routes; }

bool Fib::paused() const noexcept { return parts_->paused; }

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
  return hop.primaries.front() != kNoEntry || hop.backups.front() != kNoEntry || hop.otherUses != 0;
}

bool Fib::backsUp(NextHopId primary, NextHopId backup) const {
  const EntryTable& table = parts_->table;
  const auto& backups = table.nextHop(backup).backups;
  for (EntryIndex index = backups.front(); index != kNoEntry; index = backups.after(table[index])) {
    if (table[index].route.primary.nextHop == primary) return true;
  }
  return false;
}

void Fib::reserve(std::size_t calls) { parts_->table.reserve(calls); }

void Fib::set(const Route& route, const Form& form) {
  EntryTable& table = parts_->table;
  // Encoding comes first, since it rejects an unknown next hop.
  Body primary = parts_->encode(route.key, route.primary);
  const Body backup = route.backup ? parts_->encode(route.key, *route.backup) : Body{};
  if (form.relay) primary = parts_->encoder.install(route.key, form.relay->labels, kLoopbackAdjacency, form.relay->mtu);
  if (form.gates && !primary.empty()) primary = parts_->encoder.installWithoutAction(route.key);
  EntryIndex index = table.find(route.key);
  if (index == kNoEntry) index = table.insert(route.key);

  Entry& entry = table[index];
  const bool onItsWay = entry.wanted && entry.state != State::Failed;
  const Body before = onItsWay ? table.activeBody(entry) : Body{};
  const bool wasDown = onItsWay && table.onDownHop(entry);
  const bool sameHops = entry.route.fan == route.fan && entry.form.gates == form.gates &&
                        (!form.gates || (entry.route.primary == route.primary && entry.route.backup == route.backup));
  table.want(index, route, form);
  entry.primary = primary;
  entry.backup = backup;
  // An equal message is no proof when the route moves off a next hop that is down: Linux may have dropped it.
  const bool leavesDoubt = wasDown && !table.onDownHop(entry);
  if (!onItsWay || leavesDoubt || !sameHops || table.activeBody(entry) != before) table.queueBack(index);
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

void Fib::retryFailed() noexcept {
  EntryTable& table = parts_->table;
  // The route in the way may be ours: a request that overtakes a dump hides what that says of its key.
  for (EntryIndex index = 0; index < table.end() && table.count(State::Failed) != 0; ++index) {
    Entry& entry = table[index];
    if (entry.state == State::Failed && entry.error == EEXIST) entry.holding = Holding::Unknown;
  }
  table.queueAll(State::Failed);
}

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

void Fib::hurry(Key key) noexcept {
  const EntryIndex index = parts_->table.find(key);
  if (index == kNoEntry) return;
  const Entry& entry = parts_->table[index];
  if (entry.state != State::Pending || !EntryList<Chain::Work>::contains(entry)) return;
  parts_->sender.stage(index);
  parts_->sendHurriedIfFull();
}

void Fib::finishHurry() noexcept {
  parts_->call([&] { parts_->finishHurry(); });
}

int Fib::adopt() noexcept { return parts_->adopt(false, false); }

int Fib::adoptAtOnce() noexcept { return parts_->adopt(false, true); }

void Fib::removeOrphans() noexcept { parts_->table.queueAll(State::Orphan); }

int Fib::reconcile() noexcept { return parts_->adopt(true, false); }

int Fib::dumpResult() const noexcept { return parts_->dumper.adoptionResult(); }

std::uint64_t Fib::adoptions() const noexcept { return parts_->adoptions; }

bool Fib::notice(nlmsghdr* message) noexcept {
  const bool ownRequest = parts_->port != 0 && message->nlmsg_pid == parts_->port;
  return !ownRequest && parts_->dumper.onNotification(message);
}

int Fib::ask(const nlmsghdr& request, Listener& listener) noexcept { return parts_->ask(request, listener); }

void Fib::listenForLate(Listener* listener) noexcept { parts_->lateListener = listener; }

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

std::optional<Key> Fib::nextKey(std::size_t& cursor) const noexcept {
  while (cursor < parts_->table.end()) {
    const Entry& entry = parts_->table[static_cast<EntryIndex>(cursor++)];
    if (entry.state != State::Absent) return entry.route.key;
  }
  return std::nullopt;
}

Form Fib::formOf(Key key) const noexcept {
  const EntryIndex index = parts_->table.find(key);
  return index != kNoEntry ? parts_->table[index].form : Form{};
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
    status.backupUnbound =
        entry.form.plain() ? entry.backup.empty() : adjacency(entry.route.backup->nextHop).ifindex == 0;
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

bool Fib::orphanDoes(Key key, const Action& action) const {
  const EntryIndex index = parts_->table.find(key);
  if (index == kNoEntry) return false;
  const Entry& entry = parts_->table[index];
  return entry.state == State::Orphan && !entry.primary.empty() && entry.primary == parts_->encode(key, action);
}

bool Fib::holdsOutdated() const noexcept {
  const Counts now = counts();
  return now.pending != 0 || now.orphans != 0 ||
         parts_->countFailed([](const Entry& entry) { return entry.holding != Holding::None; }, 1) != 0;
}

bool Fib::failedToMove() const noexcept {
  const auto forwards = [](const Entry& entry) {
    return entry.holding != Holding::None && (entry.wanted || !entry.route.key.isLabel());
  };
  return parts_->countFailed(forwards, 1) != 0;
}

std::size_t Fib::failedOnDownHops() const noexcept {
  return parts_->countFailed([&](const Entry& entry) { return parts_->table.onDownHop(entry); });
}

std::size_t Fib::failuresEver() const noexcept { return parts_->table.failuresEver(); }

Counts Fib::counts() const noexcept {
  const EntryTable& table = parts_->table;
  return {table.count(State::Installed), table.count(State::Pending), table.count(State::Failed),
          table.count(State::Orphan)};
}

std::optional<Failure> Fib::popFailure() noexcept { return parts_->table.popFailure(); }

}  // namespace swb::shim
