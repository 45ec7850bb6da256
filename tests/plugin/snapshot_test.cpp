#include <capnp/serialize.h>
#include <stored/snapshot.capnp.h>

#include <cstring>
#include <fstream>
#include <set>
#include <sstream>

#include "tests/plugin/history.h"
#include "tests/plugin/rig.h"
#include "tests/support/malloc_counter.h"
#include "tests/support/shared_files.h"

namespace swb::test {
namespace {

namespace schema = switchback::schema;
using testing::HasSubstr;
using Kind = History::Kind;

constexpr std::size_t kHeaderWords = 3;

/// SWITCHBACK_SNAPSHOT_ROUNDS multiplies the seeds and the flips, for a long run.
unsigned rounds() {
  const char* text = std::getenv("SWITCHBACK_SNAPSHOT_ROUNDS");
  return text == nullptr ? 1 : static_cast<unsigned>(std::stoul(text));
}

Words snapshotOf(switchback::Engine& engine) { return wordsOf(engine.exportSnapshot().bytes()); }

/// CRC-32 bit by bit, as docs/snapshots.md places it.
void seal(Words& words) {
  words[2] = 8 * words.size();
  std::uint32_t crc = UINT32_MAX;
  for (const std::byte byte : bytesOf(words).subspan(12)) {
    crc ^= static_cast<std::uint32_t>(byte);
    for (int bit = 0; bit < 8; ++bit) crc = crc >> 1 ^ (0xEDB88320 & -(crc & 1));
  }
  words[1] = (words[1] >> 32 << 32) | ~crc;
}

capnp::FlatArrayMessageReader readerOf(switchback::Bytes bytes) {
  return capnp::FlatArrayMessageReader({reinterpret_cast<const capnp::word*>(bytes.data()), bytes.size() / 8});
}

/// With a right checksum.
Words edited(const Words& snapshot, const std::function<void(stored::Plan::Builder)>& edit) {
  capnp::MallocMessageBuilder builder;
  builder.setRoot(readerOf(bytesOf(snapshot).subspan(8 * kHeaderWords)).getRoot<stored::Snapshot>());
  edit(builder.getRoot<stored::Snapshot>().getPlan());
  const auto flat = capnp::messageToFlatArray(builder);
  Words words = wordsOf(std::as_bytes(std::span(flat.begin(), flat.size())));
  words.insert(words.begin(), snapshot.begin(), snapshot.begin() + kHeaderWords);
  seal(words);
  return words;
}

std::string contentsOf(const std::filesystem::path& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

void listAction(std::ostream& out, const char* role, schema::Action::Reader action) {
  out << ' ' << role << ' ' << action.getLink().cStr() << '>' << action.getNeighbor().cStr();
  for (const std::uint32_t label : action.getLabels()) out << '/' << label;
}

void listTable(std::ostream& out, switchback::Engine& engine, const char* router) {
  swb_message* made = nullptr;
  if (swb_export_table(engine.get(), router, &made) != SWB_OK) return;
  const switchback::Message message(made);
  auto reader = readerOf(message.bytes());
  std::set<std::string> keys;
  for (const auto entry : reader.getRoot<schema::RouterTable>().getEntries()) {
    const std::string key = entry.hasPrefix() ? entry.getPrefix().cStr() : std::to_string(entry.getInLabel());
    EXPECT_TRUE(keys.insert(key).second) << router << " has two entries for " << key;
    out << router << ' ' << key;
    if (entry.hasPrimary()) listAction(out, "to", entry.getPrimary());
    if (entry.hasBackup()) listAction(out, "or", entry.getBackup());
    for (const auto watch : entry.getWatches()) listAction(out, watch.getLink().cStr(), watch.getBackup());
    for (const auto branch : entry.getBranches()) out << ' ' << branch.getWeight() << 'x' << branch.getLabel();
    out << '\n';
  }
}

/// What a later version must still make of a snapshot, in words that do not depend on its messages.
std::string listing(switchback::Engine& engine) {
  std::ostringstream out;
  const switchback::Message message = engine.exportPlan();
  auto reader = readerOf(message.bytes());
  const auto plan = reader.getRoot<schema::Plan>();
  out << "revenue " << plan.getRevenue() << " theta " << plan.getHose().getTheta() << " cost "
      << plan.getDesign().getCost() << " trees " << plan.getDesign().getTrees().size() << " unplaced "
      << plan.getDesign().getUnplaced().size() << " skipped " << plan.getSkippedLinks().size() << '\n';
  for (const auto lsp : plan.getLsps()) {
    const swb_lsp_status status = engine.lsp(lsp.getName().cStr());
    out << lsp.getName().cStr() << " state " << status.state << " label " << status.binding_label << " rate "
        << status.bandwidth << " routes " << lsp.getRoutes().size() << '\n';
  }
  for (const auto vpn : plan.getVpns())
    out << vpn.getName().cStr() << " state " << engine.vpn(vpn.getName().cStr()).state << '\n';
  for (const char* router : {"A", "B", "C", "D", "E", "F"}) listTable(out, engine, router);
  return out.str();
}

constexpr int kSampleSteps = 30;
struct Sample {
  const char* name;
  Kind kind;
  std::uint64_t seed;
};
const std::array kSamples{Sample{"bypasses", Kind::lsps, 59}, Sample{"split", Kind::split, 49},
                          Sample{"hose", Kind::hose, 49},     Sample{"edge", Kind::hose, 57},
                          Sample{"trees", Kind::trees, 47},   Sample{"design", Kind::design, 35}};

std::filesystem::path samplesDir() { return sourceDir() / "tests/plugin/snapshots"; }

Words wordsIn(const std::filesystem::path& path) {
  const std::string bytes = contentsOf(path);
  return wordsOf(std::as_bytes(std::span(bytes)));
}

Words sample(const std::string& name) { return wordsIn(samplesDir() / "1" / (name + ".snapshot")); }

class Snapshot : public testing::Test, public Rig {
 protected:
  Snapshot() { config.spare_lsps = 4; }

  /// The error's text, having checked that nothing changed.
  std::string refusal(switchback::Bytes bytes, swb_status expected = SWB_ERR_INVALID) {
    const Words before = snapshotOf(*engine);
    EXPECT_EQ(swb_restore(handle(), bytes.data(), bytes.size()), expected);
    std::string text = swb_last_error(handle());
    EXPECT_EQ(snapshotOf(*engine), before);
    return text;
  }

  void planAsA() {
    startAsA({"AB", "AC"}).update(network({"AB", "AC", "BC"}, {lsp("one", "AB", 10)}));
    engine->plan();
  }
};

void playAndRestart(std::uint64_t seed, Kind kind) {
  SCOPED_TRACE(testing::Message() << "seed " << seed << ", kind " << static_cast<int>(kind));
  History history(seed, kind);
  Rig steady;
  Rig restarted;
  steady.config.spare_lsps = restarted.config.spare_lsps = 1;
  steady.start();
  restarted.start();
  Dice dice(seed);
  for (int i = 0; i < 40; ++i) {
    const Step step = history.next();
    const std::string result = step(*steady.engine);
    ASSERT_THAT(result, testing::Not(HasSubstr("internal error"))) << "step " << i;
    ASSERT_EQ(step(*restarted.engine), result) << "step " << i;
    const Words snapshot = snapshotOf(*restarted.engine);
    ASSERT_TRUE(snapshot == snapshotOf(*steady.engine)) << "step " << i;
    if (!dice.oneIn(5)) continue;
    // Either a restart, or a change that is rolled back.
    if (dice.oneIn(2)) {
      restarted.start();
    } else {
      History(history).next()(*restarted.engine);
    }
    ASSERT_EQ(swb_restore(restarted.handle(), snapshot.data(), 8 * snapshot.size()), SWB_OK)
        << "step " << i << ": " << swb_last_error(restarted.handle());
    ASSERT_TRUE(snapshotOf(*restarted.engine) == snapshot) << "step " << i;
    ASSERT_EQ(history.view(*restarted.engine), history.view(*steady.engine)) << "step " << i;
  }
}

TEST_F(Snapshot, ARestartMakesNoDifferenceToLsps) {
  for (unsigned seed = 0; seed < 12 * rounds() && !HasFailure(); ++seed) {
    for (const Kind kind : {Kind::lsps, Kind::split}) playAndRestart(seed, kind);
  }
}

TEST_F(Snapshot, ARestartMakesNoDifferenceToVpnsAndDesigns) {
  for (unsigned seed = 0; seed < 5 * rounds() && !HasFailure(); ++seed) {
    for (const Kind kind : {Kind::hose, Kind::trees, Kind::design, Kind::any}) playAndRestart(seed, kind);
  }
}

TEST_F(Snapshot, ThoseOfEveryReleasedFormatOpenWhole) {
  std::size_t opened = 0;
  for (const auto& file : std::filesystem::recursive_directory_iterator(samplesDir())) {
    if (file.path().extension() != ".snapshot") continue;
    SCOPED_TRACE(file.path());
    start().restore(bytesOf(wordsIn(file.path())));
    EXPECT_EQ(listing(*engine), contentsOf(std::filesystem::path(file).replace_extension(".txt")));
    engine->plan();
    ++opened;
  }
  EXPECT_GE(opened, kSamples.size());
}

// For a new format: see docs/snapshots.md.
TEST_F(Snapshot, DISABLED_WriteSamples) {
  for (const auto& [name, kind, seed] : kSamples) {
    History history(seed, kind);
    start();
    for (int i = 0; i < kSampleSteps; ++i) history.next()(*engine);
    history.replan()(*engine);
    const Words words = snapshotOf(*engine);
    std::filesystem::path path = samplesDir() / std::to_string(words[1] >> 32) / name;
    ASSERT_FALSE(std::filesystem::exists(path.replace_extension(".snapshot"))) << "a sample is never replaced";
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path, std::ios::binary)
        .write(reinterpret_cast<const char*>(words.data()), static_cast<std::streamsize>(8 * words.size()));
    std::ofstream(path.replace_extension(".txt")) << listing(*engine);
  }
}

TEST_F(Snapshot, APlanOfNextToNothingComesBack) {
  const auto design = make<swb_design_options>();
  for (const Names& links : {Names{}, Names{"AZ"}, Names{"AA"}, Names{"AB"}, Names{"AB", "CD"}}) {
    for (const std::uint32_t policy : {SWB_POLICY_LINKS, SWB_POLICY_EDGE, SWB_POLICY_TREE}) {
      for (const double capacity : {0.0, 1e-6, 1e9}) {
        start().update(network(links, {}, capacity));
        swb_plan_options options = withHose(policy);
        options.design = &design;
        engine->plan(options);
        const Words snapshot = snapshotOf(*engine);
        start().restore(bytesOf(snapshot));
        EXPECT_EQ(snapshotOf(*engine), snapshot);
      }
    }
  }
}

TEST_F(Snapshot, TheHeaderSaysWhatIsWrong) {
  planAsA();
  const Words good = snapshotOf(*engine);
  Words words = good;
  seal(words);
  EXPECT_EQ(words, good);
  EXPECT_EQ(std::memcmp(good.data(), "SWBSNAP\n", 8), 0);

  words[1] += std::uint64_t{1} << 32;
  EXPECT_EQ(refusal(bytesOf(words)), "the snapshot is damaged: its checksum is wrong");
  seal(words);
  EXPECT_EQ(refusal(bytesOf(words)),
            "the snapshot is from a later version: its format is 2, and this library reads up to 1");
  words = good;
  words.push_back(0);
  EXPECT_THAT(refusal(bytesOf(words)), HasSubstr("and its header says"));
  EXPECT_THAT(refusal(engine->exportPlan().bytes()), HasSubstr("this is not a snapshot"));
  EXPECT_THAT(refusal(bytesOf(good).subspan(1)), HasSubstr("not aligned"));
  EXPECT_EQ(refusal({}), "the snapshot is empty");
}

TEST_F(Snapshot, EveryTruncationIsRefused) {
  planAsA();
  const Words good = snapshotOf(*engine);
  for (std::size_t bytes = 1; bytes < 8 * good.size(); ++bytes)
    ASSERT_THAT(refusal(bytesOf(good).first(bytes)), HasSubstr("the snapshot is truncated")) << bytes;
  for (Words cut = good; cut.size() > kHeaderWords;) {
    cut.pop_back();
    seal(cut);
    ASSERT_THAT(refusal(bytesOf(cut)), HasSubstr("the snapshot is damaged")) << cut.size();
  }
}

TEST_F(Snapshot, AFlippedBitIsRefusedOrElseGivesASoundPlan) {
  for (const Sample& each : kSamples) {
    start().restore(bytesOf(sample(each.name)));
    const Words good = snapshotOf(*engine);  // with the fields that are newer than the sample
    History history(each.seed, each.kind);
    for (int i = 0; i < kSampleSteps; ++i) history.next();
    const swb_plan_options options = history.options();
    const swb_lsp huge = lsp("huge", "AB", 1e9);
    auto refused = make<swb_lsp_status>();
    Dice dice(each.seed);
    std::array<unsigned, 2> counts{};
    for (unsigned i = 0; i < 150 * rounds() && !HasFailure(); ++i) {
      // Most of a snapshot is small numbers, whose low bits do the subtler harm.
      const std::size_t word = dice.below(good.size());
      const unsigned bit = dice.oneIn(2) ? dice.below(64) : 32 * dice.below(2) + dice.below(3);
      SCOPED_TRACE(testing::Message() << each.name << ", word " << word << ", bit " << bit);
      Words words = good;
      words[word] ^= std::uint64_t{1} << bit;
      ASSERT_EQ(swb_restore(handle(), words.data(), 8 * words.size()), SWB_ERR_INVALID);
      seal(words);
      const swb_status status = swb_restore(handle(), words.data(), 8 * words.size());
      ++counts[status == SWB_OK ? 1 : 0];
      if (status != SWB_OK) {
        ASSERT_EQ(status, SWB_ERR_INVALID) << swb_last_error(handle());
        ASSERT_TRUE(snapshotOf(*engine) == good);
        continue;
      }
      std::ostringstream tables;
      for (const char* router : {"A", "B", "C", "D", "E", "F"}) listTable(tables, *engine, router);
      EXPECT_THAT(history.view(*engine), testing::Each(testing::Not(HasSubstr("internal error"))));
      // Other flips describe another network than the one that the plan is held against.
      if (each.kind <= Kind::split && swb_admit_lsp(handle(), &huge, &refused) != SWB_ERR_NEEDS_PLAN) {
        const char* violation = engine->verify(options, engine->exportPlan().bytes()).violation;
        EXPECT_THAT(violation, testing::AnyOf(testing::IsNull(), HasSubstr("upperBound")));
      }
      engine->restore(engine->exportSnapshot().bytes());
      engine->restore(bytesOf(good));
    }
    EXPECT_GT(counts[0], 0U);
    EXPECT_GT(counts[1], 0U);
  }
}

TEST_F(Snapshot, APlanThatIsWrongIsRefusedThoughItsChecksumIsRight) {
  start().update(network({"AB", "BC", "CD", "AD"}, {lsp("one", "AC", 40, {"AB", "BC"}), lsp("two", "AB", 40)}));
  engine->plan();
  const Words good = snapshotOf(*engine);
  using Edit = stored::Plan::Builder;
  const auto cause = [&](const std::function<void(Edit)>& edit) { return refusal(bytesOf(edited(good, edit))); };
  const auto route = [](Edit plan) { return plan.getLsps()[0].getRoutes()[0]; };
  engine->restore(bytesOf(edited(good, [](Edit) {})));

  EXPECT_THAT(cause([&](Edit plan) { route(plan).initBackups(0); }), HasSubstr("link:AB drops it, unreported"));
  EXPECT_THAT(cause([&](Edit plan) { route(plan).setBandwidth(1); }), HasSubstr("does not have its bandwidth"));
  EXPECT_THAT(cause([&](Edit plan) {
                plan.getLsps()[0].getRequest().setBandwidth(70);
                route(plan).setBandwidth(70'000'000);
              }),
              HasSubstr("carries 110 Mbit/s of 100 Mbit/s"));
  EXPECT_THAT(cause([&](Edit plan) { route(plan).getPrimary()[1].setArc(8); }), HasSubstr("there is no arc 8"));
  EXPECT_THAT(cause([&](Edit plan) { plan.initDownLinks(1).set(0, 0); }), HasSubstr("uses the skipped link"));
  EXPECT_THAT(cause([&](Edit plan) {
                const std::uint32_t label = plan.getLsps()[1].getBindingLabel();
                plan.getLsps()[0].setBindingLabel(label);
                route(plan).getPrimary()[0].setLabel(label);
              }),
              HasSubstr("of router \"A\" is used twice"));
  EXPECT_THAT(cause([&](Edit plan) { route(plan).getPrimary()[1].setLabel(3); }), HasSubstr("label 3 of router \"B\""));
  EXPECT_THAT(cause([&](Edit plan) { plan.getLabels()[0].initResting(1).set(0, 1); }), HasSubstr("label 16"));
  EXPECT_THAT(cause([&](Edit plan) { plan.getLabels()[0].setCursor(1 << 20); }), HasSubstr("its cursor"));
  EXPECT_THAT(cause([&](Edit plan) { plan.getBypasses()[0][0].setLabel(20); }), HasSubstr("stray labels"));
  EXPECT_THAT(cause([&](Edit plan) { plan.getLsps()[1].getRequest().setName("one"); }), HasSubstr("out of order"));

  const auto inSample = [&](const char* name, const std::function<void(Edit)>& edit) {
    return refusal(bytesOf(edited(sample(name), edit)));
  };
  EXPECT_THAT(inSample("hose", [](Edit plan) { plan.getHose().setTheta(1e6); }), HasSubstr("carries"));
  EXPECT_THAT(inSample("hose", [](Edit plan) { plan.getHose().initDetours(0); }), HasSubstr("no working detour"));
  EXPECT_THAT(inSample("edge", [](Edit plan) { plan.getHose().setReserved(0); }), HasSubstr("more than is reserved"));
  EXPECT_THAT(inSample("trees", [](Edit plan) { plan.getVpns()[0].initRepairs(0); }), HasSubstr("a repair exists"));
  EXPECT_THAT(inSample("trees", [](Edit plan) { plan.initVpns(0); }), HasSubstr("labels for trees"));
  EXPECT_THAT(inSample("design",
                       [](Edit plan) {
                         for (auto tree : plan.getDesign().getTrees()) tree.initBypasses(0);
                       }),
              HasSubstr("a backup exists"));
}

TEST_F(Snapshot, AllMemoryIsTheHostsAndRunningOutChangesNothing) {
  for (const Sample& each : kSamples) {
    SCOPED_TRACE(each.name);
    start().restore(bytesOf(sample(each.name)));
    const Words wanted = snapshotOf(*engine);
    start().update(network({"AB", "AC", "BC"}, {lsp("one", "AB", 10)}));
    engine->plan();
    const Words before = snapshotOf(*engine);
    const std::size_t start = allocations;
    const std::size_t foreign = mallocCalls() - allocations;
    ASSERT_EQ(swb_restore(handle(), wanted.data(), 8 * wanted.size()), SWB_OK);
    engine->exportSnapshot();
    EXPECT_EQ(mallocCalls() - allocations, foreign);

    // Without pooling there are thousands, of which an even part is tried.
    const std::size_t stride = (allocations - start) / 100 + 1;
    engine->restore(bytesOf(before));
    const std::size_t held = bytesInUse;
    for (std::size_t limit = 0;; limit += stride) {
      allowed = limit;
      const swb_status status = swb_restore(handle(), wanted.data(), 8 * wanted.size());
      allowed = SIZE_MAX;
      if (status == SWB_OK) break;
      ASSERT_EQ(status, SWB_ERR_MEMORY) << swb_last_error(handle());
      ASSERT_EQ(bytesInUse, held);
      ASSERT_TRUE(snapshotOf(*engine) == before);
    }
    swb_message* message = nullptr;
    for (std::size_t limit = 0; message == nullptr; limit += stride) {
      allowed = limit;
      ASSERT_THAT(swb_export_snapshot(handle(), &message), testing::AnyOf(SWB_OK, SWB_ERR_MEMORY));
    }
    allowed = SIZE_MAX;
    EXPECT_TRUE(wordsOf(switchback::Message(message).bytes()) == wanted);
  }
}

TEST_F(Snapshot, ARouterComesBackWithTheSameRoutes) {
  planAsA();
  const std::uint32_t label = engine->admit(lsp("two", "AC", 10)).binding_label;
  const Words snapshot = snapshotOf(*engine);
  const auto routes = kernel.tables().labels;

  startAsA({"AB", "AC"}).restore(bytesOf(snapshot));
  EXPECT_EQ(kernel.tables().labels, routes);
  EXPECT_EQ(engine->lsp("two").state, SWB_PROTECTED);
  EXPECT_EQ(exitOf(label), "AC");
  engine->repair("AC");
  EXPECT_EQ(exitOf(label), "AB");
}

TEST_F(Snapshot, ARollbackTakesTheChangeOutOfTheKernel) {
  const Words empty = snapshotOf(startAsA({"AB", "AC"}));
  planAsA();
  const Words before = snapshotOf(*engine);
  const std::uint32_t one = engine->lsp("one").binding_label;
  const std::uint32_t two = engine->admit(lsp("two", "AC", 10)).binding_label;
  engine->removeLsp("one");

  engine->restore(bytesOf(before));
  EXPECT_EQ(exitOf(one), "AB");
  EXPECT_EQ(exitOf(two), "");
  engine->restore(bytesOf(empty));
  EXPECT_EQ(kernel.routeCount(), 0U);
  EXPECT_THROW(engine->exportPlan(), switchback::Error);
}

TEST_F(Snapshot, OtherNextHopsOrLabelsNeverPassForProtected) {
  startAsA({"AB", "AC"}).update(network({"AB", "AC", "BC", "AD", "BD"}, {lsp("one", "AB", 10)}));
  engine->plan();
  const Words snapshot = snapshotOf(*engine);

  startAsA({"AB"});
  EXPECT_THAT(refusal(bytesOf(snapshot), SWB_ERR_STATE), HasSubstr("link \"AC\", which has no next hop"));
  startAsA({"AB", "AC", "AD"}).restore(bytesOf(snapshot));
  EXPECT_EQ(engine->lsp("one").state, SWB_UNCONFIRMED);
  engine->plan();
  EXPECT_EQ(engine->lsp("one").state, SWB_PROTECTED);

  config.first_label = 100;
  config.label_count = 10;
  startAsA({"AB", "AC"});
  EXPECT_THAT(refusal(bytesOf(snapshot), SWB_ERR_STATE), HasSubstr("label 16, which is not granted"));
  config.first_label = 16;
  config.label_count = 2;
  startAsA({"AB", "AC"}).restore(bytesOf(snapshot));
  EXPECT_EQ(engine->admit(lsp("two", "AB", 1)).binding_label, 17U);
  EXPECT_THAT(engine->admit(lsp("three", "AB", 1)).reason, HasSubstr("no free label"));
}

TEST_F(Snapshot, APlanInProgressEndsWithNoEvent) {
  planAsA();
  const Words before = snapshotOf(*engine);
  for (const bool finished : {false, true}) {
    engine->update(withoutLink("BC"));
    engine->startPlan(make<swb_plan_options>());
    if (finished) engine->runJob();
    engine->restore(bytesOf(before));
    engine->removeLsp("one");
    engine->runJob();
    EXPECT_EQ(engine->nextEvent().type, SWB_EVENT_NONE);
    EXPECT_FALSE(engine->runJob());
    engine->restore(bytesOf(before));
  }
  engine->startPlan(make<swb_plan_options>());
  engine->restore(bytesOf(before));
  EXPECT_EQ(engine->plan().carried, 1U);
}

}  // namespace
}  // namespace swb::test
