// A router restarts, repairs and reconciles, while the input damages what its kernel says. Starting from true replies
// keeps their sequence numbers, without which none would be read far.
#include <cerrno>
#include <map>

#include "tests/fuzz/targets.h"
#include "tests/plugin/square.h"

namespace swb::test {
namespace {

class Damage {
 public:
  /// Each change is a datagram's number, a kind, an offset of two bytes, and a value.
  explicit Damage(std::string_view input) {
    while (!input.empty()) {
      const unsigned datagram = takeByte(input);
      Change change{takeByte(input) % 8};
      change.offset = takeByte(input);
      change.offset |= takeByte(input) << 8;
      change.value = takeByte(input);
      if (change.kind == kOverwrite) change.bytes = input.substr(0, change.value);
      input.remove_prefix(change.bytes.size());
      changes_.emplace(datagram, change);
    }
  }

  std::ptrdiff_t operator()(std::span<std::uint8_t> buffer, std::ptrdiff_t bytes) {
    if (bytes <= 0) return bytes;
    std::size_t size = std::min<std::size_t>(bytes, buffer.size());
    for (auto [at, end] = changes_.equal_range(seen_++); at != end && size != 0; ++at) {
      const auto& [kind, offset, value, text] = at->second;
      const std::size_t place = offset % size;
      if (kind == kFail) return -std::array{EAGAIN, EINTR, ENOBUFS, ENOMEM}[value % 4];
      if (kind == kCut) size = place;
      if (kind > kOverwrite) buffer[place] = static_cast<std::uint8_t>(value);
      if (kind != kOverwrite) continue;
      const std::size_t count = std::min(text.size(), buffer.size() - place);
      std::ranges::copy(text.substr(0, count), buffer.begin() + static_cast<std::ptrdiff_t>(place));
      size = std::max(size, place + count);
    }
    return static_cast<std::ptrdiff_t>(size);
  }

 private:
  static constexpr unsigned kFail = 0;
  static constexpr unsigned kCut = 1;
  static constexpr unsigned kOverwrite = 2;
  struct Change {
    unsigned kind;
    unsigned offset = 0;
    unsigned value = 0;
    std::string_view bytes{};
  };

  std::multimap<unsigned, Change> changes_;
  unsigned seen_ = 0;
};

/// Returns whether all is installed.
bool workFor(SquareRouter& router, std::uint64_t seconds) {
  router.now += seconds * 1'000'000'000;
  for (int events = 0; router.engine->nextEvent().type != SWB_EVENT_NONE; ++events) {
    if (events == 10'000) throw std::logic_error("the events never end");
  }
  const swb_counters counters = router.engine->counters();
  return counters.entries_installed != 0 && counters.entries_failed + counters.entries_pending == 0;
}

bool hearKernel(std::string_view input) {
  static const Words kTable = wordsOf(planSquare(QuickOptions(32).plan).exportTable("A").bytes());
  SquareRouter router('A', false);
  const unsigned choice = takeByte(input);
  router.config.repair_mode = choice % 3;
  if (choice / 3 % 2 != 0) router.start().loadTable(bytesOf(kTable));
  router.onDatagram = Damage(input);
  switchback::Engine& engine = router.start();
  accepted([&] { engine.loadTable(bytesOf(kTable)); });
  workFor(router, 0);
  router.kernel.setCarrier(2, false);
  workFor(router, 1);
  router.kernel.corruptLabel(shim::Key::ofLabel(shim::Label{16}), shim::Label{999});
  router.kernel.setCarrier(2, true);
  workFor(router, 1);
  accepted([&] { engine.reconcile(); });
  engine.exportRouterStatus();
  return workFor(router, 1);
}

Inputs netlinkSeeds() {
  Inputs seeds;
  for (char choice = 0; choice < 6; ++choice) seeds.push_back({choice, static_cast<char>(255), 3, 0, 0, 0});
  return seeds;
}

}  // namespace

FuzzTarget netlinkTarget() { return {"netlink", hearKernel, netlinkSeeds}; }

}  // namespace swb::test
