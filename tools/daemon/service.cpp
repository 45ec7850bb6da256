#include "tools/daemon/service.h"

#include "tools/daemon/planner.h"
#include "tools/daemon/reports.h"
#include "tools/daemon/router.h"

namespace swb::daemon {
namespace {

constexpr std::size_t kMaxCallsInFlight = 256;
constexpr std::size_t kMaxReportsInFlight = 4;
constexpr std::size_t kMaxUnreadBytes = std::size_t{64} << 20;
/// These two are for all clients together.
constexpr std::size_t kMaxWaitingCalls = 1024;
constexpr std::size_t kMaxWaitingBytes = std::size_t{256} << 20;
constexpr kj::Duration kLongestWatch = 1 * kj::SECONDS;
constexpr kj::Duration kFreshnessPoll = 100 * kj::MILLISECONDS;
constexpr kj::Duration kLongestEventWait = 10 * kj::SECONDS;

kj::Exception refusal(const std::string& cause, kj::Exception::Type type = kj::Exception::Type::FAILED) {
  return {type, "switchbackd", 0, kj::str(cause)};
}

/// Elements of no size take no room in a message, so a few bytes could stand for millions of them.
template <class List>
void checkElements(List list) {
  if (list.size() > list.totalSize().wordCount) throw std::invalid_argument("a list has elements with no content");
}

class Service final : public schema::Daemon::Server {
 public:
  Service(const Parts& parts, Desk& desk, std::shared_ptr<Activity> activity, std::function<std::size_t()> backlog)
      : parts_(parts), desk_(desk), activity_(std::move(activity)), backlog_(std::move(backlog)) {}

  // Every call passes here, so none can pile up work or memory without bound.
  DispatchCallResult dispatchCall(uint64_t interface, uint16_t method,
                                  capnp::CallContext<capnp::AnyPointer, capnp::AnyPointer> context) override {
    activity_->latestCall = Clock::now();
    if (activity_->inFlight >= kMaxCallsInFlight || backlog_() > kMaxUnreadBytes) return {overloaded(), false};
    DispatchCallResult result{nullptr, false};
    const std::string error = errorOf([&] { result = Server::dispatchCall(interface, method, context); });
    if (!error.empty()) return {refusal(error), false};
    result.promise = counted(kj::mv(result.promise), activity_->inFlight);
    return result;
  }

 private:
  kj::Promise<void> update(UpdateContext call) override {
    const Frozen<schema::Update> update(call.getParams().getUpdate());
    return pass(call, [&](const Reply& reply) { planner().update(update, reply); });
  }
  kj::Promise<void> replan(ReplanContext call) override {
    return pass(call, [&](const Reply& reply) { planner().replan(call.getParams().getFromScratch(), reply); });
  }
  kj::Promise<void> admit(AdmitContext call) override {
    const Frozen<schema::Lsp> lsp(call.getParams().getLsp());
    return pass(call, [&](const Reply& reply) { planner().admit(lsp, reply); });
  }
  kj::Promise<void> removeLsp(RemoveLspContext call) override {
    return pass(call, [&](const Reply& reply) { planner().removeLsp(wholeName(call.getParams().getName()), reply); });
  }
  kj::Promise<void> admitVpn(AdmitVpnContext call) override {
    checkElements(call.getParams().getSites());
    const Frozen<schema::Daemon::AdmitVpnParams> vpn(call.getParams());
    return pass(call, [&](const Reply& reply) { planner().admitVpn(vpn, reply); });
  }
  kj::Promise<void> removeVpn(RemoveVpnContext call) override {
    return pass(call, [&](const Reply& reply) { planner().removeVpn(wholeName(call.getParams().getName()), reply); });
  }
  kj::Promise<void> notify(NotifyContext call) override {
    const auto params = call.getParams();
    return passAlways(call,
                      [&](const Reply& reply) { router().notify(Hop::of(params.getHop()), params.getDown(), reply); });
  }
  kj::Promise<void> reload(ReloadContext call) override { return pass(call, parts_.reload); }
  kj::Promise<void> install(InstallContext call) override {
    const auto params = call.getParams();
    const Table table = params.hasTable() ? Table(params.getTable()) : Table();
    return passAlways(
        call, [&](const Reply& reply) { router().install(params.getStage(), params.getDigest(), table, reply); });
  }
  kj::Promise<void> relay(RelayContext call) override {
    const auto down = call.getParams().getDown();
    checkElements(down);
    return passAlways(call, [&](const Reply& reply) { router().relay(hopsOf(down), reply); });
  }

  kj::Promise<void> show(ShowContext call) override {
    if (reportsInFlight_ >= kMaxReportsInFlight) return overloaded();
    const auto params = call.getParams();
    return counted(
        pass(call, [&](const Reply& reply) { report(params.getTopic(), wholeName(params.getRouter()), reply); }),
        reportsInFlight_);
  }

  kj::Promise<void> events(EventsContext call) override {
    const uint64_t after = call.getParams().getAfter();
    const bool waits = call.getParams().getWait();
    Journal& journal = parts_.journal;
    return until([=, &journal] { return !waits || journal.hasAfter(after); }, kLongestEventWait)
        .then([=, &journal]() mutable { call.setResults(*journal.after(after)); });
  }

  kj::Promise<void> watch(WatchContext call) override {
    const uint64_t version = call.getParams().getVersion();
    const Board& board = router().board();
    return until([=, &board] { return board.version() != version; }, kLongestWatch)
        .then([this, &board] { return whenFresh(board); })
        .then([call, &board]() mutable { call.setResults(*board.state()); });
  }

  /// A forwarder that is stuck repairs nothing, so the planner must find its router silent.
  kj::Promise<void> whenFresh(const Board& board) {
    if (board.isFresh()) return kj::READY_NOW;
    return desk_.loop().timer().afterDelay(kFreshnessPoll).then([this, &board] { return whenFresh(board); });
  }

  void report(schema::Topic topic, const std::string& name, const Reply& reply) {
    if (topic == schema::Topic::SESSIONS) return router().showSessions(reply);
    Router* own = parts_.router;
    const swb_counters counters = own != nullptr ? own->board().counters() : swb_counters{};
    if (topic == schema::Topic::LABELS && own != nullptr && (name.empty() || name == own->board().router())) {
      return own->showLabels(reply);
    }
    if (parts_.planner != nullptr || (topic != schema::Topic::HOPS && topic != schema::Topic::COUNTERS)) {
      return planner().show(topic, name, counters, reply);
    }
    reply({Frozen<schema::Report>::build([&](schema::Report::Builder out) {
      if (topic == schema::Topic::COUNTERS) return addCounters(counters, out.initCounters());
      out.initRouters(1).setWithCaveats(0, *router().board().state());
    })});
  }

  [[nodiscard]] Planner& planner() const {
    if (parts_.planner == nullptr) throw std::invalid_argument("this daemon does not plan: ask the network's planner");
    return *parts_.planner;
  }
  [[nodiscard]] Router& router() const {
    if (parts_.router == nullptr) throw std::invalid_argument("this daemon is no router");
    return *parts_.router;
  }

  static kj::Promise<void> overloaded() {
    return refusal("too many calls or unread answers on this connection", kj::Exception::Type::OVERLOADED);
  }

  kj::Promise<void> counted(kj::Promise<void> promise, std::size_t& count) {
    ++count;
    return promise.attach(kj::defer([&count, self = thisCap()] { --count; }));
  }

  template <class Params, class Results>
  kj::Promise<void> pass(capnp::CallContext<Params, Results> call, const std::function<void(const Reply&)>& start) {
    if (desk_.isFull()) return refusal("too much work waits in this daemon", kj::Exception::Type::OVERLOADED);
    return passAlways(call, start);
  }

  /// For what repairs, and what lets the waiting work finish.
  template <class Params, class Results>
  kj::Promise<void> passAlways(capnp::CallContext<Params, Results> call,
                               const std::function<void(const Reply&)>& start) {
    const std::size_t bytes = call.getParams().totalSize().wordCount * sizeof(capnp::word);
    return desk_.ask(start, bytes).then([call](const Answer& answer) mutable -> kj::Promise<void> {
      if (!answer.error.empty()) return refusal(answer.error);
      if (answer.value) call.setResults(answer.value.as<Results>());
      return kj::READY_NOW;
    });
  }

  kj::Promise<void> until(const std::function<bool()>& ready) {
    if (ready()) return kj::READY_NOW;
    return desk_.loop().nextMail().then([this, ready] { return until(ready); });
  }
  kj::Promise<void> until(const std::function<bool()>& ready, kj::Duration longest) {
    return until(ready).exclusiveJoin(desk_.loop().timer().afterDelay(longest));
  }

  const Parts& parts_;
  Desk& desk_;
  std::shared_ptr<Activity> activity_;
  std::function<std::size_t()> backlog_;
  std::size_t reportsInFlight_ = 0;
};

}  // namespace

bool Desk::isFull() const { return waiting_.size() >= kMaxWaitingCalls || waitingBytes_ >= kMaxWaitingBytes; }

kj::Promise<Answer> Desk::ask(const std::function<void(const Reply&)>& start, std::size_t bytes) {
  const uint64_t ticket = nextTicket_++;
  start([this, ticket, bytes, &mailbox = mailbox_](Answer answer) {
    mailbox.post([this, ticket, bytes, answer = std::move(answer)] {
      waitingBytes_ -= bytes;
      waiting_.extract(ticket).mapped()->fulfill(Answer(answer));
    });
  });
  waitingBytes_ += bytes;
  auto pair = kj::newPromiseAndFulfiller<Answer>();
  waiting_.emplace(ticket, kj::mv(pair.fulfiller));
  return kj::mv(pair.promise);
}

schema::Daemon::Client makeService(const Parts& parts, Desk& desk, std::shared_ptr<Activity> activity,
                                   std::function<std::size_t()> backlog) {
  return kj::heap<Service>(parts, desk, std::move(activity), std::move(backlog));
}

}  // namespace swb::daemon
