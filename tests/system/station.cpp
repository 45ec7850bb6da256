#include "tests/system/station.h"

#include <fmt/core.h>

#include <cerrno>

#include "tools/formats/message.h"

namespace swb::test {
namespace {

constexpr std::uint64_t kMillisecond = 1'000'000;
constexpr std::uint32_t kHoldDownMs = 500;
constexpr std::size_t kManyReplies = 100'000;

}  // namespace

Station::Station(std::string name, const Cabling& cabling, Dice& dice)
    : name_(std::move(name)), cabling_(cabling), dice_(dice), down_(cabling.crossings().size()) {
  config_.flags = SWB_CONFIG_NO_WORKER;
  config_.spare_lsps = dice.between(1, 8);
  if (!name_.empty()) {
    config_.router = name_.c_str();
    config_.repair_mode = dice.below(3);
    config_.flags |= SWB_CONFIG_STAGED_INSTALL | (dice.oneIn(3) ? SWB_CONFIG_PACED_INSTALL : 0);
    if (config_.repair_mode == SWB_REPAIR_GATE || dice.oneIn(2)) config_.flags |= SWB_CONFIG_WATCH_KERNEL;
    config_.first_label = 16;
    config_.label_count = kFirstPrivateLabel - 16;
    config_.first_private_label = kFirstPrivateLabel;
    config_.private_label_count = dice.oneIn(3) ? 3 : 100;
    config_.hold_down_ms = dice.oneIn(2) ? kHoldDownMs : 0;
  }
  for (std::size_t device = 0; device <= cabling.links().size(); ++device) kernel_.addDevice();
  kernel_.putRoute(shim::Key::ofLabel(kCustomerLabel), {4, {{shim::kLoopback}}});
  kernel_.addLocalPrefix(shim::Key::ofPrefix(kCustomer, 32));
  setCallbacks();
}

void Station::setCallbacks() {
  config_.context = this;
  config_.clock = [](void* self) { return static_cast<Station*>(self)->now_; };
  config_.allocate = [](void* self, std::size_t bytes) -> void* {
    auto& station = *static_cast<Station*>(self);
    if (station.allowed_ == 0) return nullptr;
    --station.allowed_;
    station.bytesInUse_ += bytes;
    return std::malloc(bytes);
  };
  config_.release = [](void* self, void* block, std::size_t bytes) {
    static_cast<Station*>(self)->bytesInUse_ -= bytes;
    std::free(block);
  };
  config_.netlink_send = [](void* self, const void* data, std::size_t bytes) -> std::ptrdiff_t {
    auto& station = *static_cast<Station*>(self);
    if (station.sendError_ != 0 && station.sendsUntilError_-- == 0) {
      station.sendsUntilError_ = station.dice_.below(3);
      return -station.sendError_;
    }
    return station.kernel_.send(data, bytes);
  };
  config_.netlink_receive = [](void* self, void* buffer, std::size_t capacity) {
    return static_cast<Station*>(self)->kernel_.receive(buffer, capacity);
  };
  if (!watchesKernel()) return;
  config_.netlink_notification = [](void* self, void* buffer, std::size_t capacity) {
    return static_cast<Station*>(self)->kernel_.receiveNotification(buffer, capacity);
  };
}

swb_status Station::checked(swb_status status) {
  if (status == SWB_OK || status == SWB_ERR_SYSTEM || status == SWB_ERR_NOT_FOUND) return status;
  throw Violation(fmt::format("router {}: {}", name_, swb_last_error(engine_->get())));
}

void Station::drain() {
  constexpr unsigned kEndless = 100'000;
  stirred_ = true;
  for (unsigned turns = 0; turns < kEndless; ++turns) {
    const swb_event event = engine_->nextEvent();
    if (event.status == SWB_ERR_INTERNAL) throw Violation(event.text);
    // A paced install goes on for as long as the descriptor is readable.
    pollfd ready{engine_->fd(), POLLIN, 0};
    if (event.type == SWB_EVENT_NONE && ::poll(&ready, 1, 0) == 0) return;
  }
  throw Violation(fmt::format("the events of router {} never end", name_));
}

void Station::boot(const Words& snapshot) {
  kernel_.reopenSocket();
  engine_.emplace(config_);
  for (const Crossing& crossing : cabling_.crossings()) {
    if (crossing.from != name_) continue;
    auto hop = make<swb_next_hop>();
    hop.link = crossing.link.c_str();
    hop.neighbor = crossing.to.c_str();
    hop.ifindex = crossing.ifindex;
    for (int i = 0; i < 4; ++i) hop.address[i] = static_cast<std::uint8_t>(crossing.gateway.value >> (24 - 8 * i));
    engine_->setNextHop(hop);
  }
  if (!snapshot.empty()) {
    engine_->restore(bytesOf(snapshot));
  } else if (!table_.empty()) {
    engine_->loadTable(bytesOf(table_));
  }
  if (name_.empty()) return;
  reportAllDown();
  if (stage_ != 0) install(stage_);
  drain();
}

std::vector<shim::Key> Station::routes() const { return kernel_.tables().keysOf(kProtocol); }

void Station::emptyKernel() {
  for (const shim::Key key : routes()) kernel_.removeRoutes(key);
}

void Station::load(Words table) {
  engine_->loadTable(bytesOf(table));
  expect(std::move(table));
}

void Station::expect(Words table) {
  table_ = std::move(table);
  stage_ = 0;
  finished_ = false;
  stirred_ = true;
}

bool Station::install(std::uint32_t stage) {
  stage_ = std::max(stage_, stage);
  const swb_status status = checked(swb_install(engine_->get(), stage_));
  reportAllDown();
  drain();
  const swb_counters counters = engine_->counters();
  const bool done = status == SWB_OK && counters.entries_pending == 0 && counters.entries_failed == 0;
  finished_ = done && stage_ == SWB_STAGE_BREAK;
  return done;
}

std::string Station::troubles() {
  const switchback::Message message = engine_->exportRouterStatus();
  const tools::MessageView<switchback::schema::RouterStatus> status(message.bytes());
  return fmt::format("{} pending, in mode {} with flags {}; {}", engine_->counters().entries_pending,
                     config_.repair_mode, config_.flags, status.root().toString().flatten().cStr());
}

void Station::report(const Crossing& crossing, bool down) {
  // The engine must see that for itself.
  if (down && watchesKernel() && crossing.from == name_ && !cabling_.hasCarrier(crossing.first)) return;
  const auto call = down ? swb_repair : swb_revert;
  if (checked(call(engine_->get(), crossing.link.c_str(), crossing.to.c_str())) != SWB_ERR_NOT_FOUND) mayHold_ = true;
}

void Station::reportAllDown() {
  for (const Crossing& crossing : cabling_.crossings()) {
    if (cabling_.broken(crossing)) report(crossing, true);
  }
}

void Station::followCabling() {
  const bool held = std::exchange(mayHold_, false);
  kernel_.delayCarrierEvents(dice_.oneIn(4));
  for (Wire wire = 0; wire < 2 * cabling_.links().size(); ++wire) {
    const std::uint32_t device = Cabling::deviceOf(wire);
    if (cabling_.sender(wire) != name_[0] || kernel_.tables().device(device)->carrier == cabling_.hasCarrier(wire))
      continue;
    kernel_.setCarrier(device, cabling_.hasCarrier(wire));
    mayHold_ = true;
  }
  for (std::size_t i = 0; i < down_.size(); ++i) {
    const Crossing& crossing = cabling_.crossings()[i];
    const bool down = cabling_.broken(crossing);
    if (down != down_[i] || (down && crossing.from == name_)) report(crossing, down);
    down_[i] = down;
  }
  if (mayHold_) {
    now_ += 10 * kMillisecond;
    drain();
  }
  kernel_.delayCarrierEvents(false);
  mayHold_ = mayHold_ || held;
}

void Station::passHoldDown() {
  if (!std::exchange(mayHold_, false)) return;
  now_ += kMillisecond * 2 * kHoldDownMs;
  kernel_.runNeighborTimers();
  drain();
}

void Station::injure() {
  injured_ = true;
  const unsigned way = dice_.below(6);
  if (way == 0) kernel_.setPrivileged(false);
  if (way == 1) kernel_.setReceiveBuffer(dice_.below(3));
  if (way == 2) kernel_.holdReplies(true);
  if (way >= 3) sendError_ = std::array{ENOBUFS, ENOMEM, EINTR}[way - 3];
}

void Station::heal() {
  injured_ = false;
  kernel_.setPrivileged(true);
  kernel_.setReceiveBuffer(kManyReplies);
  kernel_.holdReplies(false);
  sendError_ = 0;
  mayHold_ = true;
  passHoldDown();
  mayHold_ = true;
  if (!watchesKernel()) checked(swb_reconcile(engine_->get()));
  if (stage_ != 0) install(stage_);
}

void Station::vandalise() {
  const std::vector<shim::Key> keys = routes();
  if (keys.empty()) return;
  const shim::Key key = keys[dice_.below(keys.size())];
  dice_.oneIn(2) ? kernel_.removeRoutes(key) : static_cast<void>(kernel_.corruptLabel(key, shim::Label{999'999}));
  if (!watchesKernel()) {
    checked(swb_reconcile(engine_->get()));
  } else if (dice_.oneIn(3)) {
    kernel_.loseNotifications();
  }
  drain();
}

}  // namespace swb::test
