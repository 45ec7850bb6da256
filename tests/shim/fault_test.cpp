// Replies that come late, out of order or not at all, and sends that fail.
#include <linux/netlink.h>

#include <cstring>

#include "shim/monitor.h"
#include "tests/shim/fixture.h"

namespace swb::shim {
namespace {

using testing::DoDefault;
using testing::Return;

using Faults = EitherKey;
INSTANTIATE_TEST_SUITE_P(Shim, Faults, testing::Bool(), keyKind);

std::vector<char> takeReply(MockKernel& kernel) {
  std::vector<char> reply(4096);
  kernel.holdReplies(false);
  reply.resize(kernel.receive(reply.data(), reply.size()));
  return reply;
}

auto deliver(const std::vector<char>& reply) {
  return [reply](void* buffer, std::size_t) {
    std::memcpy(buffer, reply.data(), reply.size());
    return static_cast<std::ptrdiff_t>(reply.size());
  };
}

TEST_P(Faults, ALateSuccessDoesNotVouchForTheReplacement) {
  install(plain(key()));
  kernel_.holdReplies(true);
  install(plain(key(), 501));
  const std::vector<char> late = takeReply(kernel_);
  fib_->erase(key());
  fib_->flush();
  install({key(), {kBrokenHop}});

  EXPECT_CALL(transport_, receive).WillOnce(deliver(late)).WillRepeatedly(DoDefault());
  fib_->receive();
  EXPECT_EQ(fib_->status(key()).error, ENODEV);
  EXPECT_EQ(kernel_.routeCount(), 0U);
}

TEST_P(Faults, ALateSuccessDoesNotClearALaterFailure) {
  install(plain(key()));
  kernel_.holdReplies(true);
  install(plain(key(), 501));
  fib_->unbind(kEastHop);
  fib_->flush();
  releaseReplies();
  EXPECT_EQ(fib_->status(key()).error, ENXIO);
}

TEST_P(Faults, AnEraseDuringTheInstallLeavesNothing) {
  kernel_.holdReplies(true);
  install(plain(key()));
  EXPECT_EQ(state(key()), State::Pending);
  fib_->erase(key());
  fib_->flush();
  releaseReplies();
  EXPECT_EQ(kernel_.routeCount(), 0U);
  EXPECT_EQ(fib_->counts(), Counts{});
}

TEST_P(Faults, ChangesDuringARefusedInstallSpareTheOwner) {
  kernel_.putRoute(key(), foreign());
  kernel_.holdReplies(true);
  install(guarded(key()));
  fib_->repair(kEastHop);
  fib_->erase(key());
  fib_->flush();
  releaseReplies();
  EXPECT_EQ(inKernel(key()), foreign());
  EXPECT_EQ(fib_->counts(), Counts{});
}

TEST_P(Faults, LostRepliesAreSettledByADump) {
  kernel_.putRoute(key(1), foreign());
  kernel_.holdReplies(true);
  install(plain(key(0)));
  install(plain(key(1)));
  install(plain(key(2), 3));
  loseReplies();
  EXPECT_EQ(state(key(0)), State::Installed);
  EXPECT_EQ(fib_->status(key(1)).error, EEXIST);
  EXPECT_EQ(fib_->status(key(2)).error, EINVAL);
  EXPECT_EQ(inKernel(key(1)), foreign());
}

TEST_P(Faults, ALostDeleteIsNotRepeatedOnTheNextOwner) {
  install(plain(key()));
  kernel_.holdReplies(true);
  fib_->erase(key());
  fib_->flush();
  kernel_.putRoute(key(), foreign());
  loseReplies();
  EXPECT_EQ(inKernel(key()), foreign());
  EXPECT_EQ(fib_->counts(), Counts{});
}

TEST_P(Faults, TinySocketBuffersOnlySlowItDown) {
  kernel_.setReceiveBuffer(1);
  kernel_.setSendBuffer(400);
  for (std::uint32_t i = 0; i < 300; ++i) fib_->set(plain(key(i), i % 3 == 0 ? 3 : 500));
  fib_->flush();
  EXPECT_EQ(fib_->counts(), (Counts{.installed = 200, .failed = 100}));
  for (std::uint32_t i = 0; i < 300; i += 3) ASSERT_EQ(fib_->status(key(i)).error, EINVAL);
}

TEST_P(Faults, UnansweredRequestsStayWithinTheReceiveBuffer) {
  kernel_.holdReplies(true);
  for (std::uint32_t i = 0; i < 1000; ++i) fib_->set(plain(key(i)));
  fib_->flush();
  EXPECT_LE(kernel_.changeRequests(), 237U);
  releaseReplies();
  EXPECT_EQ(fib_->counts(), (Counts{.installed = 1000}));
  EXPECT_EQ(kernel_.changeRequests(), 1000U);
}

TEST_P(Faults, ABusyTransportKeepsTheWork) {
  EXPECT_CALL(transport_, send).WillOnce(Return(-EINTR)).WillOnce(Return(-EAGAIN)).WillRepeatedly(DoDefault());
  install(plain(key()));
  EXPECT_EQ(state(key()), State::Pending);
  fib_->receive();
  EXPECT_EQ(state(key()), State::Installed);
}

TEST_P(Faults, AFailedSendFailsItsEntries) {
  EXPECT_CALL(transport_, send).WillOnce(Return(-EBADF)).WillOnce(Return(-EMSGSIZE));
  install(plain(key(0)));
  install(plain(key(1)));
  EXPECT_EQ(fib_->status(key(0)).error, EBADF);
  EXPECT_EQ(fib_->status(key(1)).error, EMSGSIZE);
}

TEST_P(Faults, AShortSendIsMadeGood) {
  EXPECT_CALL(transport_, send)
      .WillOnce([&](const void* data, std::size_t bytes) { return kernel_.send(data, bytes / 2); })
      .WillRepeatedly(DoDefault());
  for (std::uint32_t i = 0; i < 5; ++i) fib_->set(plain(key(i)));
  fib_->flush();
  EXPECT_EQ(fib_->counts(), (Counts{.installed = 5}));
  EXPECT_EQ(kernel_.routeCount(), 5U);
}

TEST_P(Faults, EndlessLossEndsInFailure) {
  install(plain(key(0)));
  EXPECT_CALL(transport_, receive).WillRepeatedly(Return(-ENOBUFS));
  install(plain(key(0), 501));
  install(plain(key(1)));
  EXPECT_EQ(fib_->status(key(0)).error, ENOBUFS);
  EXPECT_EQ(fib_->status(key(1)).error, ENOBUFS);

  testing::Mock::VerifyAndClearExpectations(&transport_);
  fib_->retryFailed();
  fib_->flush();
  EXPECT_EQ(fib_->counts(), (Counts{.installed = 2}));
}

TEST_P(Faults, ATruncatedErrorIsNotASuccess) {
  for (std::uint32_t bytes = 1; bytes < sizeof(nlmsghdr) + sizeof(nlmsgerr); ++bytes) {
    kernel_.holdReplies(true);
    install(plain(key(), 3));
    std::vector<char> reply = takeReply(kernel_);
    std::memcpy(reply.data(), &bytes, sizeof bytes);
    reply.resize(bytes);
    EXPECT_CALL(transport_, receive).WillOnce(deliver(reply)).WillRepeatedly(DoDefault());
    fib_->receive();
    ASSERT_EQ(fib_->status(key()).error, EINVAL) << bytes;
  }
}

TEST_F(Router, FindsTheTextBehindAnEchoedRequest) {
  std::vector<char> request;
  EXPECT_CALL(transport_, send).WillOnce([&](const void* data, std::size_t bytes) {
    request.assign(static_cast<const char*>(data), static_cast<const char*>(data) + bytes);
    return kernel_.send(data, bytes);
  });
  kernel_.holdReplies(true);
  install(plain(label(5)));
  std::vector<char> reply = takeReply(kernel_);
  reply.insert(reply.begin() + sizeof(nlmsghdr) + sizeof(nlmsgerr), request.begin() + sizeof(nlmsghdr), request.end());
  auto* header = reinterpret_cast<nlmsghdr*>(reply.data());
  header->nlmsg_len = static_cast<std::uint32_t>(reply.size());
  header->nlmsg_flags = NLM_F_ACK_TLVS;

  EXPECT_CALL(transport_, receive).WillOnce(deliver(reply)).WillRepeatedly(DoDefault());
  fib_->receive();
  EXPECT_THAT(std::string(fib_->status(label(5)).text), testing::StartsWith("Invalid label"));
}

TEST_F(Router, NotificationsAreInDoubtUntilAnOverflowHasBeenReadToItsEnd) {
  Monitor monitor(*fib_, std::pmr::new_delete_resource());
  const nlmsghdr filler{sizeof(nlmsghdr), NLMSG_NOOP, 0, 0, 0};
  int queued = 1500;
  MockTransport news;
  EXPECT_CALL(news, receive).WillOnce(Return(-ENOBUFS)).WillRepeatedly([&](void* buffer, std::size_t) {
    std::memcpy(buffer, &filler, sizeof filler);
    return queued-- > 0 ? std::ptrdiff_t{sizeof filler} : -EAGAIN;
  });
  for (const Monitor::Read expected : {Monitor::Read::Some, Monitor::Read::All}) {
    EXPECT_EQ(monitor.read(news), expected);
    EXPECT_TRUE(std::exchange(monitor.news.routes, false));
  }
  monitor.read(news);
  EXPECT_FALSE(monitor.news.routes);
}

TEST_F(Router, AnInterruptedDumpOfDevicesIsNoAnswer) {
  struct Deaf final : Listener {
    void onReply(nlmsghdr* /*message*/) override {}
  } listener;
  Devices devices(*fib_, listener);
  bool interrupted = true;
  EXPECT_CALL(transport_, receive).WillRepeatedly([&](void* buffer, std::size_t capacity) {
    const std::ptrdiff_t bytes = kernel_.receive(buffer, capacity);
    if (bytes > 0 && std::exchange(interrupted, false)) static_cast<nlmsghdr*>(buffer)->nlmsg_flags |= NLM_F_DUMP_INTR;
    return bytes;
  });
  EXPECT_EQ(devices.dumpMacvlans(), EINTR);
  EXPECT_EQ(devices.dumpMacvlans(), 0);
}

}  // namespace
}  // namespace swb::shim
