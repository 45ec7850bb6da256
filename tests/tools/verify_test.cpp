// A result written by hand, so that these tests do not depend on what the planner chooses.
#include <gmock/gmock.h>

#include "tests/support/shared_files.h"
#include "tests/tools/networks.h"
#include "tests/tools/process.h"

namespace swb::test {
namespace {

constexpr const char* kNetwork = R"({
 "nodes": [{"name": "A"}, {"name": "B"}, {"name": "C"}, {"name": "D"}],
 "links": [{"name": "AB", "a": "A", "b": "B", "capacity": 100, "srlgs": ["duct"]},
           {"name": "AB2", "a": "A", "b": "B", "capacity": 100, "srlgs": ["duct"]},
           {"name": "BC", "a": "B", "b": "C", "capacity": 200},
           {"name": "CA", "a": "C", "b": "A", "capacity": 100},
           {"name": "CD", "a": "C", "b": "D", "capacity": 100}],
 "lsps": [{"name": "x", "from": "A", "to": "C", "bandwidth": 60, "path": ["AB", "BC"]},
          {"name": "y", "from": "C", "to": "D", "bandwidth": 10},
          {"name": "z", "from": "A", "to": "C", "bandwidth": 50, "revenue": 0}]})";

constexpr const char* kResult = R"({"revenue": 70, "upperBound": 75, "producer": "a pencil", "lsps": [
 {"name": "x", "exposedTo": [], "routes": [{"bandwidth": 60, "path": ["AB", "BC"], "backups": [
   {"hop": 0, "leave": 0, "rejoin": 1, "path": ["CA", "BC"], "share": 1},
   {"hop": 1, "leave": 1, "rejoin": 2, "path": ["AB", "CA"], "share": 1.0}]}]},
 {"name": "y", "exposedTo": ["link:CD"], "routes": [{"bandwidth": 10, "path": ["CD"], "backups": []}]},
 {"name": "z", "reason": "no room"}]})";

struct Mutation {
  const char* name;
  std::vector<std::pair<const char*, const char*>> edits;
  const char* options = "";
};

std::ostream& operator<<(std::ostream& out, const Mutation& mutation) { return out << mutation.name; }

std::vector<Mutation> mutations() {
  const char* secondBackup = R"(,
   {"hop": 1, "leave": 1, "rejoin": 2, "path": ["AB", "CA"], "share": 1.0})";
  return {
      {"BackupMovedIntoTheSameDuct", {{R"(["CA", "BC"])", R"(["AB2"])"}}},
      {"BackupOverTheFailedLink", {{R"(["AB", "CA"])", R"(["BC"])"}}},
      {"BackupThatEndsElsewhere", {{R"(["CA", "BC"])", R"(["CA"])"}}},
      {"BackupOfAnotherScheme", {{R"("rejoin": 1, "path": ["CA", "BC"])", R"("rejoin": 2, "path": ["CA"])"}}},
      {"BackupPastTheTail", {{R"("rejoin": 2)", R"("rejoin": 3)"}}},
      {"BackupForHalfTheTraffic", {{"1.0", "0.5"}}},
      {"BackupMissing", {{secondBackup, ""}}},
      {"NeedlessExposure", {{secondBackup, ""}, {R"("exposedTo": [],)", R"("exposedTo": ["link:BC"],)"}}},
      {"ExposureNotAnnounced", {{R"(["link:CD"])", "[]"}}},
      {"UnknownLink", {{R"(["CD"])", R"(["DC"])"}}},
      {"PrimaryMoved", {{R"(["AB", "BC"])", R"(["AB2", "BC"])"}}},
      {"PartlyCarried", {{R"("bandwidth": 10)", R"("bandwidth": 5)"}, {"70", "65"}}},
      {"OneLspTooManyToRestore", {{R"("reason": "no room")", R"("routes": [{"bandwidth": 50, "path": ["CA"], "backups":
          [{"hop": 0, "leave": 0, "rejoin": 1, "path": ["AB2", "BC"], "share": 1}]}])"}}},
      {"UnknownLsp", {{R"({"name": "z",)", R"({"name": "w", "reason": "none"}, {"name": "z",)"}}},
      {"LspListedTwice", {{R"({"name": "z",)", R"({"name": "y",)"}}},
      {"LspMissing", {{",\n {\"name\": \"z\", \"reason\": \"no room\"}", ""}}},
      {"RejectionWithoutReason", {{R"(, "reason": "no room")", ""}}},
      {"WrongRevenue", {{"70", "71"}}},
      {"RevenueMissing", {{R"("revenue": 70,)", ""}}},
      {"BoundBelowRevenue", {{"75", "69"}}},
      {"ExposureUnderStrict", {}, "--strict"},
      {"BackupOverTheHopLimit", {}, "--max-hops 1"},
      {"NoProtectionOfRouters", {}, "--node"},
  };
}

class Verify : public testing::Test {
 protected:
  Outcome verify(const std::string& result, const std::string& options = "") {
    return runSwitchback(withOptions({"verify", network_, "-", "--json"}, options), result);
  }
  Outcome check(const std::string& result, const std::string& options = "") {
    return runChecker(network_, scratch_.write("result.json", result), options);
  }

  Scratch scratch_;
  std::string network_ = scratch_.write("net.json", kNetwork);
};

TEST_F(Verify, AcceptsTheUntouchedResult) {
  const Outcome outcome = verify(kResult);
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.out, "{\"valid\":true,\"revenue\":70,\"exposed\":1,\"failures\":6,\"overloads\":0}\n");
  EXPECT_EQ(outcome.err, "");
}

TEST_F(Verify, TheCheckerAcceptsItToo) {
  SWB_REQUIRE_SHARED();
  EXPECT_EQ(check(kResult).out, "valid revenue 70 exposed 1\n");
}

TEST_F(Verify, AnLspMayNotSendMoreThanItsRoutesHold) {
  EXPECT_EQ(verify(replaced(kResult, R"("name": "y",)", R"("name": "y", "usableBandwidth": 10,)")).status, 0);
  EXPECT_EQ(verify(replaced(kResult, R"("name": "y",)", R"("name": "y", "usableBandwidth": 11,)")).status, 1);
}

TEST_F(Verify, AnUnreadableResultIsBadInput) {
  EXPECT_EQ(verify(std::string(kResult).substr(0, 200)).status, 2);
  const Outcome outcome = verify(replaced(kResult, R"("hop": 1)", R"("hop": "1")"));
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, testing::HasSubstr("<stdin>:4: lsps[0].routes[0].backups[1].hop: expected a number"));
}

class Mutated : public Verify, public testing::WithParamInterface<Mutation> {
 protected:
  static std::string result() {
    std::string text = kResult;
    for (const auto& [from, to] : GetParam().edits) text = replaced(text, from, to);
    return text;
  }
};

TEST_P(Mutated, IsRefusedByVerify) {
  const Outcome outcome = verify(result(), GetParam().options);
  EXPECT_EQ(outcome.status, 1) << outcome.err;
  EXPECT_THAT(outcome.out, testing::StartsWith(R"({"valid":false,"violation":")"));
}

TEST_P(Mutated, IsRefusedByTheChecker) {
  SWB_REQUIRE_SHARED();
  const Outcome outcome = check(result(), GetParam().options);
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, testing::StartsWith("invalid: "));
}

INSTANTIATE_TEST_SUITE_P(Results, Mutated, testing::ValuesIn(mutations()));

}  // namespace
}  // namespace swb::test
