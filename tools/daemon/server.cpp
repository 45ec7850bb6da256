#include "tools/daemon/server.h"

#include <algorithm>
#include <set>

#include "tools/daemon/client.h"

namespace swb::daemon {
namespace {

constexpr std::size_t kMaxClients = 256;
constexpr kj::Duration kLongestUnread = 10 * kj::SECONDS;
/// The RPC system stops reading from a client that has this much in calls that are not answered.
constexpr std::size_t kMaxWordsInFlight = std::size_t{1} << 23;

class Session {
 public:
  Session(kj::Own<kj::AsyncIoStream> stream, const Parts& parts, Desk& desk)
      : timer_(desk.loop().timer()),
        stream_(kj::mv(stream)),
        network_(*stream_, capnp::rpc::twoparty::Side::SERVER, kRpcLimits),
        rpc_(capnp::makeRpcServer(network_, makeService(parts, desk, activity_, [weak = std::weak_ptr(alive_)] {
                                    const auto session = weak.lock();
                                    return session ? (*session)->network_.getCurrentQueueSize() : SIZE_MAX;
                                  }))) {
    rpc_.setFlowLimit(kMaxWordsInFlight);
  }

  kj::Promise<void> whenOver() {
    return network_.onDisconnect().exclusiveJoin(whenDeaf()).exclusiveJoin(kj::mv(ending_.promise));
  }
  void end() { ending_.fulfiller->fulfill(); }
  /// The least is the first to make room.
  [[nodiscard]] auto claim() const { return std::pair(activity_->inFlight != 0, activity_->latestCall); }

 private:
  kj::Promise<void> whenDeaf() {
    if (unread_.isOverdue(network_)) return kj::READY_NOW;
    return timer_.afterDelay(1 * kj::SECONDS).then([this] { return whenDeaf(); });
  }

  kj::Timer& timer_;
  kj::Own<kj::AsyncIoStream> stream_;
  capnp::TwoPartyVatNetwork network_;
  UnreadAnswers unread_;
  std::shared_ptr<Session*> alive_ = std::make_shared<Session*>(this);  // a call can outlive its session
  std::shared_ptr<Activity> activity_ = std::make_shared<Activity>();
  kj::PromiseFulfillerPair<void> ending_ = kj::newPromiseAndFulfiller<void>();
  capnp::RpcSystem<capnp::rpc::twoparty::VatId> rpc_;
};

class Sessions : private kj::TaskSet::ErrorHandler {
 public:
  Sessions(int listener, const Parts& parts, Desk& desk)
      : parts_(parts),
        desk_(desk),
        listener_(desk.loop().io().lowLevelProvider->wrapListenSocketFd(listener)),
        tasks_(*this) {
    tasks_.add(accept());
  }

 private:
  kj::Promise<void> accept() {
    return listener_->accept()
        .then([this](kj::Own<kj::AsyncIoStream> stream) { open(kj::mv(stream)); })
        .catch_([this](kj::Exception&& error) {
          parts_.journal.warn("cannot accept a client: " + causeOf(error));
          return desk_.loop().timer().afterDelay(1 * kj::SECONDS);
        })
        .then([this] { return accept(); });
  }

  void open(kj::Own<kj::AsyncIoStream> stream) {
    // The newcomer may bring a failure notice, so it is never the one that is turned away.
    if (open_.size() == kMaxClients) {
      parts_.journal.warn("the client that has been idle longest is dropped, as there are too many");
      open_.extract(std::ranges::min_element(open_, {}, &Session::claim)).value()->end();
    }
    auto session = kj::heap<Session>(kj::mv(stream), parts_, desk_);
    Session* const added = session.get();
    open_.insert(added);
    tasks_.add(added->whenOver().attach(kj::defer([this, added] { open_.erase(added); })).attach(kj::mv(session)));
  }

  void taskFailed(kj::Exception&& error) override { parts_.journal.warn("a client is dropped: " + causeOf(error)); }

  const Parts& parts_;
  Desk& desk_;
  kj::Own<kj::ConnectionReceiver> listener_;
  std::set<Session*> open_;
  kj::TaskSet tasks_;
};

}  // namespace

// Cap'n Proto 0.9 dates an answer that it has just queued by the one before it, however long ago that was read.
bool UnreadAnswers::isOverdue(capnp::TwoPartyVatNetwork& network) {
  const bool waitedBefore = std::exchange(waiting_, network.getCurrentQueueCount() != 0);
  return waitedBefore && network.getOutgoingMessageWaitTime() > kLongestUnread;
}

Server::Server(int listener, Mailbox& mailbox, Parts parts)
    : mailbox_(mailbox), parts_(std::move(parts)), thread_([this, listener] { run(listener); }) {}

Server::~Server() {
  mailbox_.post([this] { stopping_ = true; });
  thread_.join();
}

void Server::run(int listener) {
  // KJ would write each client's fault to standard error, which can block.
  class Quiet : public kj::ExceptionCallback {
    void logMessage(kj::LogSeverity, const char*, int, int, kj::String&&) override {}
  } quiet;
  EventLoop loop(mailbox_);
  Desk desk(mailbox_, loop);
  const Sessions sessions(listener, parts_, desk);
  while (!stopping_) loop.nextMail().wait(loop.io().waitScope);
}

}  // namespace swb::daemon
