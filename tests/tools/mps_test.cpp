#include "tools/formats/mps.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/tools/networks.h"
#include "tests/tools/process.h"
#include "tools/formats/input_error.h"

namespace swb::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;
using tools::MpsModel;

constexpr double kInf = Lp::kInfinity;

// Minimise 10 - 2x - y, with x + y <= 4 and x <= 3.
constexpr const char* kSmall = R"(NAME small
ROWS
 N cost
 L cap
COLUMNS
 x cost -2 cap 1
 y cost -1 cap 1
RHS
 rhs cap 4 cost -10
BOUNDS
 UP set x 3
ENDATA
)";

MpsModel read(const std::string& text, std::size_t maxNames = tools::kMaxMpsNames) {
  return tools::readMps({"f", text}, maxNames);
}

double optimumOf(const std::string& text) {
  const MpsModel model = read(text);
  Lp lp = model.toLp(*std::pmr::new_delete_resource());
  EXPECT_EQ(lp.solve(), LpStatus::Optimal);
  return model.objective(lp);
}

std::string errorOf(const std::string& text, std::size_t maxNames = tools::kMaxMpsNames) {
  try {
    read(text, maxNames);
  } catch (const tools::InputError& error) {
    return error.what();
  }
  return "no error";
}

TEST(Mps, SpellingsOfOneModel) {
  const std::pair<const char*, const char*> changes[] = {
      {"NAME small\n", ""},         {"ROWS\n", "* a comment\r\n\r\nrows\r\n"},
      {" L cap", "l\tcap"},         {" x cost -2 cap 1", "x cost -.2D+1\nx cap +1. $ a comment"},
      {" rhs cap", " cap"},         {"UP set x", "UP x"},
      {"ENDATA\n", "ENDATA\n\x1a"}, {"ROWS\n", "OBJNAME\n cost\nROWS\n N other\n"}};
  for (const auto& [from, to] : changes) EXPECT_DOUBLE_EQ(optimumOf(replaced(kSmall, from, to)), 3) << to;
}

TEST(Mps, EachSpellingOfTheSense) {
  for (const std::string start : {"OBJSENSE\n    ", "OBJSENSE\n", "OBJSENSE ", "OBJSENS\n "}) {
    for (const std::string sense : {"MAX", "MAXIMIZE", "Maximise", "MIN", "minimize", "MINIMISE"}) {
      const std::string text = replaced(kSmall, "ROWS", fmt::format("{}{}\nROWS", start, sense));
      EXPECT_DOUBLE_EQ(optimumOf(text), std::tolower(sense[1]) == 'a' ? 10 : 3) << text;
    }
  }
}

TEST(Mps, FixedFieldsMayHoldSpacesOrBeBlank) {
  const std::string text = R"(NAME          TWO WORDS
ROWS
 N  MY COST
 G  ROW 1
COLUMNS
    COL 1     MY COST             2.   ROW 1               1.
RHS
              ROW 1               4.
ENDATA
)";
  EXPECT_EQ(read(text).columns.at(0).name, "COL 1");
  EXPECT_DOUBLE_EQ(optimumOf(text), 8);
  EXPECT_EQ(errorOf(replaced(text, "4.", "4x")), "f:8: expected a number such as -1.5e3, found \"4x\"");
}

TEST(Mps, RangesAndASecondNRow) {
  const MpsModel model = read(
      "ROWS\n N cost\n N note\n L l\n G g\n E up\n E down\n E plain\nCOLUMNS\n x cost 1 note 5\n"
      "RHS\n b l 10 g 10\n b up 10 down 10\n b note 7\nRANGES\n r l -2 g -2\n r up 2 down -2\nENDATA");
  std::vector<std::pair<double, double>> ranges;
  ranges.reserve(model.rows.size());
  for (const MpsModel::Row& row : model.rows) ranges.emplace_back(row.lower, row.upper);
  using testing::Pair;
  EXPECT_THAT(ranges, ElementsAre(Pair(8, 10), Pair(10, 12), Pair(10, 12), Pair(8, 10), Pair(0, 0)));
  EXPECT_EQ(model.columns.at(0).cost, 1);
  EXPECT_EQ(model.constant, 0);
}

TEST(Mps, Bounds) {
  const std::tuple<const char*, double, double, const char*> cases[] = {
      {"LO set x -1", -1, kInf, ""},
      {"FX set x 2", 2, 2, ""},
      {"FR set x", -kInf, kInf, ""},
      {"MI x", -kInf, kInf, ""},
      {"UP set x 3\n PL set x", 0, kInf, ""},
      {"BV set x", 0, 1, ""},
      {"LI set x 1\n UI set x 5", 1, 5, ""},
      {"LO set x -Infinity", -kInf, kInf, ""},
      {"UP set x 1e29", 0, 1e29, ""},
      {"LO set x 0\n UP set x -3", 0, -3, ""},
      {"UP set x -3", -kInf, -3, "f:11: \"x\" has a negative upper bound"},
      {"UP set x 1e30", 0, kInf, "f:11: a magnitude of 1e30"},
      {"UP set x 3\n UP other x 1", 0, 3, "f:12: only the set \"set\""}};
  for (const auto& [lines, lower, upper, warning] : cases) {
    SCOPED_TRACE(lines);
    const MpsModel model = read(replaced(kSmall, "UP set x 3", lines));
    EXPECT_EQ(model.columns[0].lower, lower);
    EXPECT_EQ(model.columns[0].upper, upper);
    EXPECT_EQ(model.warnings.size(), *warning == '\0' ? 0 : 1);
    for (const std::string& text : model.warnings) EXPECT_THAT(text, StartsWith(warning));
  }
}

TEST(Mps, ErrorsNameTheLineAndTheCause) {
  const std::array<const char*, 3> cases[] = {
      {"NAME small", "{\"nodes\": []}", "f:1: \"{\"nodes\":\" is not a section"},
      {"ROWS", "OBJSENSE UP\nROWS", "f:2: expected MIN or MAX"},
      {"ROWS", "OBJNAME cap\nROWS", "f:2: OBJNAME names \"cap\""},
      {"L cap", "X cap", "f:4: expected a row"},
      {"L cap", "L cost", "f:4: a second row \"cost\""},
      {"-2 cap", "-2 cup", "f:6: no row is named \"cup\""},
      {"-2 cap", "-2 cost", "f:6: a second value"},
      {"-2 cap 1", "-2 cap", "f:6: expected a column"},
      {"-2", "-2,5", "f:6: expected a number"},
      {"-2", "nan", "f:6: expected a number"},
      {"-2", "inf", "f:6: a coefficient must be below"},
      {"RHS", " x cap 1\nRHS", "f:8: the lines of column \"x\""},
      {"cost -10", "cap 5", "f:9: a second value"},
      {"UP set x", "SC set x", "f:11: expected UP"},
      {"UP set x", "UP set z", "f:11: no column is named \"z\""},
      {"ENDATA", "QUADOBJ\n x x 1\nENDATA", "f:12: \"QUADOBJ\" is not"},
      {"ENDATA\n", "", "f:11: the file ends without ENDATA"}};
  for (const auto& [from, to, error] : cases) EXPECT_THAT(errorOf(replaced(kSmall, from, to)), StartsWith(error));
  EXPECT_THAT(errorOf(replaced(kSmall, "L cap", "L\u00a0cap")), HasSubstr("no-break space"));
  EXPECT_EQ(errorOf(""), "f: the file is empty");
}

TEST(Mps, InputPastALimitIsRefused) {
  EXPECT_THAT(read(kSmall, 2).warnings, IsEmpty());
  EXPECT_EQ(errorOf(kSmall, 1), "f:4: more rows than the limit of 1");
  EXPECT_EQ(errorOf(replaced(kSmall, "RHS", " z cap 1\nRHS"), 2), "f:8: more columns than the limit of 2");
  EXPECT_EQ(errorOf(replaced(kSmall, "small", std::string(5000, 'x'))), "f:1: the line is longer than 4096 bytes");
}

TEST(LpCommand, EachVerdictIsAnAnswer) {
  const std::array<std::string, 3> cases[] = {
      {kSmall, R"({"status":"optimal","objective":3})", "Optimal: the minimum is 3.\n1 row, 2 columns, "},
      {replaced(kSmall, "cap 4", "cap -4"), R"({"status":"infeasible"})", "Infeasible"},
      {replaced(kSmall, "L cap", "G cap"), R"({"status":"unbounded"})", "Unbounded"}};
  for (const auto& [text, json, summary] : cases) {
    const Outcome outcome = runSwitchback({"lp", "-", "--json"}, text);
    EXPECT_EQ(outcome.status, 0);
    EXPECT_EQ(outcome.out, json + "\n");
    EXPECT_EQ(outcome.err, "");
    EXPECT_THAT(runSwitchback({"lp", "-"}, text).out, StartsWith(summary));
  }
}

TEST(LpCommand, WarnsThatIntegersAreRelaxed) {
  const Outcome outcome = runSwitchback({"lp", "-"}, replaced(kSmall, " y cost", " m 'MARKER' 'INTORG'\n y cost"));
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, HasSubstr("warning: 1 integer column taken as continuous"));
}

TEST(LpCommand, BadInputIsStatus2) {
  const Scratch scratch;
  const std::string file = scratch.write("bad.mps", replaced(kSmall, "-2 cap", "-2 cup"));
  const Outcome outcome = runSwitchback({"lp", file, "--json"});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_EQ(outcome.out, "");
  EXPECT_EQ(outcome.err, "switchback: error: " + file + ":6: no row is named \"cup\"\n");
}

}  // namespace
}  // namespace swb::test
