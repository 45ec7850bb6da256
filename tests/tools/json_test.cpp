#include <fmt/core.h>
#include <gmock/gmock.h>
#include <switchback/switchback.capnp.h>

#include <bit>
#include <cmath>
#include <random>

#include "tests/tools/networks.h"
#include "tests/tools/process.h"
#include "tools/formats/input_error.h"
#include "tools/formats/json_writer.h"
#include "tools/formats/result_file.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;
using namespace std::string_literals;
using test::kTriangle;
using test::replaced;
using testing::ElementsAre;
using testing::HasSubstr;

std::string errorOf(const std::string& json) {
  try {
    const NetworkFile network({"net.json", json}, [](const std::string&) {});
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

std::vector<std::string> warningsOf(const std::string& json) {
  std::vector<std::string> warnings;
  const NetworkFile network({"net.json", json}, [&](const std::string& text) { warnings.push_back(text); });
  return warnings;
}

// The triangle with more fields in its second link, which is on line 4.
std::string withLinkFields(const std::string& fields) {
  return replaced(kTriangle, R"("name": "BC",)", R"("name": "BC", )" + fields + ",");
}

std::string toJson(capnp::DynamicStruct::Reader value) {
  const test::Scratch scratch;
  std::FILE* file = std::fopen(scratch.path("out").c_str(), "w");
  Output output(file);
  writeJson(value, output);
  output.flush();
  std::fclose(file);
  return test::readFile(scratch.path("out"));
}

std::string rewritten(const std::string& planJson) {
  FlatMessage message = readResult(JsonDocument({"plan.json", planJson})).message;
  return toJson(MessageView<schema::Plan>(message.bytes()).root());
}

TEST(JsonReader, FillsEachKindOfFieldAndLeavesDefaults) {
  const NetworkFile file = test::parseNetwork(replaced(
      withLinkFields(R"("srlgs": ["d\u00e9\n"], "adminGroups": 4294967295, "advertisedBy": "b", "metric": null)"),
      R"({"name": "A"})", R"({"name": "A", "overload": true, "firstLabel": 1.6e2})"));
  const MessageView<schema::Update> update(file.update());
  EXPECT_TRUE(update.root().getReplace());
  const auto network = update.root().getSet();
  EXPECT_TRUE(network.getNodes()[0].getOverload());
  EXPECT_EQ(network.getNodes()[0].getFirstLabel(), 160U);
  const auto link = network.getLinks()[1];
  EXPECT_EQ(view(link.getSrlgs()[0]), "d\xC3\xA9\n");
  EXPECT_EQ(link.getAdminGroups(), 0xFFFFFFFF);
  EXPECT_EQ(link.getAdvertisedBy(), schema::Link::Ends::B);
  EXPECT_EQ(link.getCapacity(), 100);
  EXPECT_EQ(link.getMetric(), 1);
  EXPECT_TRUE(std::isnan(link.getReverseCapacity()));
}

TEST(JsonReader, AWrongValueIsReportedWithItsLineAndField) {
  const std::pair<const char*, const char*> cases[] = {
      {R"("metric": "10")", "metric: expected a number"},
      {R"("metric": 9e308)", "metric: the number is out of range"},
      {R"("srlgs": "duct")", "srlgs: expected a list"},
      {R"("srlgs": ["a", 7])", "srlgs[1]: expected a string"},
      {R"("srlgs": [null])", "srlgs[0]: expected a string"},
      {R"("srlgs": ["a\u0000b"])", "srlgs[0]: a string must not contain NUL"},
      {R"("adminGroups": -1)", "adminGroups: expected a whole number from 0 to 4294967295"},
      {R"("adminGroups": 1.5)", "adminGroups: expected a whole number from 0 to 4294967295"},
      {R"("adminGroups": 4294967296)", "adminGroups: expected a whole number from 0 to 4294967295"},
      {R"("advertisedBy": "c")", R"(advertisedBy: expected one of "both", "a", "b")"},
      {R"("capacity": 5)", "capacity: duplicate key, first on line 4"},
      {R"("note": {"k": 1, "k": 2})", "note.k: duplicate key, first on line 4"}};
  for (const auto& [fields, message] : cases) {
    EXPECT_EQ(errorOf(withLinkFields(fields)), "net.json:4: links[1]."s + message);
  }
  EXPECT_EQ(errorOf(R"({"nodes": [{"overload": 1}]})"), "net.json:1: nodes[0].overload: expected true or false");
  EXPECT_EQ(errorOf(R"({"links": [1, 2, 3, 4, 5, 6]})"), "net.json:1: links[0]: expected an object");
  EXPECT_EQ(errorOf("[]"), "net.json:1: expected an object");
}

TEST(JsonReader, EscapedLineBreaksDoNotShiftLineNumbers) {
  EXPECT_EQ(errorOf("{\"nodes\": [{\"name\": \"\\n\\n\\n\"}],\r\n\"links\": 1}"), "net.json:2: links: expected a list");
}

TEST(JsonReader, BadSyntaxNamesItsCause) {
  EXPECT_EQ(errorOf(" \n"), "net.json:2: not valid JSON: the file is empty");
  EXPECT_EQ(errorOf("{\"nodes\": [\n{},\n]}"), "net.json:3: not valid JSON: a comma or no value before ']'");
  EXPECT_THAT(errorOf("{\"nodes\": ["), HasSubstr("ends too soon"));
  EXPECT_THAT(errorOf("{// routers\n}"), HasSubstr("comments are not allowed"));
  EXPECT_THAT(errorOf("{'nodes': []}"), HasSubstr("double quotes"));
  EXPECT_THAT(errorOf(kTriangle + "{}"s), HasSubstr("net.json:6: not valid JSON"));
  EXPECT_THAT(errorOf(kTriangle + "\0{}"s), HasSubstr("NUL"));
  EXPECT_THAT(errorOf(withLinkFields(R"("metric": NaN)")), HasSubstr("net.json:4: not valid JSON"));
  EXPECT_THAT(errorOf(R"({"nodes": [{"name": "\udc00"}]})"), HasSubstr("not a character"));
}

TEST(JsonReader, NestingIsLimited) {
  const auto nested = [](std::size_t depth) {
    return R"({"nodes": [], "links": [], "note": )" + std::string(depth, '[') + std::string(depth, ']') + "}";
  };
  EXPECT_EQ(errorOf(nested(kMaxJsonDepth - 1)), "no error");
  EXPECT_THAT(errorOf(nested(kMaxJsonDepth)), HasSubstr("limit of 64 levels"));
  EXPECT_THAT(errorOf(nested(1'000'000)), HasSubstr("limit of 64 levels"));
}

TEST(JsonReader, EveryTruncationIsAnError) {
  const std::string whole = withLinkFields(R"("srlgs": ["\u00e9\\"], "metric": 1.5e1)");
  for (std::size_t size = 0; size < whole.size(); ++size) {
    EXPECT_THAT(errorOf(whole.substr(0, size)), HasSubstr("not valid JSON")) << size;
  }
}

TEST(JsonReader, NodesAndLinksAreRequired) {
  EXPECT_EQ(errorOf(R"({"nodes": [], "links": []})"), "no error");
  EXPECT_EQ(errorOf(R"({"nodes": []})"), R"(net.json:1: the field "links" is missing)");
  EXPECT_EQ(errorOf(R"({"nodes": null, "links": []})"), R"(net.json:1: the field "nodes" is missing)");
}

TEST(JsonReader, AMisspeltFieldIsAnError) {
  for (const auto& [wrong, right] : {std::pair{"srlg", "srlgs"},
                                     {"SRLGs", "srlgs"},
                                     {"slrgs", "srlgs"},
                                     {"reverse_capacity", "reverseCapacity"},
                                     {"reversCapasity", "reverseCapacity"},
                                     {"metric ", "metric"}}) {
    EXPECT_EQ(errorOf(withLinkFields(fmt::format(R"("{}": 1)", wrong))),
              fmt::format(R"(net.json:4: links[1].{}: unknown field; did you mean "{}"?)", wrong, right));
  }
  EXPECT_THAT(errorOf(replaced(kTriangle, "lsps", "LSP")), HasSubstr(R"(did you mean "lsps"?)"));
}

TEST(JsonReader, AMisspellingIsCaughtEvenAfterTheSameNameWasOnlyAWarning) {
  const std::string both = withLinkFields(R"("srlgs": [], "srlg": "old")");
  EXPECT_THAT(warningsOf(both), ElementsAre(HasSubstr(R"(unknown field "srlg")")));
  EXPECT_THAT(errorOf(replaced(both, R"("name": "CA",)", R"("name": "CA", "srlg": "d",)")),
              HasSubstr("net.json:5: links[2].srlg"));
}

TEST(JsonReader, OtherUnknownFieldsGiveOneWarningEach) {
  const std::string json = replaced(withLinkFields(R"("owner": {"id": [1]}, "cost": 2)"), R"("lsps": [{)",
                                    R"("hoses": [], "vpns": [], "lsps": [{"owner": 1, "cost": 2, )");
  EXPECT_THAT(warningsOf(json), ElementsAre(R"(net.json:4: ignoring the unknown field "owner")",
                                            R"(net.json:6: ignoring the unknown field "cost")"));
}

TEST(JsonReader, AUsersOwnFieldsPassInSilenceWhateverTheyResemble) {
  EXPECT_THAT(warningsOf(withLinkFields(R"("x-cost": "low", "x-owner": {"id": 1})")), ElementsAre());
}

TEST(JsonReader, GroupsThatDifferOnlyInCaseOrSpacesGiveAWarning) {
  const std::string json = replaced(withLinkFields(R"("srlgs": ["duct7", "duct8"])"), R"("name": "CA",)",
                                    R"("name": "CA", "srlgs": ["duct8", "Duct 7"],)");
  EXPECT_THAT(warningsOf(json), ElementsAre(HasSubstr(R"(net.json:5: the groups "Duct 7" and "duct7")")));
}

TEST(JsonReader, TheDensestInputFitsItsMessage) {
  std::string links = "{}";
  for (int i = 0; i < 1000; ++i) links += R"(,{},{"srlgs":["","1234567","12345678"]})";
  const NetworkFile file = test::parseNetwork(R"({"nodes":[],"links":[)" + links + "]}");
  EXPECT_EQ(MessageView<schema::Update>(file.update()).root().getSet().getLinks().size(), 2001U);
}

TEST(JsonWriter, OmitsOnlyWhatIsAbsent) {
  EXPECT_EQ(rewritten(R"({"Revenue": 1, "upperBound": 100000, "lsps": [{"name": "x", "exposedTo": [], "more": 1,
                          "routes": [{"backups": [{}]}]}, {"reason": ""}]})"),
            "{\"upperBound\":100000,\"lsps\":[\n"
            R"({"name":"x","exposedTo":[],"routes":[{"backups":[{"hop":0,"leave":0,"rejoin":0,"share":1}]}]},)"
            "\n{\"reason\":\"\"}]}\n");
}

TEST(JsonWriter, WritesEnumsAndBooleans) {
  const NetworkFile file = test::parseNetwork(withLinkFields(R"("advertisedBy": "b")"));
  EXPECT_THAT(toJson(MessageView<schema::Update>(file.update()).root()),
              AllOf(HasSubstr(R"("advertisedBy":"b")"), HasSubstr(R"("replace":true)")));
}

TEST(JsonWriter, EscapesAllButPrintableAscii) {
  EXPECT_THAT(rewritten("{\"lsps\": [{\"name\": \"{\\\"\\u001b\xC2\x9B\xF0\x9F\x9A\x80\"}]}"),
              HasSubstr(R"("{\"\u001B\u009B\uD83D\uDE80")"));
}

TEST(JsonWriter, DoublesRoundTripInTheirShortestForm) {
  for (const char* digits : {"0", "0.1", "0.30000000000000004", "5e-324", "1.7976931348623157e+308", "1e+23", "-2.5"}) {
    const std::string json = fmt::format("{{\"revenue\":{}}}\n", digits);
    EXPECT_EQ(rewritten(json), json);
  }
  capnp::MallocMessageBuilder message;
  auto routes = message.initRoot<schema::Plan>().initLsps(1)[0].initRoutes(2000);
  std::mt19937_64 random(1);
  for (auto route : routes) route.setBandwidth(std::bit_cast<double>(random() % 0x7FF0000000000000));
  FlatMessage copy =
      readResult(JsonDocument({"plan.json", toJson(message.getRoot<schema::Plan>().asReader())})).message;
  const MessageView<schema::Plan> plan(copy.bytes());
  for (unsigned i = 0; i < routes.size(); ++i) {
    EXPECT_EQ(plan.root().getLsps()[0].getRoutes()[i].getBandwidth(), routes[i].getBandwidth());
  }
}

TEST(Printable, EscapesWhatCouldSteerATerminal) {
  EXPECT_EQ(printable("Z\xC3\xBCrich 1"), "Z\xC3\xBCrich 1");
  EXPECT_EQ(printable("\x1B[2J\n\x7F\xC2\x9B\xFF"), R"(\u001b[2J\u000a\u007f\u009b\xff)");
  EXPECT_EQ(printable("\xE2\x80\xAEx\xE2\x80\xAC"), R"(\u202ex\u202c)");
}

}  // namespace
}  // namespace swb::tools
