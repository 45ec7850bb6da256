// The time from a notice of failure to the first request of its repair. The mock kernel stands behind the callbacks.
#include <fmt/format.h>

#include <ctime>
#include <deque>
#include <random>

#include "shim/mock/kernel.h"
#include "tests/support/router_table.h"
#include "tools/bench/samples.h"

namespace swb::bench {
namespace {

constexpr std::uint32_t kLsps = 10000;
constexpr int kNotices = 300;

double cpuSeconds(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}
double workerSeconds() { return cpuSeconds(CLOCK_PROCESS_CPUTIME_ID) - cpuSeconds(CLOCK_THREAD_CPUTIME_ID); }

class Host {
 public:
  explicit Host(std::uint32_t mode) : engine_(configOf(mode)) {
    kernel_.listen();
    for (const char* link : {"AB", "AC"}) {
      const auto last = static_cast<std::uint8_t>(link[1]);
      engine_.setNextHop({sizeof(swb_next_hop), link, link + 1, kernel_.addDevice(), {192, 0, 2, last}, {}, 0});
    }
    // So that the order of repair is not that of memory.
    std::vector<test::Row> rows = test::manyBypassed(kLsps);
    std::mt19937 random(4090);
    for (test::Row& row : rows) row.importance = static_cast<float>(random() % kLsps);
    test::loadRows(engine_, rows);
    drain();
  }

  /// A hose routing that takes far longer than the benchmark.
  void startSolving() {
    constexpr std::size_t kRouters = 48;
    std::deque<std::string> names;
    std::vector<swb_node> nodes;
    std::vector<swb_site> sites;
    std::vector<swb_link> links;
    for (std::size_t i = 0; i < kRouters; ++i) {
      nodes.push_back({sizeof(swb_node), names.emplace_back(fmt::format("r{}", i)).c_str(), 0, 0, 0, {}});
      sites.push_back(
          {sizeof(swb_site), nodes[i].name, 1.0 + static_cast<double>(i % 5), 1.0 + static_cast<double>(i % 3)});
    }
    for (std::size_t i = 0; i < 2 * kRouters; ++i) {
      swb_link& link = links.emplace_back(switchback::make<swb_link>());
      link.name = names.emplace_back(fmt::format("l{}", i)).c_str();
      link.a = nodes[i / 2].name;
      link.b = nodes[(i / 2 + (i % 2 == 0 ? 1 : 7)) % kRouters].name;
      link.capacity = 100.0 + static_cast<double>(i * 37 % 200);
    }
    auto changes = switchback::make<swb_changes>();
    std::tie(changes.nodes, changes.node_count) = std::pair(nodes.data(), nodes.size());
    std::tie(changes.links, changes.link_count) = std::pair(links.data(), links.size());
    std::tie(changes.hoses, changes.hose_count) = std::pair(sites.data(), sites.size());
    engine_.update(changes);
    const swb_hose_options hose{
        .size = sizeof hose, .flags = 0, .method = 0, .policy = 0, .max_paths = 4, .gap = 1e-6, .time_limit = 0};
    auto options = switchback::make<swb_plan_options>();
    options.hose = &hose;
    engine_.startPlan(options);
  }

  Samples measure(bool byNotification) {
    constexpr std::uint32_t kDevice = shim::kLoopback + 1;
    Samples samples;
    for (int i = 0; i < kNotices; ++i) {
      if (byNotification) kernel_.setCarrier(kDevice, false);
      const std::uint64_t repairs = engine_.counters().repairs;
      firstSend_.reset();
      const Clock::time_point notice = Clock::now();
      if (byNotification) {
        engine_.nextEvent();
      } else {
        engine_.repair("AB");
      }
      if (!firstSend_ || engine_.counters().repairs == repairs) throw std::runtime_error("nothing was repaired");
      samples.add(std::chrono::duration<double>(*firstSend_ - notice).count());
      kernel_.setCarrier(kDevice, true);
      engine_.revert("AB");
      drain();
    }
    return samples;
  }

 private:
  static Host& of(void* context) { return *static_cast<Host*>(context); }

  swb_config configOf(std::uint32_t mode) {
    auto config = switchback::make<swb_config>();
    test::configureA(config, mode);
    config.context = this;
    config.netlink_send = [](void* context, const void* data, std::size_t bytes) {
      if (!of(context).firstSend_) of(context).firstSend_ = Clock::now();
      return of(context).kernel_.send(data, bytes);
    };
    config.netlink_receive = [](void* context, void* buffer, std::size_t capacity) {
      return of(context).kernel_.receive(buffer, capacity);
    };
    config.netlink_notification = [](void* context, void* buffer, std::size_t capacity) {
      return of(context).kernel_.receiveNotification(buffer, capacity);
    };
    return config;
  }

  void drain() {
    for (std::uint32_t type = ~0U; type != SWB_EVENT_NONE;) {
      const swb_event event = engine_.nextEvent();
      type = event.type;
      if (type == SWB_EVENT_PLAN) throw std::runtime_error(fmt::format("the worker finished too soon: {}", event.text));
    }
  }

  shim::MockKernel kernel_;
  std::optional<Clock::time_point> firstSend_;
  switchback::Engine engine_;
};

void run() {
  fmt::print("From a notice to the first send: microseconds on this machine, with {} LSPs, of {} notices\n", kLsps,
             kNotices);
  fmt::print("{:<10}{:<16}{:<9}{:>8}{:>8}{:>8}{:>14}\n", "Mode", "Notice", "Worker", "Median", "90%", "99%",
             "Worker's CPUs");
  for (const std::uint32_t mode : {SWB_REPAIR_BATCH, SWB_REPAIR_TWO_STAGE, SWB_REPAIR_GATE}) {
    Host host(mode);
    for (const bool solving : {false, true}) {
      if (solving) host.startSolving();
      for (const bool byNotification : {false, true}) {
        Samples samples;
        const double before = workerSeconds();
        const double seconds = secondsOf([&] { samples = host.measure(byNotification); });
        fmt::print("{:<10}{:<16}{:<9}{:>8.2f}{:>8.2f}{:>8.2f}{:>14.1f}\n", test::kModeNames[mode],
                   byNotification ? "notification" : "swb_repair", solving ? "solving" : "idle", 1e6 * samples.median(),
                   1e6 * samples.percentile(90), 1e6 * samples.percentile(99),
                   std::max(0.0, (workerSeconds() - before) / seconds));
        std::fflush(stdout);
      }
    }
  }
}

}  // namespace
}  // namespace swb::bench

int main() {
  try {
    swb::bench::run();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "notice benchmark: %s\n", error.what());
    return 1;
  }
}
