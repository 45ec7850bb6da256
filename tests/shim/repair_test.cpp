#include "tests/shim/fixture.h"

namespace swb::shim {
namespace {

using Repair = EitherKey;
INSTANTIATE_TEST_SUITE_P(Shim, Repair, testing::Bool(), keyKind);

TEST_P(Repair, MovesOnlyItsOwnRoutesAndOnlyOnce) {
  install(guarded(key()));
  install({key(1), {kWestHop}, Action{kEastHop}});
  for (int round = 0; round < 2; ++round) EXPECT_EQ(fib_->repair(kEastHop), 0U);
  EXPECT_TRUE(fib_->isDown(kEastHop));
  EXPECT_TRUE(fib_->status(key()).onBackup);
  EXPECT_TRUE(fib_->status(key(1)).backupDown);
  EXPECT_EQ(inKernel(key()), onBackup());

  for (int round = 0; round < 2; ++round) EXPECT_EQ(fib_->revert(kEastHop), 0U);
  EXPECT_FALSE(fib_->isDown(kEastHop));
  EXPECT_EQ(inKernel(key()), onPrimary());
  EXPECT_EQ(kernel_.changeRequests(), 4U);
}

TEST_P(Repair, ANewRouteStartsOnItsBackup) {
  fib_->repair(kEastHop);
  install(guarded(key()));
  EXPECT_EQ(inKernel(key()), onBackup());
}

TEST_P(Repair, UsesTheLatestBackupAndBinding) {
  install({key(), {kEastHop, stack({500})}, Action{kBrokenHop}});
  install({key(), {kEastHop, stack({500})}, Action{kBrokenHop, stack({900, 600})}});
  fib_->bind(kBrokenHop, kWest);
  fib_->repair(kEastHop);
  EXPECT_EQ(inKernel(key()), onBackup());
}

TEST_P(Repair, AnUnboundBackupShowsBeforeItIsNeeded) {
  fib_->unbind(kWestHop);
  install(guarded(key()));
  EXPECT_EQ(state(key()), State::Installed);
  EXPECT_TRUE(fib_->status(key()).backupUnbound);
  EXPECT_EQ(fib_->repair(kEastHop), 1U);
  EXPECT_EQ(fib_->status(key()).text, "the backup's next hop is unbound");
  fib_->bind(kWestHop, kWest);
  fib_->flush();
  EXPECT_FALSE(fib_->status(key()).backupUnbound);
  EXPECT_EQ(inKernel(key()), onBackup());
}

TEST_P(Repair, RevertRestoresWhatAnAdminDownDropped) {
  install(plain(key(0)));
  install(guarded(key(1)));
  kernel_.setAdminUp(kEast.ifindex, false);
  EXPECT_EQ(kernel_.routeCount(), key().isLabel() ? 2U : 0U);
  fib_->repair(kEastHop);
  EXPECT_TRUE(fib_->status(key(0)).nextHopDown);
  EXPECT_EQ(inKernel(key(1)), onBackup());

  kernel_.setAdminUp(kEast.ifindex, true);
  EXPECT_EQ(fib_->revert(kEastHop), 0U);
  EXPECT_EQ(inKernel(key(0)), onPrimary());
  EXPECT_EQ(inKernel(key(1)), onPrimary());
}

TEST_P(Repair, RevertRestoresABackupThatWasDroppedInUse) {
  install(guarded(key()));
  fib_->repair(kEastHop);
  kernel_.setAdminUp(kWest.ifindex, false);
  fib_->repair(kWestHop);
  kernel_.setAdminUp(kWest.ifindex, true);
  fib_->revert(kWestHop);
  EXPECT_EQ(inKernel(key()), onBackup());
}

TEST_F(Router, RevertSparesAPrefixThatWasTakenMeanwhile) {
  install(plain(prefix(0)));
  install({prefix(1), {kEastHop}, Action{kBrokenHop}});
  kernel_.setAdminUp(kEast.ifindex, false);
  fib_->repair(kEastHop);
  for (const Key key : {prefix(0), prefix(1)}) kernel_.putRoute(key, foreign());
  kernel_.setAdminUp(kEast.ifindex, true);
  EXPECT_EQ(fib_->revert(kEastHop), 2U);
  for (const Key key : {prefix(0), prefix(1)}) {
    EXPECT_EQ(inKernel(key), foreign());
    EXPECT_FALSE(fib_->holds(key));
  }
}

TEST_P(Repair, SendsASmallChunkFirstAndOvertakesTheQueue) {
  for (std::uint32_t i = 0; i < 500; ++i) install(guarded(key(i)));
  fib_->set({key(500), {kWestHop}});
  testing::InSequence inOrder;
  EXPECT_CALL(transport_, send(testing::_, testing::Lt(1024U)));
  EXPECT_CALL(transport_, send).Times(testing::Between(1, 10));
  fib_->repair(kEastHop);
  EXPECT_EQ(fib_->counts(), (Counts{.installed = 500, .pending = 1}));
}

TEST_P(Repair, DoesNotWaitForReplies) {
  for (std::uint32_t i = 0; i < 1000; ++i) install(guarded(key(i)));
  kernel_.holdReplies(true);
  fib_->repair(kEastHop);
  for (std::uint32_t i = 0; i < 1000; ++i) ASSERT_EQ(inKernel(key(i)), onBackup());
  EXPECT_EQ(fib_->counts(), (Counts{.pending = 1000}));
  releaseReplies();
  EXPECT_EQ(fib_->counts(), (Counts{.installed = 1000}));
}

}  // namespace
}  // namespace swb::shim
