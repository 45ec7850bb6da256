#include <rapidcheck.h>

#include <array>
#include <map>

#include "tests/shim/fixture.h"

namespace swb::shim {
namespace {

constexpr std::uint32_t kHops = 3;
constexpr std::uint32_t kKeys = 12;
constexpr std::uint32_t kForeignKeys = 2;

class FlakyTransport final : public Transport {
 public:
  std::ptrdiff_t send(const void* data, std::size_t bytes) override {
    return sendError != 0 ? -std::exchange(sendError, 0) : kernel.send(data, bytes);
  }
  std::ptrdiff_t receive(void* buffer, std::size_t capacity) override {
    const std::ptrdiff_t result = kernel.receive(buffer, capacity);
    return result > 0 && std::exchange(loseNext, false) ? -ENOBUFS : result;
  }

  MockKernel kernel;
  int sendError = 0;
  bool loseNext = false;
};

// Drives a Fib at random, beside a plain model of what it was asked.
class World {
 public:
  World() {
    for (std::uint32_t hop = 0; hop < kHops; ++hop) bindings_[hop] = {kernel_.addDevice(), {0x0a000001 + hop}};
    for (std::uint32_t i = 0; i < kForeignKeys; ++i) kernel_.putRoute(keyOf(i), foreign());
    start();
  }

  void step(std::uint32_t dice) {
    dice_ = dice * 0x9e3779b97f4a7c15 >> 8;
    const std::uint32_t kind = roll(20);
    if (kind < 13) {
      act(kind);
    } else {
      disturb(kind - 13);
    }
    checkClaims();
  }

  // With the faults over, plain retries must be enough.
  void settle() {
    calm();
    for (std::uint32_t hop = 0; hop < kHops; ++hop) kernel_.setAdminUp(bindings_[hop].ifindex, true);
    fib_->flush();
    fib_->removeOrphans();
    fib_->retryFailed();
    fib_->flush();
    checkClaims();
    Counts expected;
    for (const auto& [key, route] : wanted_) ++(isForeign(key) ? expected.failed : expected.installed);
    RC_ASSERT(fib_->counts() == expected);
    for (std::uint32_t hop = 0; hop < kHops; ++hop) setDown(hop, false, false);
    checkClaims();
    RC_ASSERT(fib_->counts() == expected);
    RC_ASSERT(kernel_.routeCount() == expected.installed + kForeignKeys);
  }

 private:
  static Key keyOf(std::uint32_t number) { return number % 2 == 0 ? label(100 + number) : prefix(number); }
  static bool isForeign(Key key) { return key == keyOf(0) || key == keyOf(1); }
  static MockRoute foreign() { return kernelRoute({kLoopback}, {}, kTheirs); }

  std::uint32_t roll(std::uint32_t sides) {
    return static_cast<std::uint32_t>(std::exchange(dice_, dice_ / sides) % sides);
  }

  Action randomAction() {
    Action action{NextHopId{roll(kHops)}};
    for (std::uint32_t depth = roll(3); depth > 0; --depth) action.labels.append(Label{500 + roll(2)});
    return action;
  }

  void calm() {
    kernel_.holdReplies(false);
    kernel_.setPrivileged(true);
    transport_.sendError = 0;
    transport_.loseNext = false;
  }

  void start() {
    calm();
    kernel_.reopenSocket();
    wanted_.clear();
    fib_ = std::make_unique<Fib>(transport_, kOurs, std::pmr::new_delete_resource());
    for (std::uint32_t hop = 0; hop < kHops; ++hop) {
      fib_->bind(fib_->addNextHop(), bindings_[hop]);
      if (down_[hop]) fib_->repair(NextHopId{hop});
    }
    RC_ASSERT(fib_->adopt() == 0);
  }

  void setDown(std::uint32_t hop, bool down, bool admin) {
    down_[hop] = down;
    if (admin || !down) kernel_.setAdminUp(bindings_[hop].ifindex, !down);
    down ? fib_->repair(NextHopId{hop}) : fib_->revert(NextHopId{hop});
  }

  void act(std::uint32_t kind) {
    const Key key = keyOf(roll(kKeys));
    const std::uint32_t hop = roll(kHops);
    if (kind < 5) {
      Route route{key, randomAction()};
      if (roll(3) != 0) route.backup = randomAction();
      fib_->set(wanted_[key] = route);
    } else if (kind < 7) {
      wanted_.erase(key);
      fib_->erase(key);
    } else if (kind < 9) {
      fib_->flush();
    } else if (kind < 10) {
      fib_->receive();
    } else if (kind < 12) {
      setDown(hop, !down_[hop], roll(2) == 0);
    } else {
      ++bindings_[hop].gateway.value;
      fib_->bind(NextHopId{hop}, bindings_[hop]);
    }
  }

  void disturb(std::uint32_t kind) {
    if (kind < 2) kernel_.holdReplies(roll(2) == 0);
    if (kind == 2) kernel_.setReceiveBuffer(1 + roll(4) * roll(4));
    if (kind == 3) transport_.loseNext = true;
    if (kind == 4) transport_.sendError = std::array{EAGAIN, EMSGSIZE, ENOMEM}[roll(3)];
    if (kind == 5) kernel_.setPrivileged(roll(3) != 0);
    if (kind == 6 && roll(6) == 0) return start();
    if (kind == 6) fib_->reconcile();
  }

  // At every moment: other owners' routes stand, and "installed" is true of the kernel.
  void checkClaims() const {
    for (std::uint32_t i = 0; i < kForeignKeys; ++i) {
      RC_ASSERT(kernel_.find(keyOf(i)) != nullptr);
      RC_ASSERT(*kernel_.find(keyOf(i)) == foreign());
    }
    for (const auto& [key, route] : wanted_) {
      if (fib_->status(key).state != State::Installed) continue;
      const bool switched = down_[static_cast<std::size_t>(route.primary.nextHop)];
      const Action action = switched ? route.backup.value_or(route.primary) : route.primary;
      const auto hop = static_cast<std::size_t>(action.nextHop);
      RC_ASSERT(fib_->status(key).nextHopDown == down_[hop]);
      if (kernel_.find(key) == nullptr) {
        RC_ASSERT(down_[hop] && !key.isLabel());
      } else {
        RC_ASSERT(*kernel_.find(key) == kernelRoute(bindings_[hop], action.labels));
      }
    }
  }

  FlakyTransport transport_;
  MockKernel& kernel_ = transport_.kernel;
  std::unique_ptr<Fib> fib_;
  std::map<Key, Route> wanted_;
  std::array<Adjacency, kHops> bindings_{};
  std::array<bool, kHops> down_{};
  std::uint64_t dice_ = 0;
};

TEST(ShimProperty, AnySequenceOfCallsAndFaultsEndsWithTheWantedTable) {
  const auto dice = rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<std::uint32_t>());
  EXPECT_TRUE(rc::check([&] {
    World world;
    for (const std::uint32_t roll : *rc::gen::scale(8, rc::gen::container<std::vector<std::uint32_t>>(dice))) {
      world.step(roll);
    }
    world.settle();
  }));
}

}  // namespace
}  // namespace swb::shim
