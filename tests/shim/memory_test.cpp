#include <netlink/msg.h>

#include <limits>

#include "tests/shim/fixture.h"
#include "tests/support/malloc_counter.h"
#include "tests/support/metered_memory.h"

namespace swb::shim {
namespace {

// Keeps the mock kernel's own allocations out of the count.
class Uncounted final : public Transport {
 public:
  explicit Uncounted(MockKernel& kernel) : kernel_(kernel) {}

  std::ptrdiff_t send(const void* data, std::size_t bytes) override {
    return excusing([&] { return kernel_.send(data, bytes); });
  }
  std::ptrdiff_t receive(void* buffer, std::size_t capacity) override {
    return excusing([&] { return kernel_.receive(buffer, capacity); });
  }
  std::size_t otherCalls() const { return test::mallocCalls() - excused_; }

 private:
  template <typename Call>
  std::ptrdiff_t excusing(Call call) {
    const std::size_t before = test::mallocCalls();
    const std::ptrdiff_t result = call();
    excused_ += test::mallocCalls() - before;
    return result;
  }

  MockKernel& kernel_;
  std::size_t excused_ = 0;
};

class Memory : public Router {
 protected:
  ~Memory() override {
    fib_.reset();
    EXPECT_EQ(memory_.inUse, 0U);
  }

  test::MeteredMemory memory_;
};

TEST_F(Memory, TheCounterSeesLibnlAndNew) {
  const std::size_t before = test::mallocCalls();
  nlmsg_free(nlmsg_alloc());
  const std::size_t between = test::mallocCalls();
  restart();
  EXPECT_GT(between, before);
  EXPECT_GT(test::mallocCalls(), between);
}

TEST_F(Memory, ChurnRepairAndRecoveryAllocateNothing) {
  Uncounted transport(kernel_);
  Fib fib(transport, kOurs, &memory_);
  fib.bind(fib.addNextHop(), kEast);
  fib.bind(fib.addNextHop(), kWest);
  fib.reserve(401);
  const auto keyOf = [](std::uint32_t i) { return i % 2 == 0 ? label(100 + i) : prefix(i); };

  const std::size_t before = transport.otherCalls();
  std::size_t installed = 0;
  std::size_t failures = 0;
  for (std::uint32_t first = 0; first < 4000; first += 400) {
    kernel_.setReceiveBuffer(first % 800 == 0 ? 237 : 20);
    for (std::uint32_t i = first; i < first + 400; ++i) fib.set(guarded(keyOf(i)));
    fib.set(plain(label(5)));
    fib.flush();
    fib.repair(kEastHop);
    fib.revert(kEastHop);
    fib.receive();
    installed += fib.counts().installed;
    while (fib.popFailure()) ++failures;
    for (std::uint32_t i = first; i < first + 400; ++i) fib.erase(keyOf(i));
    fib.flush();
  }
  EXPECT_EQ(transport.otherCalls(), before);
  EXPECT_EQ(installed, 4000U);
  EXPECT_EQ(failures, 10U);
}

TEST_F(Memory, EachFailedAllocationChangesNothing) {
  restart(&memory_);
  std::size_t refusals = 0;
  for (std::uint32_t i = 0; i < 200; ++i) {
    for (std::size_t allowed = 0; fib_->find(label(100 + i)) == nullptr; ++allowed) {
      ASSERT_EQ(fib_->counts(), (Counts{.installed = i}));
      memory_.allowed = allowed;
      try {
        install(guarded(label(100 + i)));
      } catch (const std::bad_alloc&) {
        ++refusals;
      }
    }
  }
  EXPECT_GT(refusals, 10U);
  fib_->repair(kEastHop);
  for (std::uint32_t i = 0; i < 200; ++i) ASSERT_EQ(inKernel(label(100 + i)), onBackup());
  EXPECT_THROW(fib_->reserve(std::numeric_limits<std::size_t>::max()), std::bad_alloc);
}

TEST_F(Memory, OrphansDoNotUseUpTheReserve) {
  for (std::uint32_t i = 0; i < 50; ++i) install(plain(prefix(i)));
  restart(&memory_);
  fib_->reserve(10);
  memory_.allowed = 0;
  EXPECT_EQ(fib_->adopt(), ENOMEM);
  for (std::uint32_t i = 0; i < 10; ++i) install(plain(label(100 + i)));
  memory_.allowed = 100;
  EXPECT_EQ(fib_->reconcile(), 0);
  EXPECT_EQ(kernel_.routeCount(), 10U);
}

}  // namespace
}  // namespace swb::shim
