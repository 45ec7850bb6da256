#include <linux/netlink.h>

#include "tests/shim/fixture.h"

namespace swb::shim {
namespace {

using testing::DoDefault;

using Reconcile = EitherKey;
INSTANTIATE_TEST_SUITE_P(Shim, Reconcile, testing::Bool(), keyKind);

TEST_P(Reconcile, ARestartRemovesTheOrphanAndNothingElse) {
  for (std::uint32_t i = 0; i < 500; ++i) install(plain(key(i)));
  kernel_.putRoute(key(600), foreign());
  restart();
  for (std::uint32_t i = 1; i < 500; ++i) fib_->set(plain(key(i)));
  EXPECT_EQ(fib_->reconcile(), 0);
  EXPECT_EQ(fib_->counts(), (Counts{.installed = 499}));
  EXPECT_EQ(inKernel(key(0)), std::nullopt);
  EXPECT_EQ(inKernel(key(600)), foreign());
  EXPECT_EQ(kernel_.changeRequests(), 501U);
}

TEST_P(Reconcile, OrphansCanOutliveTheInstall) {
  install(plain(key(0)));
  install(plain(key(1)));
  restart();
  EXPECT_EQ(fib_->adopt(), 0);
  EXPECT_EQ(fib_->counts(), (Counts{.orphans = 2}));
  EXPECT_TRUE(fib_->holds(key(0)));
  EXPECT_EQ(fib_->find(key(0)), nullptr);

  install(plain(key(0), 501));
  EXPECT_EQ(inKernel(key(1)), onPrimary());
  fib_->removeOrphans();
  fib_->flush();
  EXPECT_EQ(inKernel(key(0)), onPrimary(501));
  EXPECT_EQ(kernel_.routeCount(), 1U);
}

TEST_P(Reconcile, MendsWhatChangedBehindItsBack) {
  for (std::uint32_t i = 0; i < 5; ++i) {
    install(plain(key(i)));
    if (i > 0) kernel_.removeRoutes(key(i));
  }
  MockRoute multipath = onPrimary();
  multipath.hops.push_back(foreign().hops[0]);
  ASSERT_TRUE(kernel_.corruptLabel(key(0), Label{666}));
  kernel_.putRoute(key(2), multipath);
  kernel_.putRoute(key(3), kernelRoute({kEast.ifindex, kWest.gateway}, stack({500})));
  kernel_.putRoute(key(4), foreign());

  EXPECT_EQ(fib_->reconcile(), 0);
  for (std::uint32_t i = 0; i < 4; ++i) EXPECT_EQ(inKernel(key(i)), onPrimary()) << i;
  EXPECT_EQ(nextFailure().key, key(4));
  fib_->erase(key(4));
  fib_->flush();
  EXPECT_EQ(inKernel(key(4)), foreign());
}

TEST_P(Reconcile, TakesAKeyThatItsOwnerLeft) {
  kernel_.putRoute(key(), foreign());
  install(plain(key()));
  kernel_.removeRoutes(key());
  fib_->reconcile();
  EXPECT_EQ(inKernel(key()), onPrimary());
}

TEST_P(Reconcile, RecoversFromAReplyThatSilentlyNeverCame) {
  kernel_.holdReplies(true);
  install(plain(key()));
  kernel_.reopenSocket();
  releaseReplies();
  EXPECT_EQ(state(key()), State::Pending);
  fib_->reconcile();
  EXPECT_EQ(state(key()), State::Installed);
}

TEST_P(Reconcile, ALateDumpDoesNotDelayOrUndoARepair) {
  install(guarded(key()));
  kernel_.putRoute(key(1), onPrimary());
  kernel_.holdReplies(true);
  EXPECT_EQ(fib_->reconcile(), EINPROGRESS);
  fib_->repair(kEastHop);
  EXPECT_EQ(inKernel(key()), onBackup());
  releaseReplies();
  EXPECT_EQ(fib_->dumpResult(), 0);
  EXPECT_EQ(inKernel(key()), onBackup());
  EXPECT_EQ(kernel_.routeCount(), 1U);
}

TEST_F(Router, ADumpFromBeforeAFlapProvesNothing) {
  kernel_.holdReplies(true);
  install(plain(prefix(0)));
  kernel_.reopenSocket();
  EXPECT_CALL(transport_, receive).WillOnce(testing::Return(-ENOBUFS)).WillRepeatedly(DoDefault());
  fib_->receive();
  kernel_.setAdminUp(kEast.ifindex, false);
  fib_->repair(kEastHop);
  kernel_.setAdminUp(kEast.ifindex, true);
  fib_->revert(kEastHop);
  releaseReplies();
  EXPECT_EQ(inKernel(prefix(0)), onPrimary());
}

TEST_F(Router, ReconcileRestoresAfterAFlapThatNobodyReported) {
  install(plain(prefix(0)));
  kernel_.setAdminUp(kEast.ifindex, false);
  kernel_.setAdminUp(kEast.ifindex, true);
  fib_->reconcile();
  EXPECT_EQ(inKernel(prefix(0)), onPrimary());
}

TEST_F(Router, AnotherMetricIsAnotherRoute) {
  MockRoute distant = foreign();
  distant.metric = 20;
  kernel_.putRoute(prefix(0), distant);
  fib_->set(plain(prefix(0)));
  fib_->reconcile();
  EXPECT_EQ(inKernel(prefix(0)), onPrimary());
  fib_->erase(prefix(0));
  fib_->flush();
  EXPECT_EQ(inKernel(prefix(0)), distant);
}

TEST_F(Router, ARouteAheadOfOursIsNotReplaced) {
  install(plain(prefix(0)));
  kernel_.putRoute(prefix(0), foreign());
  restart();
  fib_->adopt();
  install(plain(prefix(0), 501));
  EXPECT_EQ(fib_->status(prefix(0)).error, EEXIST);
  EXPECT_EQ(inKernel(prefix(0)), foreign());
  EXPECT_EQ(kernel_.routeCount(), 1U);
}

TEST_F(Router, ADumpThatIsAlwaysDisturbedFails) {
  EXPECT_CALL(transport_, receive).WillRepeatedly([&](void* buffer, std::size_t capacity) {
    const std::ptrdiff_t bytes = kernel_.receive(buffer, capacity);
    if (bytes > 0) static_cast<nlmsghdr*>(buffer)->nlmsg_flags |= NLM_F_DUMP_INTR;
    return bytes;
  });
  EXPECT_EQ(fib_->reconcile(), EINTR);
}

TEST_F(Router, ADumpThatCannotBeSentFails) {
  EXPECT_CALL(transport_, send).WillOnce(testing::Return(-EBADF)).WillRepeatedly(DoDefault());
  EXPECT_EQ(fib_->adopt(), EBADF);
  EXPECT_EQ(fib_->adopt(), 0);
}

}  // namespace
}  // namespace swb::shim
