// The library's messages and snapshots. The first byte of an input chooses the options.
#include <boost/crc.hpp>

#include "tests/fuzz/targets.h"
#include "tests/plugin/square.h"
#include "tools/formats/message.h"

namespace swb::test {
namespace {

constexpr std::array kChoices{0U, 2U + 8, 4U + 16, 5U, 32U, 32U + 64 + 8, 128U};

std::string withChoice(unsigned choice, switchback::Bytes message) {
  return static_cast<char>(choice) + textOf(message);
}

switchback::Engine plannedWith(unsigned choice) {
  const QuickOptions options(choice);
  switchback::Engine engine = planSquare(options.plan);
  const std::array<swb_site, 2> sites{{{sizeof(swb_site), "A", 1, 2}, {sizeof(swb_site), "C", 2, 1}}};
  if (options.plan.hose != nullptr) engine.admit(swb_vpn{sizeof(swb_vpn), "v", sites.data(), sites.size(), 0});
  return engine;
}

/// All that an engine has adopted must come back from its snapshot.
void checkSnapshot(switchback::Engine& engine) {
  const switchback::Message snapshot = engine.exportSnapshot();
  switchback::Engine other = smallEngine();
  if (swb_restore(other.get(), snapshot.bytes().data(), snapshot.bytes().size()) == SWB_ERR_INVALID)
    throw std::logic_error(swb_last_error(other.get()));
}

bool takeUpdate(std::string_view input) {
  const QuickOptions options(takeByte(input));
  switchback::Engine engine = smallEngine();
  return accepted([&] {
    engine.update(bytesOf(alignedCopy(input)));
    engine.plan(options.plan);
    engine.exportPlan();
    engine.exportNetwork();
    checkSnapshot(engine);
  });
}

Inputs updateSeeds() {
  Inputs seeds;
  for (const unsigned choice : kChoices) seeds.push_back(withChoice(choice, bytesOf(squareNetwork())));
  // These have LANs, groups, classes and periods.
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    switchback::Engine engine = smallEngine();
    History(seed, History::Kind::any).next()(engine);
    capnp::MallocMessageBuilder update;
    update.initRoot<switchback::schema::Update>().setSet(
        tools::MessageView<switchback::schema::Network>(engine.exportNetwork().bytes()).root());
    seeds.push_back(withChoice(seed % 2 == 0 ? 128 : 8, tools::bytesOf(capnp::messageToFlatArray(update))));
  }
  return seeds;
}

bool reviewPlan(std::string_view input) {
  const QuickOptions options(takeByte(input));
  static const Words kNetwork = squareNetwork();
  switchback::Engine engine = smallEngine();
  engine.update(bytesOf(kNetwork));
  bool valid = false;
  accepted([&] {
    const Words plan = alignedCopy(input);
    valid = engine.verify(options.plan, bytesOf(plan)).violation == nullptr;
    engine.exportLoads(options.plan, bytesOf(plan));
  });
  return valid;
}

Inputs planSeeds() {
  Inputs seeds;
  for (const unsigned choice : kChoices) seeds.push_back(withChoice(choice, plannedWith(choice).exportPlan().bytes()));
  return seeds;
}

bool installTable(std::string_view input) {
  const unsigned choice = takeByte(input);
  SquareRouter router('A', choice % 2 != 0);
  router.config.repair_mode = choice / 2 % 3;
  switchback::Engine& engine = router.start();
  return accepted([&] {
    engine.loadTable(bytesOf(alignedCopy(input)));
    if (router.config.rsvp != nullptr) engine.rsvpRun(0);
    engine.repair("AB");
    swb_repair(engine.get(), "BC", "C");
    engine.exportRouterStatus();
    engine.revert("AB");
    engine.reconcile();
  });
}

Inputs tableSeeds() {
  Inputs seeds;
  for (const unsigned choice : kChoices)
    seeds.push_back(withChoice(2 * (choice % 3), plannedWith(choice).exportTable("A").bytes()));
  for (const unsigned choice : {0, 2})
    seeds.push_back(withChoice(1, plannedWith(choice).exportSignalledTable("A").bytes()));
  return seeds;
}

bool restoreSnapshot(std::string_view input) {
  const bool sealed = takeByte(input) != 0xFF;
  Words words = alignedCopy(input);
  if (sealed && words.size() >= 3) {
    words[2] = 8 * words.size();
    boost::crc_32_type crc;
    crc.process_bytes(bytesOf(words).data() + 12, 8 * words.size() - 12);
    words[1] = words[1] >> 32 << 32 | crc.checksum();
  }
  switchback::Engine engine = smallEngine();
  if (!accepted([&] { engine.restore(bytesOf(words)); })) return false;
  checkSnapshot(engine);
  accepted([&] { engine.exportNetwork(), engine.exportPlan(), engine.exportTable("A"); });
  accepted([&] { engine.removeLsp("x"); });
  accepted([&] { engine.removeVpn("v"); });
  accepted([&] { engine.plan(QuickOptions(0).plan); });
  return true;
}

Inputs snapshotSeeds() {
  Inputs seeds;
  for (const unsigned choice : kChoices) seeds.push_back(withChoice(0, plannedWith(choice).exportSnapshot().bytes()));
  return seeds;
}

}  // namespace

std::vector<FuzzTarget> messageTargets() {
  return {{"update", takeUpdate, updateSeeds},
          {"plan", reviewPlan, planSeeds},
          {"table", installTable, tableSeeds},
          {"snapshot", restoreSnapshot, snapshotSeeds}};
}

}  // namespace swb::test
