#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cerrno>
#include <memory>
#include <memory_resource>
#include <optional>
#include <string>
#include <vector>

#include "shim/fib.h"
#include "shim/mock/kernel.h"

namespace swb::shim {

inline constexpr std::uint8_t kOurs = 200;
inline constexpr std::uint8_t kTheirs = 11;
inline constexpr Adjacency kEast{2, Ipv4::of(10, 0, 1, 2)};
inline constexpr Adjacency kWest{3, Ipv4::of(10, 0, 2, 2)};
inline constexpr Adjacency kNowhere{99, Ipv4::of(10, 0, 9, 2)};

inline Key label(std::uint32_t value) { return Key::ofLabel(Label{value}); }
inline Key prefix(std::uint32_t number) { return Key::ofPrefix({Ipv4::of(172, 16, 0, 0).value + (number << 8)}, 24); }

inline LabelStack stack(std::initializer_list<std::uint32_t> values) {
  LabelStack labels;
  for (const std::uint32_t value : values) labels.append(Label{value});
  return labels;
}

inline MockRoute kernelRoute(Adjacency adjacency, const LabelStack& labels, std::uint8_t protocol = kOurs) {
  return {protocol, {{adjacency.ifindex, adjacency.gateway, {labels.begin(), labels.end()}}}};
}

class MockTransport : public Transport {
 public:
  MOCK_METHOD(std::ptrdiff_t, send, (const void*, std::size_t), (override));
  MOCK_METHOD(std::ptrdiff_t, receive, (void*, std::size_t), (override));
};

// A router with two neighbours. The transport leads to the mock kernel unless a test scripts it.
class Router : public testing::Test {
 protected:
  Router() {
    kernel_.addDevice();
    kernel_.addDevice();
    ON_CALL(transport_, send).WillByDefault(testing::Invoke(&kernel_, &MockKernel::send));
    ON_CALL(transport_, receive).WillByDefault(testing::Invoke(&kernel_, &MockKernel::receive));
    restart();
  }

  void restart(std::pmr::memory_resource* memory = std::pmr::new_delete_resource()) {
    kernel_.reopenSocket();
    fib_ = std::make_unique<Fib>(transport_, kOurs, memory);
    fib_->bind(fib_->addNextHop(), kEast);
    fib_->bind(fib_->addNextHop(), kWest);
    fib_->bind(fib_->addNextHop(), kNowhere);
  }

  static Route plain(Key key, std::uint32_t out = 500) { return {key, {kEastHop, stack({out})}}; }
  static Route guarded(Key key) { return {key, {kEastHop, stack({500})}, Action{kWestHop, stack({900, 600})}}; }
  static MockRoute onPrimary(std::uint32_t out = 500) { return kernelRoute(kEast, stack({out})); }
  static MockRoute onBackup() { return kernelRoute(kWest, stack({900, 600})); }
  static MockRoute foreign() { return kernelRoute(kWest, stack({77}), kTheirs); }

  void install(const Route& route) {
    fib_->set(route);
    fib_->flush();
  }
  std::optional<MockRoute> inKernel(Key key) const {
    const MockRoute* route = kernel_.find(key);
    return route != nullptr ? std::optional(*route) : std::nullopt;
  }
  State state(Key key) const { return fib_->status(key).state; }
  Failure nextFailure() { return fib_->popFailure().value_or(Failure{}); }
  void releaseReplies() {
    kernel_.holdReplies(false);
    fib_->receive();
  }
  // Discards the waiting replies, and says so as Linux would.
  void loseReplies() {
    kernel_.reopenSocket();
    kernel_.holdReplies(false);
    EXPECT_CALL(transport_, receive).WillOnce(testing::Return(-ENOBUFS)).WillRepeatedly(testing::DoDefault());
    fib_->receive();
  }

  static constexpr NextHopId kEastHop{0};
  static constexpr NextHopId kWestHop{1};
  static constexpr NextHopId kBrokenHop{2};

  MockKernel kernel_;
  testing::NiceMock<MockTransport> transport_;
  std::unique_ptr<Fib> fib_;
};

// For what must hold of a label and of a prefix alike.
class EitherKey : public Router, public testing::WithParamInterface<bool> {
 protected:
  static Key key(std::uint32_t number = 0) { return GetParam() ? label(100 + number) : prefix(number); }
};

inline std::string keyKind(const testing::TestParamInfo<bool>& info) { return info.param ? "Label" : "Prefix"; }

}  // namespace swb::shim
