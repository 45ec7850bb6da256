#include <gmock/gmock.h>

#include "tests/support/shared_files.h"
#include "tests/tools/process.h"
#include "tools/bench/clp.h"
#include "tools/bench/netlib.h"
#include "tools/formats/mps.h"

namespace swb::test {
namespace {

using tools::MpsModel;
using tools::NetlibProblem;

/// The least of y'r - y'Ax within the bounds. If it is positive, no point has r = Ax.
long double farkasMargin(const MpsModel& model, const Lp& lp) {
  long double margin = 0;
  const auto add = [&margin](long double factor, double lower, double upper) {
    const double bound = factor > 0 ? lower : upper;
    if (std::isfinite(bound) || std::abs(factor) > 1e-9) margin += factor * bound;
  };
  for (std::size_t i = 0; i < model.rows.size(); ++i) {
    add(lp.farkasRay(idAt<RowId>(i)), model.rows[i].lower, model.rows[i].upper);
  }
  for (const MpsModel::Column& column : model.columns) {
    long double sum = 0;
    for (const ColumnEntry& entry : column.entries)
      sum += static_cast<long double>(entry.value) * lp.farkasRay(entry.row);
    add(-sum, column.lower, column.upper);
  }
  return margin;
}

void expectSolved(const std::vector<NetlibProblem>& problems) {
  EXPECT_FALSE(problems.empty());
  for (const NetlibProblem& problem : problems) {
    SCOPED_TRACE(problem.file);
    const MpsModel model = tools::readMps(tools::readInput(problem.file));
    Lp lp = model.toLp(*std::pmr::new_delete_resource());
    const LpStatus status = lp.solve();
    EXPECT_TRUE(problem.isSolvedBy(status, model.objective(lp))) << static_cast<int>(status) << " " << lp.objective();
    if (problem.optimum) continue;
    EXPECT_GT(farkasMargin(model, lp), 0);
  }
}

TEST(Netlib, EveryOptimumIsFound) {
  SWB_REQUIRE_SHARED();
  expectSolved(tools::feasibleNetlib());
}

TEST(Netlib, EveryInfeasibleProblemIsProvedSo) {
  SWB_REQUIRE_SHARED();
  expectSolved(tools::infeasibleNetlib());
}

TEST(Netlib, TheCommandReadsAGzippedFile) {
  SWB_REQUIRE_SHARED();
  const Outcome outcome = runSwitchback({"lp", sharedDir() / "data/netlib/afiro.mps.gz", "--json"});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, testing::StartsWith(R"({"status":"optimal","objective":-464.75314)"));
}

TEST(Netlib, ClpsVerdictsAreRead) {
  SWB_REQUIRE_SHARED();
  for (const NetlibProblem& problem : {tools::feasibleNetlib().at(0), tools::infeasibleNetlib().at(0)}) {
    const std::optional<tools::ClpResult> result = tools::runClp(problem.file);
    EXPECT_TRUE(result && problem.isSolvedBy(result->status, result->objective)) << "clp on " << problem.file;
  }
  EXPECT_THROW(tools::runClp("no-such-file.mps"), std::runtime_error);
}

}  // namespace
}  // namespace swb::test
