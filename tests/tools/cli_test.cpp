#include <gmock/gmock.h>

#include "tests/support/shared_files.h"
#include "tests/tools/networks.h"
#include "tests/tools/process.h"

namespace swb::test {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

std::string example() { return sourceDir() / "tools" / "examples" / "coast.json"; }

TEST(Cli, HelpAndVersionSucceed) {
  const Outcome version = runSwitchback({"--version"});
  EXPECT_EQ(version.status, 0);
  EXPECT_THAT(version.out, ContainsRegex("^switchback [0-9]+\\.[0-9]+\\.[0-9]+\n"));
  for (const char* command : {"protect", "verify", "lab"}) {
    const Outcome help = runSwitchback({command, "--help"});
    EXPECT_EQ(help.status, 0);
    EXPECT_THAT(help.out, AllOf(HasSubstr("--one-way-failures"), HasSubstr("--json")));
  }
}

TEST(Cli, BadUsageIsStatus2AndNamesTheFault) {
  const std::pair<const char*, const char*> cases[] = {{"", "Usage"},
                                                       {"protcet net.json", "no command \"protcet\""},
                                                       {"protect - lsps.csv", "needs --with"},
                                                       {"protect", "NETWORK"},
                                                       {"protect - --scheme best", "best"},
                                                       {"protect - -k 0", "-k"},
                                                       {"protect - --max-hops -1", "--max-hops"},
                                                       {"protect - --nod", "--nod"},
                                                       {"protect no-such-file.json", "no-such-file.json: cannot open"},
                                                       {"verify -", "RESULT"},
                                                       {"verify - -", "standard input"},
                                                       {"lab - --fail link:AB", "--trace"},
                                                       {"lab - --trace y", "no LSP \"y\""},
                                                       {"lab - --trace x --fail node:B", "--node"}};
  for (const auto& [words, cause] : cases) {
    const Outcome outcome = runSwitchback(withOptions({}, words), kTriangle);
    EXPECT_EQ(outcome.status, 2) << words;
    EXPECT_EQ(outcome.out, "") << words;
    EXPECT_THAT(outcome.err, HasSubstr(cause)) << words;
  }
}

TEST(Cli, TheEnginesErrorsGetTheFileAndTheItemsLine) {
  for (const char* command : {"protect", "lab"}) {
    const Outcome link = runSwitchback({command, "-"}, replaced(kTriangle, R"("b": "C")", R"("b": "Z")"));
    EXPECT_EQ(link.status, 2);
    EXPECT_THAT(link.err, StartsWith("switchback: error: <stdin>:4: links[1] \"BC\""));
    const Outcome lsp = runSwitchback({command, "-"}, replaced(kTriangle, "60", "-60"));
    EXPECT_EQ(lsp.status, 2);
    EXPECT_THAT(lsp.err, StartsWith("switchback: error: <stdin>:6: lsps[0] \"x\""));
  }
}

TEST(Cli, WarningsStayOutOfTheJson) {
  const Outcome outcome = runSwitchback({"protect", "-", "--json"}, replaced(kTriangle, "60", R"(60, "customer": 7)"));
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(numberIn(outcome.out, "revenue"), 60);
  EXPECT_THAT(outcome.out, HasSubstr(R"("exposedTo":[])"));
  EXPECT_EQ(outcome.err, "switchback: warning: <stdin>:6: ignoring the unknown field \"customer\"\n");
}

TEST(Cli, ARejectionIsAnAnswer) {
  const Outcome outcome = runSwitchback({"protect", "-"}, replaced(kTriangle, "60", "160"));
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("Carried 0 of 1 LSP "), HasSubstr("Rejected:\n  x: ")));
}

TEST(Cli, ANetworkWithoutLspsStillListsThem) {
  const std::string network = R"({"nodes": [], "links": []})";
  const Outcome plan = runSwitchback({"protect", "-", "--json"}, network);
  EXPECT_EQ(plan.status, 0);
  EXPECT_THAT(plan.out, HasSubstr(R"("lsps":[])"));
  EXPECT_THAT(plan.err, HasSubstr("has no LSPs"));
  EXPECT_EQ(runSwitchback({"lab", "-"}, network).status, 0);
}

TEST(Cli, WarnsOfSkippedLinks) {
  const Outcome outcome =
      runSwitchback({"protect", "-"}, replaced(kTriangle, R"("name": "CA",)", R"("name": "CA", "advertisedBy": "a",)"));
  EXPECT_THAT(outcome.err, HasSubstr("link \"CA\" is skipped: "));
  EXPECT_THAT(outcome.out, HasSubstr("x: dropped by link:AB, link:BC"));
}

TEST(Cli, NamesCannotSteerTheTerminal) {
  const std::string rejected = replaced(replaced(kTriangle, R"("x")", R"("x\u001b[2J")"), "60", "160");
  EXPECT_THAT(runSwitchback({"protect", "-"}, rejected).out, AllOf(HasSubstr("x\\u001b[2J"), Not(HasSubstr("\x1B"))));
  EXPECT_THAT(runSwitchback({"protect", "-"}, replaced(rejected, "160", "-1")).err,
              AllOf(HasSubstr("[2J"), Not(HasSubstr("\x1B"))));
}

TEST(Cli, AFailedWriteIsAnError) {
  for (const char* words : {"protect -", "protect - --json", "lab -", "--version"}) {
    const Outcome outcome = runSwitchback(withOptions({}, words), kTriangle, "/dev/full");
    EXPECT_EQ(outcome.status, 2) << words;
    EXPECT_THAT(outcome.err, HasSubstr("cannot write the output: No space left")) << words;
  }
}

TEST(Cli, LabPrintsItsCounts) {
  const Outcome outcome = runSwitchback({"lab", "-", "--node", "--json"}, kTriangle);
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, StartsWith(R"({"failures":6,"probes":3,"lost":0,"exposed":0,"overloads":0,)"));
}

TEST(Cli, TheDemosNetworkHasOneRejectionAndOneExposure) {
  const Outcome summary = runSwitchback({"protect", example(), "--node"});
  EXPECT_EQ(summary.err, "");
  EXPECT_THAT(summary.out, AllOf(HasSubstr("4 protected, 1 exposed. Rejected 1."), HasSubstr("\n  archive: "),
                                 HasSubstr("\n  ferry: dropped by link:sea-cable")));
  const Outcome plan = runSwitchback({"protect", example(), "--node", "--json"});
  EXPECT_EQ(runSwitchback({"verify", example(), "-", "--node"}, plan.out).status, 0);
  EXPECT_EQ(runSwitchback({"lab", example(), "--node"}).status, 0);
}

TEST(Cli, ACheckThatLeavesOutThePlansOptionsSaysSo) {
  const std::string plan = runSwitchback({"protect", "-", "--node", "--scheme", "lr", "--json"}, kTriangle).out;
  const Scratch scratch;
  const std::string network = scratch.write("net.json", kTriangle);
  EXPECT_THAT(runSwitchback({"verify", network, "-"}, plan).err, HasSubstr("made with --node --scheme lr, but"));
  EXPECT_EQ(runSwitchback({"verify", network, "-", "--node", "--scheme", "lr"}, plan).err, "");
  const Arguments report{"report", network, "-", "-o", "-"};
  EXPECT_EQ(runSwitchback(report, plan).err, "");
  EXPECT_THAT(runSwitchback(withOptions(report, "--scheme lr"), plan).err, HasSubstr("made with --node, but"));
}

TEST(Cli, ATraceShowsTheLabelsOnABypass) {
  const Arguments trace{"lab", example(), "--node", "--trace", "video", "--fail", "node:Mill"};
  const Outcome text = runSwitchback(trace);
  EXPECT_EQ(text.status, 0);
  EXPECT_THAT(text.out, AllOf(ContainsRegex("Harbour +IP +-> \\[[0-9]+ [0-9]+\\] +over harbour-quarry to Quarry"),
                              HasSubstr("Delivered.")));
  EXPECT_THAT(runSwitchback(withOptions(trace, "--json")).out,
              AllOf(HasSubstr(R"("delivered":true)"), HasSubstr(R"({"router":"Airport","in":[]}])")));
}

TEST(Cli, ATraceTellsAnAnnouncedDropFromARejection) {
  const Outcome dropped = runSwitchback({"lab", example(), "--trace", "ferry", "--fail", "link:sea-cable"});
  EXPECT_EQ(dropped.status, 0);
  EXPECT_THAT(dropped.out, HasSubstr("Dropped, as expected"));
  const Outcome rejected = runSwitchback({"lab", example(), "--node", "--trace", "archive"});
  EXPECT_EQ(rejected.status, 2);
  EXPECT_THAT(rejected.err, HasSubstr("\"archive\" is rejected: "));
}

}  // namespace
}  // namespace swb::test
