#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

#include "shim/encoder.h"
#include "shim/entry_table.h"
#include "shim/reply.h"
#include "shim/transport.h"

namespace swb::shim {

// Sends entries in chunks and matches the replies to them. Every request asks for its own acknowledgement, so that
// silence is never taken for success.
class Sender {
 public:
  // A chunk's replies fit even the 64 KiB receive buffer that libnl gives a host's socket.
  static constexpr std::size_t kChunk = 64;

  enum class Step : std::uint8_t {
    Sent,       // read the replies, and call again
    Idle,       // the queue is empty
    Blocked,    // the transport is busy, or too many requests are unanswered
    NeedsDump,  // the kernel's state under the first queued key is unknown
  };

  Sender(Transport& transport, EntryTable& table, Encoder& encoder)
      : transport_(transport), table_(table), encoder_(encoder) {}

  // Renews the allowance of retries that bounds each call of the Fib.
  void beginCall();
  std::size_t sentInCall() const { return sentInCall_; }
  bool awaitsReplies() const { return unansweredCount_ != 0; }
  Step sendQueued();

  // Moves a queued entry into the chunk, or settles it, if it need not wait. Send before reading any reply.
  void stage(EntryIndex index);
  bool chunkHolds(std::size_t requests) const {
    return chunkReplies_ >= std::min(requests, chunkLimit_) || chunkBytes_ >= kChunk * kUsualBytes;
  }
  // False if the transport was busy. What was not sent returns to the front of the queue.
  bool sendChunk();
  // Returns an errno or 0.
  int sendDumpRequest(std::uint8_t family, std::uint32_t& sequence);

  void onAck(std::uint32_t sequence, const Ack& ack);
  // Replies were lost: resends what is unanswered, or fails it if losses persist without progress.
  void onLoss(int error);
  // Stops waiting for all replies, and queues their entries again.
  void abandonRequests(int errorToFailWith = 0);
  // Whether anything went back to the queue since this was last asked.
  bool takeRequeued() { return std::exchange(requeued_, false); }

 private:
  static constexpr std::size_t kWindow = 2 * kChunk;
  static constexpr std::size_t kSlots = 2 * kWindow;
  static constexpr std::size_t kHeaderBytes = 16;
  static constexpr std::size_t kUsualBytes =
      kHeaderBytes + Body::kCapacity;  // at most, for a request with one next hop
  static constexpr int kMaxLosses = 8;

  struct Request {
    std::uint32_t sequence = 0;
    EntryIndex index = kNoEntry;
    Operation operation = Operation::Create;
  };

  std::uint32_t nextSequence();
  void append(std::uint16_t type, int flags, std::uint32_t sequence, const Body& body, const Entry* entry = nullptr);
  void appendRequest(EntryIndex index, Operation operation);
  std::ptrdiff_t transmit();
  void track(const Request& request);
  void untrack(Entry& entry);
  void abandon(EntryIndex index, int errorToFailWith);
  void updateHolding(Entry& entry, int error);

  Transport& transport_;
  EntryTable& table_;
  Encoder& encoder_;

  alignas(4) std::array<std::uint8_t, (kChunk + 2) * kUsualBytes + kMostFanBytes> chunk_{};
  std::array<Request, kChunk> staged_{};
  std::size_t chunkBytes_ = 0;
  std::size_t chunkReplies_ = 0;
  std::size_t stagedCount_ = 0;
  std::size_t chunkLimit_ = kChunk;  // halved when the socket turns out to be smaller

  std::array<Request, kSlots> unanswered_{};  // by sequence number, modulo the size
  std::size_t unansweredCount_ = 0;
  std::uint32_t sequence_ = 0;

  std::size_t fewestPendingAtLoss_ = 0;
  std::size_t sentInCall_ = 0;
  int losses_ = 0;
  bool shrunk_ = false;
  bool requeued_ = false;
};

}  // namespace swb::shim
