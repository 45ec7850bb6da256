#include "tests/shim/fixture.h"

namespace swb::shim {
namespace {

class Fans : public Router {
 protected:
  Route fanOut(std::uint32_t in, std::size_t first, std::size_t second) {
    if (!toSelf_) fib_->bind(*(toSelf_ = fib_->addNextHop()), {kLoopback});
    Route route{label(in), {*toSelf_}};
    route.fan.add(Label{500}, first);
    route.fan.add(Label{501}, second);
    return route;
  }
  static MockHop toLabel(std::uint32_t out) { return {kLoopback, {}, {Label{out}}}; }

  std::optional<NextHopId> toSelf_;
};

TEST_F(Fans, RepeatABranchForItsWeightAndChangeWithIt) {
  install(fanOut(100, 2, 1));
  EXPECT_EQ(inKernel(label(100)), (MockRoute{kOurs, {toLabel(500), toLabel(500), toLabel(501)}}));
  install(fanOut(100, 1, 2));
  EXPECT_EQ(inKernel(label(100)), (MockRoute{kOurs, {toLabel(500), toLabel(501), toLabel(501)}}));
  install(plain(label(100)));
  EXPECT_EQ(inKernel(label(100)), onPrimary());
}

TEST_F(Fans, ManyOfTheLongestGoInOneFlush) {
  for (std::uint32_t in = 100; in < 400; ++in) fib_->set(in % 7 == 0 ? fanOut(in, 100, 27) : plain(label(in)));
  EXPECT_EQ(fib_->flush(), 0U);
  EXPECT_EQ(fib_->counts(), (Counts{.installed = 300}));
  EXPECT_EQ(kernel_.find(label(399))->hops.size(), Fan::kMostWeight);
}

TEST_F(Fans, ARestartKeepsAnEqualOneAndCorrectsAnother) {
  install(fanOut(100, 2, 1));
  install(fanOut(101, 2, 1));
  restart();
  toSelf_.reset();
  fib_->set(fanOut(100, 2, 1));
  fib_->set(fanOut(101, 3, 1));
  const std::uint64_t before = kernel_.changeRequests();
  EXPECT_EQ(fib_->reconcile(), 0);
  EXPECT_EQ(kernel_.changeRequests(), before + 1);
  EXPECT_EQ(kernel_.find(label(101))->hops.size(), 4U);
}

TEST(Fan, RefusesWhatLinuxWould) {
  Fan fan;
  EXPECT_FALSE(fan.add(Label{16}, 0));
  EXPECT_FALSE(fan.add(Label{1U << 20}, 1));
  for (std::uint32_t i = 0; i < Fan::kMostBranches; ++i) EXPECT_TRUE(fan.add(Label{16 + i}, 1));
  EXPECT_FALSE(fan.add(Label{99}, 1));
  EXPECT_FALSE(fan.add(Label{31}, 112));
  EXPECT_TRUE(fan.add(Label{31}, 111));
}

}  // namespace
}  // namespace swb::shim
