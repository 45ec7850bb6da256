// Repair and installation on the real kernel. It runs in the guest of tools/vm-test, so every time is emulated.
#include <fmt/format.h>
#include <pthread.h>

#include <atomic>
#include <fstream>
#include <thread>

#include "tests/guest/plr.h"
#include "tools/bench/samples.h"

namespace swb::bench {
namespace {

using namespace std::chrono_literals;
using guest::Plr;
using Rows = std::vector<test::Row>;

constexpr int kRepairs = 15;
constexpr int kCuts = 7;
constexpr int kInstalls = 5;
constexpr auto kPacketInterval = 1ms;
constexpr std::uint32_t kMostLsps = 10000;

void require(bool condition, const char* what) {
  if (!condition) throw std::runtime_error(what);
}

void rest(Plr& plr, Clock::duration time) {
  for (const auto end = Clock::now() + time; Clock::now() < end; std::this_thread::sleep_for(5ms)) plr.drain();
}

/// The first and the last LSP stand for all; the loss is counted on all of them.
void requireOn(const Plr& plr, const Rows& rows, bool backup) {
  for (const test::Row& row : {rows.front(), rows.back()}) {
    plr.source.send(Plr::datagramFor(row), plr.feed.a.mac);
    const test::Way way = plr.wayOf(plr.sink.receive(1s).value_or(guest::Captured{}));
    require(way == (backup ? row.backup : row.primary), "an LSP takes the wrong way");
  }
}

/// From the host's report until the kernel has confirmed the last change, on an idle router.
double repairSeconds(Plr& plr, const Rows& rows) {
  Samples samples;
  for (int i = 0; i < kRepairs; ++i) {
    rest(plr, 20ms);
    samples.time([&] { plr.engine->repair("AB"); });
    require(plr.engine->counters().entries_pending == 0, "the repair is not finished");
    requireOn(plr, rows, true);
    plr.engine->revert("AB");
    requireOn(plr, rows, false);
  }
  return samples.median();
}

/// Sends at a steady rate, spread evenly over the LSPs, and ahead of all other work in the guest.
std::size_t sendUntil(const std::atomic<bool>& stop, const Plr& plr, const Rows& rows) {
  const sched_param urgent{1};
  pthread_setschedparam(pthread_self(), SCHED_FIFO, &urgent);
  constexpr std::size_t kStride = 6181;  // prime to each number of LSPs
  std::size_t sent = 0;
  for (auto next = Clock::now(); !stop; std::this_thread::sleep_until(next += kPacketInterval)) {
    plr.source.send(Plr::datagramFor(rows[sent++ * kStride % rows.size()]), plr.feed.a.mac);
  }
  return sent;
}

/// The link loses its carrier, and the engine finds that out for itself.
double packetsLost(Plr& plr, const Rows& rows) {
  Samples samples;
  for (int i = 0; i < kCuts; ++i) {
    std::atomic<bool> stop = false;
    std::size_t sent = 0;
    std::thread sender([&] { sent = sendUntil(stop, plr, rows); });
    rest(plr, 20ms);
    guest::Network::cut(*plr.links["AB"]);
    const bool repaired = plr.await("AB down");
    rest(plr, 20ms);
    stop = true;
    sender.join();
    std::size_t arrived = 0;
    while (const auto captured = plr.sink.receive(10ms)) arrived += plr.wayOf(*captured).link.empty() ? 0 : 1;
    samples.add(static_cast<double>(sent - arrived));
    plr.network.mend(*plr.links["AB"]);
    require(repaired && plr.await("AB up"), "the engine missed the link's change");
  }
  return samples.median();
}

void benchmarkRepair() {
  fmt::print("Repair: medians of {} reports by the host, and of {} carrier losses under {} packets a second\n",
             kRepairs, kCuts, 1s / kPacketInterval);
  fmt::print("{:>6}  {:<9}{:>12}{:>20}{:>14}\n", "LSPs", "Mode", "Emulated ms", "Faster than batch", "Packets lost");
  for (const std::uint32_t count : {10U, 1000U, kMostLsps}) {
    const Rows rows = test::manyBypassed(count);
    double batch = 0;
    for (const std::uint32_t mode : {SWB_REPAIR_BATCH, SWB_REPAIR_TWO_STAGE, SWB_REPAIR_GATE}) {
      Plr plr(mode);
      plr.start();
      test::loadRows(*plr.engine, rows);
      rest(plr, 300ms);  // the last namespace is still being torn down
      const double seconds = repairSeconds(plr, rows);
      if (mode == SWB_REPAIR_BATCH) batch = seconds;
      fmt::print("{:>6}  {:<9}{:>12.2f}{:>20.2f}{:>14}\n", count, test::kModeNames[mode], 1e3 * seconds,
                 batch / seconds, packetsLost(plr, rows));
      std::fflush(stdout);
    }
  }
}

/// Less the time that `ip` takes to start.
double ipBatchSeconds(Plr& plr, const Rows& rows) {
  {
    std::ofstream file("/tmp/routes");
    for (const test::Row& row : rows) {
      file << fmt::format("route add {} as {} via inet {} dev AB proto 200\n", row.label, row.primary.labels[0],
                          guest::toText(plr.links["AB"]->b.address));
    }
  }
  const double start = secondsOf([&] { plr.router.ip("-M -batch /dev/null"); });
  return secondsOf([&] { plr.router.ip("-M -batch /tmp/routes"); }) - start;
}

void benchmarkInstall() {
  const Rows rows = test::manyBypassed(kMostLsps);
  const auto table = test::tableOf(rows);
  Plr plr(SWB_REPAIR_BATCH);
  const auto clear = [&] {
    requireOn(plr, rows, false);
    plr.start();
    test::loadRows(*plr.engine, {});
    plr.drain();
    plr.engine.reset();
  };
  Samples peer;
  std::array<Samples, test::kModeNames.size()> ours;
  for (int i = 0; i < kInstalls; ++i) {
    peer.add(ipBatchSeconds(plr, rows));
    clear();
    for (std::uint32_t mode = 0; mode < ours.size(); ++mode) {
      plr.config.repair_mode = mode;
      plr.start();
      ours[mode].time([&] {
        test::load(*plr.engine, table);
        plr.drain();
      });
      require(plr.engine->counters().entries_installed >= rows.size(), "the install is not finished");
      clear();
    }
  }
  fmt::print("\nInstalling {} LSPs: medians of {}, taken in turn\n", rows.size(), kInstalls);
  fmt::print("{:<10}{:>12}{:>22}\n", "By", "Emulated ms", "Of ip -batch's time");
  fmt::print("{:<10}{:>12.0f}\n", "ip -batch", 1e3 * peer.median());
  for (std::size_t mode = 0; mode < ours.size(); ++mode) {
    fmt::print("{:<10}{:>12.0f}{:>22.2f}\n", test::kModeNames[mode], 1e3 * ours[mode].median(),
               ours[mode].median() / peer.median());
  }
}

}  // namespace
}  // namespace swb::bench

int main() {
  try {
    swb::bench::benchmarkRepair();
    swb::bench::benchmarkInstall();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "repair benchmark: %s\n", error.what());
    return 1;
  }
}
