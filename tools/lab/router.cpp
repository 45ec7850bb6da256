#include "tools/lab/router.h"

#include <fmt/core.h>
#include <switchback/switchback.capnp.h>

#include <algorithm>
#include <cstring>
#include <random>
#include <stdexcept>
#include <utility>

#include "tools/formats/message.h"

namespace swb::tools {
namespace {

constexpr uint8_t kProtocol = 200;
/// The lab's VPN label and the one that Linux cannot install come after it.
constexpr uint32_t kEndOfLabels = 1'048'574;

void store(shim::Ipv4 address, std::span<uint8_t, 4> bytes) {
  for (int i = 0; i < 4; ++i) bytes[i] = static_cast<uint8_t>(address.value >> (24 - 8 * i));
}

std::vector<uint64_t> wordsOf(switchback::Bytes message) {
  std::vector<uint64_t> words(message.size() / sizeof(uint64_t));
  std::memcpy(words.data(), message.data(), message.size());
  return words;
}

// RSVP gets the longer of the runs on either side of the router's block.
void divideLabels(const std::string& name, const NetworkModel::Node& node, swb_config& config, swb_rsvp_config& rsvp) {
  config.first_label = node.labelCount == 0 ? Router::kFirstLabel : node.firstLabel;
  config.label_count = node.labelCount == 0 ? Router::kLabelCount : node.labelCount;
  const uint32_t end = std::min(config.first_label + config.label_count, kEndOfLabels);
  const uint32_t below = config.first_label - Router::kFirstLabel;
  rsvp.label_count = std::max(below, kEndOfLabels - end);
  rsvp.first_label = rsvp.label_count == below ? Router::kFirstLabel : end;
  if (rsvp.label_count == 0) {
    throw std::invalid_argument(fmt::format("the block of router \"{}\" leaves no label for RSVP", name));
  }
}

}  // namespace

Router::Router(std::string name, const NetworkModel::Node& node, const Signalling* signalling)
    : name_(std::move(name)), accessDevice_(kernel_.addDevice()), id_(node.address) {
  config_.flags = SWB_CONFIG_NO_WORKER | SWB_CONFIG_STAGED_INSTALL;
  config_.router = name_.c_str();
  config_.route_protocol = kProtocol;
  config_.context = &kernel_;
  config_.netlink_send = shim::MockKernel::sendCallback;
  config_.netlink_receive = shim::MockKernel::receiveCallback;
  if (signalling != nullptr) {
    config_.rsvp = &rsvp_;
    divideLabels(name_, node, config_, rsvp_);
    store(id_, rsvp_.router_id);
    if (node.explicitNull) rsvp_.flags |= SWB_RSVP_EXPLICIT_NULL;
    if (!signalling->reducesRefresh) rsvp_.flags |= SWB_RSVP_NO_REFRESH_REDUCTION;
    rsvp_.refresh_ms = static_cast<uint32_t>(signalling->refresh.count());
    rsvp_.hello_ms = static_cast<uint32_t>(signalling->hello.count());
    // Of the size of the time of day in milliseconds.
    rsvp_.seed = std::mt19937_64(signalling->seed << 32 ^ id_.value)() >> 23;
    rsvp_.context = &outbox_;
    rsvp_.send = [](void* outbox, const swb_packet* packet) {
      const auto* bytes = static_cast<const uint8_t*>(packet->data);
      const uint8_t* hop = packet->next_hop;
      static_cast<std::vector<Outgoing>*>(outbox)->push_back(
          {{bytes, bytes + packet->bytes},
           packet->ifindex,
           shim::Ipv4::of(hop[0], hop[1], hop[2], hop[3]),
           (packet->flags & SWB_PACKET_LABELLED) != 0 ? std::optional(shim::Label{packet->label}) : std::nullopt});
    };
    kernel_.observeRoutes([this](shim::Key key) { changedRoutes_.push_back(key); });
  }
  engine_.emplace(config_);
}

switchback::Engine& Router::engine() {
  if (!engine_) throw std::logic_error(fmt::format("router {} is halted", name_));
  return *engine_;
}

// Drains the events afterwards, as a host's loop does. The mock kernel answers at once, so none comes later.
template <class Call>
void Router::call(Call&& action) {
  try {
    stirred_ = true;
    action();
    for (swb_event event = engine().nextEvent(); event.type != SWB_EVENT_NONE; event = engine().nextEvent()) {
      stirred_ = true;
      events_[event.type].emplace(event.name);
      if (event.type == SWB_EVENT_ENTRY_FAILED) {
        throw std::runtime_error(fmt::format("router {}: entry {}: {}", name_, event.name, event.text));
      }
    }
  } catch (const switchback::Error& error) {
    throw std::runtime_error(fmt::format("router {}: {}", name_, error.what()));
  }
}

void Router::setNextHop(const NextHop& hop) {
  bind(hop);
  nextHops_.push_back(hop);
}

void Router::bind(const NextHop& hop) {
  auto nextHop = switchback::make<swb_next_hop>();
  nextHop.link = hop.link.c_str();
  nextHop.neighbor = hop.neighbor.c_str();
  nextHop.ifindex = hop.ifindex;
  store(hop.address, nextHop.address);
  store(hop.localAddress, nextHop.local_address);
  nextHop.bandwidth = hop.capacity;
  call([&] { engine().setNextHop(nextHop); });
}

void Router::loadTable(switchback::Bytes table) {
  call([&] { engine().loadTable(table); });
  if (config_.rsvp != nullptr) table_ = wordsOf(table);
  watched_.clear();
  siteLabels_.clear();
  const MessageView<switchback::schema::RouterTable> message(table);
  for (const auto entry : message.root().getEntries()) {
    if (entry.hasSite()) {
      const auto designed = entry.getDesigned();
      siteLabels_[{entry.getSite(), entry.hasDesigned() ? designed.getVpn() : entry.getVpn(), entry.hasDesigned(),
                   designed.getClass(), designed.getPeriod()}] = shim::Label{entry.getInLabel()};
    }
    for (const auto watch : entry.getWatches()) watched_.emplace(view(watch.getLink()), view(watch.getNeighbor()));
  }
}

void Router::install(uint32_t stage) {
  call([&] { engine().install(stage); });
}

void Router::repair(const std::string& link, const Router& neighbor) {
  call([&] { engine().repair(link.c_str(), neighbor.name().c_str()); });
}

void Router::revert(const std::string& link, const Router& neighbor) {
  call([&] { engine().revert(link.c_str(), neighbor.name().c_str()); });
}

void Router::setNetwork(switchback::Bytes update) {
  call([&] { engine().update(update); });
  network_ = wordsOf(update);
}

void Router::receiveRsvp(Time now, uint32_t ifindex, std::span<const uint8_t> packet) {
  engine().rsvpReceive(now.count(), ifindex, std::as_bytes(packet));
}

Time Router::runRsvp(Time now) {
  if (!engine_) return Time::max();
  uint64_t deadline = 0;
  call([&] {
    deadline = engine().rsvpRun(now.count());
    stirred_ = false;
  });
  return deadline > INT64_MAX ? Time::max() : Time(deadline);
}

void Router::halt() {
  malformedBefore_ = malformed();
  engine_.reset();
  stirred_ = false;
  for (const shim::Key key : kernel_.tables().keysOf(kProtocol)) kernel_.removeRoutes(key);
}

void Router::boot(Time now) {
  rsvp_.seed += 1 + now / std::chrono::milliseconds(1);
  kernel_.reopenSocket();
  engine_.emplace(config_);
  for (const NextHop& hop : nextHops_) bind(hop);
  call([&] {
    engine().update(std::as_bytes(std::span(network_)));
    engine().loadTable(std::as_bytes(std::span(table_)));
    engine().install(SWB_STAGE_BREAK);
  });
}

Router::Doubts Router::doubts() {
  const switchback::Message message = engine().exportRouterStatus();
  const MessageView<switchback::schema::RouterStatus> status(message.bytes());
  Doubts doubts;
  for (const auto failure : status.root().getFailures()) {
    if (failure.hasLsp()) doubts[failure.getLsp()] = view(failure.getCause());
  }
  return doubts;
}

Router::Holdings Router::holdings() {
  const switchback::Message message = sessions();
  const MessageView<switchback::schema::Sessions> all(message.bytes());
  return {all.root().getSessions().size(), all.root().getLabels(), all.root().getReserved(),
          kernel_.tables().keysOf(kProtocol).size()};
}

uint64_t Router::malformed() {
  const switchback::Message message = sessions();
  return malformedBefore_ + MessageView<switchback::schema::Sessions>(message.bytes()).root().getMalformed();
}

}  // namespace swb::tools
