#include <set>

#include "tests/shim/fixture.h"

namespace swb::shim {
namespace {

using Install = EitherKey;
INSTANTIATE_TEST_SUITE_P(Shim, Install, testing::Bool(), keyKind);

TEST_P(Install, IsPendingUntilFlushed) {
  fib_->set(plain(key()));
  fib_->receive();
  EXPECT_EQ(fib_->counts(), (Counts{.pending = 1}));
  EXPECT_FALSE(fib_->holds(key()));
  EXPECT_EQ(kernel_.routeCount(), 0U);

  EXPECT_EQ(fib_->flush(), 0U);
  EXPECT_EQ(fib_->counts(), (Counts{.installed = 1}));
  EXPECT_TRUE(fib_->holds(key()));
  EXPECT_EQ(inKernel(key()), onPrimary());
  EXPECT_THAT(fib_->find(key()), testing::Pointee(plain(key())));
}

TEST_P(Install, ReplacesAndErases) {
  install(plain(key()));
  install(plain(key(), 501));
  EXPECT_EQ(inKernel(key()), onPrimary(501));
  fib_->erase(key());
  EXPECT_EQ(fib_->find(key()), nullptr);
  EXPECT_EQ(state(key()), State::Pending);
  fib_->flush();
  EXPECT_EQ(state(key()), State::Absent);
  EXPECT_EQ(kernel_.routeCount(), 0U);
}

TEST_P(Install, SendsNothingThatWouldChangeNothing) {
  install(plain(key()));
  install(plain(key()));
  install(guarded(key()));
  fib_->bind(kEastHop, kEast);
  fib_->set(plain(key(1)));
  fib_->erase(key(1));
  fib_->erase(key(2));
  fib_->flush();
  EXPECT_EQ(kernel_.changeRequests(), 1U);
  EXPECT_EQ(fib_->counts(), (Counts{.installed = 1}));
}

TEST_P(Install, ReportsARefusalOnceAndGoesOn) {
  fib_->set(plain(key(), 3));
  fib_->set(plain(key(1)));
  EXPECT_EQ(fib_->flush(), 1U);
  EXPECT_EQ(fib_->counts(), (Counts{.installed = 1, .failed = 1}));
  const Failure failure = nextFailure();
  EXPECT_EQ(failure.key, key());
  EXPECT_EQ(failure.error, EINVAL);
  EXPECT_EQ(failure.text, "Implicit NULL Label (3) can not be used in encapsulation");
  EXPECT_FALSE(failure.erasing);
  EXPECT_FALSE(fib_->popFailure());
  EXPECT_EQ(fib_->status(key()).text, failure.text);
}

TEST_P(Install, RetriesAFailureAndForgetsIt) {
  kernel_.setPrivileged(false);
  install(plain(key()));
  EXPECT_EQ(fib_->status(key()).error, EPERM);
  kernel_.setPrivileged(true);
  install(plain(key()));
  EXPECT_EQ(state(key()), State::Installed);
  EXPECT_FALSE(fib_->popFailure());
}

TEST_P(Install, ReportsAndRetriesAFailedDelete) {
  install(plain(key()));
  kernel_.setPrivileged(false);
  fib_->erase(key());
  EXPECT_EQ(fib_->flush(), 1U);
  EXPECT_TRUE(nextFailure().erasing);
  EXPECT_TRUE(fib_->holds(key()));
  kernel_.setPrivileged(true);
  fib_->retryFailed();
  fib_->flush();
  EXPECT_EQ(kernel_.routeCount(), 0U);
  EXPECT_EQ(fib_->counts(), Counts{});
}

TEST_P(Install, ErasesARouteThatIsAlreadyGone) {
  install(plain(key()));
  kernel_.removeRoutes(key());
  fib_->erase(key());
  EXPECT_EQ(fib_->flush(), 0U);
  EXPECT_EQ(fib_->counts(), Counts{});
}

TEST_P(Install, FollowsItsNextHopsBinding) {
  fib_->unbind(kEastHop);
  install(plain(key()));
  EXPECT_EQ(fib_->status(key()).error, ENXIO);
  EXPECT_EQ(fib_->status(key()).text, "the next hop is unbound");
  for (const Adjacency adjacency : {kEast, kWest}) {
    fib_->bind(kEastHop, adjacency);
    fib_->flush();
    EXPECT_EQ(inKernel(key()), kernelRoute(adjacency, stack({500})));
  }
  fib_->unbind(kEastHop);
  EXPECT_EQ(fib_->flush(), 1U);
  EXPECT_EQ(state(key()), State::Failed);
}

TEST_P(Install, NeverTouchesAnotherOwnersRoute) {
  kernel_.putRoute(key(), foreign());
  install(guarded(key()));
  EXPECT_EQ(fib_->status(key()).error, EEXIST);
  fib_->repair(kEastHop);
  fib_->revert(kEastHop);
  fib_->erase(key());
  fib_->flush();
  EXPECT_EQ(inKernel(key()), foreign());
  EXPECT_EQ(kernel_.routeCount(), 1U);
}

TEST_P(Install, LosesNoErrorInALargeBatch) {
  kernel_.setReceiveBuffer(64);
  for (std::uint32_t i = 0; i < 5000; ++i) fib_->set(plain(key(i), i % 2 == 0 ? 500 : 3));
  EXPECT_EQ(fib_->flush(), 2500U);
  EXPECT_EQ(kernel_.changeRequests(), 5000U);
  EXPECT_EQ(fib_->counts(), (Counts{.installed = 2500, .failed = 2500}));
  for (std::uint32_t i = 1; i < 5000; i += 2) ASSERT_EQ(nextFailure().key, key(i));
}

TEST_F(Router, RefusesValuesThatDoNotFitTheirFields) {
  const Key tooLong = Key::ofPrefix({}, 33);
  for (const Route& route : {plain(label((1 << 20) + 100)), plain(label(100), (1 << 20) + 500), plain(tooLong)}) {
    install(route);
    EXPECT_EQ(fib_->status(route.key).error, EINVAL);
  }
  EXPECT_EQ(kernel_.changeRequests(), 0U);
  EXPECT_THROW(stack({16, 17, 18, 19, 20}), std::length_error);
}

TEST_F(Router, RefusesAnUnknownNextHop) {
  EXPECT_THROW(fib_->set({label(100), {kEastHop}, Action{NextHopId{7}}}), std::out_of_range);
  EXPECT_THROW(fib_->repair(NextHopId{7}), std::out_of_range);
  EXPECT_EQ(fib_->counts(), Counts{});
}

TEST_F(Router, WalksTheWantedRoutesWhileErasing) {
  for (std::uint32_t i = 0; i < 1000; ++i) fib_->set(plain(prefix(i)));
  std::set<Key> seen;
  std::size_t cursor = 0;
  while (const Route* route = fib_->nextRoute(cursor)) {
    seen.insert(route->key);
    if (seen.size() % 3 != 0) fib_->erase(route->key);
  }
  EXPECT_EQ(seen.size(), 1000U);
  for (std::uint32_t i = 0; i < 1000; ++i) ASSERT_EQ(fib_->find(prefix(i)) != nullptr, i % 3 == 2) << i;
}

}  // namespace
}  // namespace swb::shim
