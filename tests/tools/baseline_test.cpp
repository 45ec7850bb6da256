#include "tools/bench/baseline.h"

#include <gtest/gtest.h>

#include "tests/tools/networks.h"
#include "tools/bench/cases.h"

namespace swb::tools {
namespace {

// Both x and y fit, but the bypasses of each cross the other's links. The third LSP does not fit at all.
constexpr const char* kNetwork = R"({
 "nodes": [{"name": "A"}, {"name": "B"}, {"name": "C"}, {"name": "D"}],
 "links": [{"name": "AB", "a": "A", "b": "B", "capacity": 100}, {"name": "BC", "a": "B", "b": "C", "capacity": 100},
           {"name": "CA", "a": "C", "b": "A", "capacity": 100}, {"name": "CD", "a": "C", "b": "D", "capacity": 100}],
 "lsps": [{"name": "x", "from": "A", "to": "B", "bandwidth": 60, "path": ["AB"]},
          {"name": "y", "from": "A", "to": "D", "bandwidth": 60},
          {"name": "z", "from": "A", "to": "B", "bandwidth": 60, "path": ["AB"]}]})";

struct Judged {
  std::size_t carried;
  bool valid;
  swb_verdict verdict;
};

Judged judgeBaseline(const Baseline::Names* only) {
  const NetworkFile network = test::parseNetwork(kNetwork);
  const MessageView<switchback::schema::Update> update(network.update());
  const Baseline baseline(update.root().getSet(), only);
  switchback::Engine engine = singleThreadedEngine();
  engine.update(network.update());
  const swb_verdict verdict = engine.verify(test::planOptions(), bytesOf(baseline.exportPlan()));
  return {baseline.carried(), verdict.violation == nullptr, verdict};
}

TEST(Baseline, OverloadsLinksInFailures) {
  const Judged all = judgeBaseline(nullptr);
  EXPECT_EQ(all.carried, 2U);
  EXPECT_EQ(all.verdict.overloading_failures, 2U);
}

TEST(Baseline, IsValidWhereCapacityIsAmple) {
  const Baseline::Names only{"y"};
  const Judged one = judgeBaseline(&only);
  EXPECT_TRUE(one.valid);
  EXPECT_EQ(one.verdict.revenue, 60);
  EXPECT_EQ(one.verdict.exposed, 1U);
}

}  // namespace
}  // namespace swb::tools
