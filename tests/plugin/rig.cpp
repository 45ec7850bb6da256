#include "tests/plugin/rig.h"

#include <cstdlib>
#include <set>

namespace swb::test {
namespace {

Rig& rigOf(void* context) { return *static_cast<Rig*>(context); }

template <class Call>
std::ptrdiff_t inKernel(Rig& rig, const Call& call) {
  if (rig.onKernel) rig.onKernel(true);
  const std::ptrdiff_t result = call(rig.kernel);
  if (rig.onKernel) rig.onKernel(false);
  return result;
}

}  // namespace

Rig::Rig() {
  config.context = this;
  config.flags = SWB_CONFIG_NO_WORKER;
  config.allocate = [](void* context, std::size_t bytes) -> void* {
    Rig& rig = rigOf(context);
    if (rig.onAllocate) rig.onAllocate();
    if (rig.allowed == 0) return nullptr;
    --rig.allowed;
    ++rig.allocations;
    rig.bytesInUse += bytes;
    return std::malloc(bytes);
  };
  config.release = [](void* context, void* block, std::size_t bytes) {
    rigOf(context).bytesInUse -= bytes;
    std::free(block);
  };
  config.log = [](void* context, std::int32_t level, const char* text) {
    if (level <= SWB_LOG_WARNING) rigOf(context).log.emplace_back(text);
    if (rigOf(context).onLog) rigOf(context).onLog();
  };
  config.netlink_send = [](void* context, const void* data, std::size_t bytes) {
    return inKernel(rigOf(context), [&](shim::MockKernel& mock) { return mock.send(data, bytes); });
  };
  config.netlink_receive = [](void* context, void* buffer, std::size_t capacity) {
    return inKernel(rigOf(context), [&](shim::MockKernel& mock) { return mock.receive(buffer, capacity); });
  };
}

Rig::~Rig() {
  engine.reset();
  EXPECT_EQ(bytesInUse, 0U);
}

switchback::Engine& Rig::start() {
  engine.reset();
  kernel.reopenSocket();
  return engine.emplace(config);
}

switchback::Engine& Rig::startAsA(const Names& links) {
  config.router = "A";
  start();
  for (const std::string& link : links) bind(link);
  return *engine;
}

void Rig::bind(const std::string& link, const std::string& neighbor) {
  if (std::ranges::count(devices_, link) == 0) {
    kernel.addDevice();
    devices_.push_back(link);
  }
  const auto ifindex = static_cast<std::uint32_t>(std::ranges::find(devices_, link) - devices_.begin());
  const char* next = keep(neighbor.empty() ? link.substr(1, 1) : neighbor);
  engine->setNextHop(
      {sizeof(swb_next_hop), link.c_str(), next, ifindex, {192, 0, 2, static_cast<std::uint8_t>(next[0])}, {}, 0});
}

swb_changes Rig::network(const Names& links, const std::vector<swb_lsp>& lsps, double capacity) {
  auto& linkList = links_.emplace_back();
  auto& nodeList = nodes_.emplace_back();
  std::set<std::string> ends;
  for (const std::string& name : links) {
    swb_link& link = linkList.emplace_back(make<swb_link>());
    link.name = keep(name);
    link.a = keep(*ends.insert(name.substr(0, 1)).first);
    link.b = keep(*ends.insert(name.substr(1, 1)).first);
    link.capacity = capacity;
  }
  for (const std::string& name : ends) {
    nodeList.push_back({sizeof(swb_node), keep(name), name == "Z" ? unsigned{SWB_NODE_PSEUDONODE} : 0U, 0, 0, {}});
  }
  auto changes = make<swb_changes>();
  changes.nodes = nodeList.data();
  changes.node_count = nodeList.size();
  changes.links = linkList.data();
  changes.link_count = linkList.size();
  changes.lsps = lsps_.emplace_back(lsps).data();
  changes.lsp_count = lsps.size();
  return changes;
}

swb_changes Rig::withoutLink(const char* link) {
  auto changes = make<swb_changes>();
  changes.remove_links = lists_.emplace_back(1, link).data();
  changes.remove_link_count = 1;
  return changes;
}

swb_lsp Rig::lsp(const std::string& name, const std::string& ends, double bandwidth, const Names& path) {
  auto& list = lists_.emplace_back();
  for (const std::string& link : path) list.push_back(keep(link));
  auto result = make<swb_lsp>();
  result.name = keep(name);
  result.from = keep(ends.substr(0, 1));
  result.to = keep(ends.substr(1));
  result.bandwidth = bandwidth;
  result.path = list.data();
  result.path_count = list.size();
  return result;
}

swb_vpn Rig::vpn(const std::string& name, const std::string& routers, double rate, std::uint32_t flags) {
  auto& sites = sites_.emplace_back();
  for (const char router : routers) sites.push_back({sizeof(swb_site), keep({router}), rate, rate});
  return {sizeof(swb_vpn), keep(name), sites.data(), sites.size(), flags};
}

swb_plan_options Rig::withHose(std::uint32_t policy) {
  hose.policy = policy;
  auto options = make<swb_plan_options>();
  options.hose = &hose;
  return options;
}

Names Rig::drain(std::uint32_t type) {
  Names events;
  for (swb_event event = engine->nextEvent(); event.type != SWB_EVENT_NONE; event = engine->nextEvent()) {
    if (event.type == type) events.push_back(std::string(event.name) + ": " + event.text);
  }
  return events;
}

std::string Rig::exitOf(std::uint32_t label) const {
  const shim::Forwarded result = kernel.forward({.labels = {{shim::Label{label}}}}, shim::kLoopback + 1);
  return result.fate == shim::Fate::Sent ? devices_[result.ifindex] : "";
}

std::string Rig::planBytes() {
  const switchback::Message plan = engine->exportPlan();
  return {reinterpret_cast<const char*>(plan.bytes().data()), plan.bytes().size()};
}

}  // namespace swb::test
