#include "tools/import/import.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>

#include "tests/support/shared_files.h"
#include "tests/tools/process.h"
#include "tools/formats/input_error.h"
#include "tools/import/numbers.h"

namespace swb::tools {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Lines = std::vector<std::string>;

struct Imported {
  Lines nodes;
  Lines links;  ///< Such as "A-B: A B 100/50 1/1".
  Lines lsps;
  Lines sites;
  Lines warnings;
  std::string error;
};

Imported importFile(const std::string& path, const ImportOptions& options) {
  Imported out;
  try {
    const NetworkFile file =
        importNetwork(path, options, [&](const std::string& text) { out.warnings.push_back(text); });
    switchback::Engine engine;
    file.describeTo(engine);
    const MessageView<switchback::schema::Update> update(file.update());
    const auto network = update.root().getSet();
    const auto orElse = [](double value, double other) { return std::isnan(value) ? other : value; };
    for (const auto node : network.getNodes()) out.nodes.emplace_back(node.getName());
    for (const auto link : network.getLinks()) {
      const double reverse = orElse(link.getReverseCapacity(), link.getCapacity());
      out.links.push_back(fmt::format("{}: {} {} {}/{} {}/{}", view(link.getName()), view(link.getA()),
                                      view(link.getB()), link.getCapacity(), reverse, link.getMetric(),
                                      orElse(link.getReverseMetric(), link.getMetric())));
      for (const auto group : link.getSrlgs()) out.links.back() += fmt::format(" [{}]", view(group));
      if (link.getAdvertisedBy() != switchback::schema::Link::Ends::BOTH) out.links.back() += " one-sided";
    }
    for (const auto lsp : network.getLsps()) {
      out.lsps.push_back(fmt::format("{}: {} {} {:g}", view(lsp.getName()), view(lsp.getFrom()), view(lsp.getTo()),
                                     lsp.getBandwidth()));
    }
    for (const auto site : network.getHoses()) {
      out.sites.push_back(fmt::format("{} {} {}", view(site.getNode()), site.getIngress(), site.getEgress()));
    }
  } catch (const InputError& error) {
    out.error = error.what();
  }
  return out;
}

/// The files are named "0", "1" and so on.
Imported importTexts(const Lines& texts, ImportOptions options = {}) {
  const test::Scratch scratch;
  for (std::size_t i = 1; i < texts.size(); ++i) options.more.push_back(scratch.write(std::to_string(i), texts[i]));
  Imported out = importFile(scratch.write("0", texts[0]), options);
  if (out.error.starts_with(scratch.path(""))) out.error.erase(0, scratch.path("").size());
  return out;
}

TEST(Rates, AreReadAsPeopleWriteThem) {
  const auto mbps = [](const char* text, Decimal decimal = Decimal::point) {
    const Rate rate = parseRate(text, decimal);
    return rate.number * rate.unit.value_or(1);
  };
  for (const char* text :
       {"10G", "10 Gbps", "10gbit/s", "10GE", "0.01T", "10,000.0 M", "10 000", "1e4", "1.25GB/s", "10,000,000k"}) {
    EXPECT_DOUBLE_EQ(mbps(text), 10'000) << text;
  }
  EXPECT_EQ(mbps("2,5G"), 2500);
  EXPECT_EQ(mbps("2,488G", Decimal::comma), 2488);
  EXPECT_EQ(mbps("1.000,5", Decimal::comma), 1000.5);
  for (const char* text : {"1,000", "10GB", "fast", "", "1,2,3", "nan", "1e999", "10 km", "1 2"}) {
    EXPECT_THROW(mbps(text), std::invalid_argument) << text;
  }
  EXPECT_THROW(mbps("1.000", Decimal::comma), std::invalid_argument);
}

TEST(Spreadsheet, GivesTheSameLinksHoweverItWasSaved) {
  for (const std::string text :
       {"from,to,capacity,srlgs\nA,Köln,2.5G,\"x, y\"\nKöln,A,155M\n",
        "\xEF\xBB\xBF"
        "Our links\r\n\r\nFROM;To;Capacity (Gbit/s);SRLG\r\n;;;\r\n A ;Köln;2,5;x|y\r\nKöln;a;0,155;\r\n",
        "sep=;\nSource;Target;Speed;srlgs\n\"A\";\"Köln\";\"2500\";\"x;y\"\nKöln;A;155",
        "a\tb\tbandwidth_mbps\tsrlgs\tnote\rA\tKöln\t2500\tx,y\t\"two\nlines\"\rKöln\tA\t155\r"}) {
    const Imported network = importTexts({text});
    EXPECT_THAT(network.links, ElementsAre("A-Köln: A Köln 2500/2500 1/1 [x] [y]", "Köln-A: Köln A 155/155 1/1"))
        << text << network.error;
  }
}

TEST(Spreadsheet, AddsLspsAndSitesToAnyNetwork) {
  const std::string own =
      R"({"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"name": "l", "a": "A", "b": "B", "capacity": 9}],
    "lsps": [{"name": "A>B", "from": "A", "to": "B", "bandwidth": 1}]})";
  const Imported network = importTexts({own, "from,to,rate\na,B,5\n", "site,ingress,egress\nA,1G,2M\n"});
  EXPECT_THAT(network.lsps, ElementsAre("A>B: A B 1", "A>B #2: A B 5"));
  EXPECT_THAT(network.sites, ElementsAre("A 1000 2"));
  EXPECT_THAT(network.warnings,
              testing::UnorderedElementsAre(HasSubstr(R"("a" is taken for "A")"), HasSubstr("taken as Mbit/s")));
  EXPECT_EQ(importTexts({own, "from,to,rate\nA,C,5M\n"}).error, R"(1:2: there is no router "C")");
  EXPECT_THAT(importTexts({own, "from,to,rate\nA,B,1M\n\nA,B,-5M\n"}).error, testing::StartsWith("1:4: lsps[2]"));
}

TEST(Spreadsheet, TakesAnInventorysColumns) {
  const Imported network = importTexts(
      {"Circuit ID,Name,A End,Z End,Speed,IGP Cost,TE metric\n7,ab,A,B,1G,10,20\n", "Tunnel,Head,Tail,BW\nt,A,B,5M\n"});
  EXPECT_THAT(network.links, ElementsAre("ab: A B 1000/1000 20/20")) << network.error;
  EXPECT_THAT(network.lsps, ElementsAre("t: A B 5"));
  EXPECT_THAT(network.warnings,
              ElementsAre(HasSubstr(R"("Circuit ID" is ignored)"), HasSubstr(R"("IGP Cost" is ignored)")));
}

TEST(Import, KeepsSharedRisksHoweverTheyAreWritten) {
  const std::string gml = R"(graph [ node [ id "A" ] node [ id "B" ] edge [ source "A" target "B" )";
  const std::string json = R"({"directed": true, "nodes": [{"id": "A"}, {"id": "B"}], "edges": [)";
  for (
      const std::string& text : Lines{
          "from,to,SRLG IDs\nA,B,1 2", "from,to,Shared risk\nA,B,\"['1', '2']\"", "from,to,srlg\nA,B,\"{1,2}\"",
          "from,to,srlg\nA,B,\"('1', '2',)\"", "from,to,srlg\nA,B,['1' '2']", "from,to,srlg\nA,B,[1. 2.]",
          "from,to,srlg,SRLG 2,SRLG 3\nA,B,{1},2.0,001", "from,to,srlg,SRLG 2,Risk group 3\nA,B,1,2,1",
          gml + "srlg 1 srlg 2 ] ]", gml + R"(srlgs "_networkx_list_start" srlgs "1,2" ] ])",
          json +
              R"({"source": "A", "target": "B", "srlgs": [1, "2"]}, {"source": "B", "target": "A", "srlgs": null}]})",
          json + R"({"source": "A", "target": "B", "srlg": 1}, {"source": "B", "target": "A", "srlg": 2}]})",
          R"(<graphml><key id="s" attr.name="SRLG" for="edge"><default>3</default></key><graph><node id="A"/><node id="B"/>
              <edge source="A" target="B"><data key="s">1;2</data></edge></graph></graphml>)"}) {
    const Imported network = importTexts({text}, {.capacity = 7});
    EXPECT_THAT(network.links, ElementsAre("A-B: A B 7/7 1/1 [1] [2]")) << text << network.error;
  }
  for (
      const std::string& text : Lines{
          gml + "srlg [ id 1 ] ] ]", gml + "slrgs 1 ] ]",
          R"(<graphml><key id="s" attr.name="srlgs"/><graph><node id="A"/><edge source="A" target="A"><data key="s"><i>1</i>)"
          R"(<i>2</i></data></edge></graph></graphml>)",
          json + R"({"source": "A", "target": "B", "srlgs": [{"id": 1}]}]})"}) {
    EXPECT_THAT(importTexts({text}, {.capacity = 7}).error, testing::StartsWith("0:1: ")) << text;
  }
}

TEST(Import, KeepsWhatIsPartOfAGroupsName) {
  EXPECT_THAT(importTexts({"from,to,capacity,srlg\nA,B,1G,[duct (old);(a) and (b);1.10;0]"}).links,
              ElementsAre("A-B: A B 1000/1000 1/1 [duct (old)] [(a) and (b)] [1.10] [0]"));
  for (const std::string list : {"['a [1]', 'b (2)']", "[a [1], b (2)]", "('a [1]', 'b (2)')", "{a [1]}, [b (2)]"}) {
    EXPECT_THAT(importTexts({"from,to,capacity,srlg\nA,B,1G,\"" + list + "\""}).links,
                ElementsAre("A-B: A B 1000/1000 1/1 [a [1]] [b (2)]"))
        << list;
  }
  EXPECT_THAT(importTexts({R"({"nodes": [{"name": "A"}, {"name": "B"}],
      "links": [{"name": "l", "a": "A", "b": "B", "capacity": 9, "srlgs": ["07"]}]})",
                           "from,to,capacity,srlg\nA,C,9M,07"})
                  .links,
              ElementsAre("l: A B 9/9 1/1 [07]", "A-C: A C 9/9 1/1 [07]"));
}

TEST(Import, WarnsOfEachColumnThatItDoesNotRead) {
  EXPECT_THAT(importTexts({",from,to,SRLG,,,capacity\n0,A,B,bridge,duct,,1G"}).warnings,
              ElementsAre(HasSubstr(":1: column 5 has no name")));
  const std::string model = "INTERFACES_TABLE\nnode_object_name\tremote_node_object_name\tname\tcost\tcapacity\t";
  const std::string rows = "\nA\tB\tab\t1\t100\t0\nB\tA\tba\t1\t100\n";
  EXPECT_THAT(importTexts({model + "reservable" + rows}).warnings,
              testing::Contains(HasSubstr(R"("reservable" is ignored)")));
  EXPECT_EQ(importTexts({model + "rsvp_enabled" + rows}).error, "0:3: rsvp_enabled: expected True or False");
}

TEST(Import, JoinsTheHalvesOfParallelLinksThatAreAlike) {
  EXPECT_THAT(importTexts({R"({"directed": true, "nodes": [{"id": "A"}, {"id": "B"}], "edges": [
      {"source": "A", "target": "B", "capacity": 10}, {"source": "A", "target": "B", "capacity": 1},
      {"source": "B", "target": "A", "capacity": 1}, {"source": "B", "target": "A", "capacity": 10}]})"})
                  .links,
              ElementsAre("A-B: A B 10/10 1/1", "A-B #2: A B 1/1 1/1"));

  const auto edges = [](const char* family, const std::string& net, int mbps) {
    Lines both;
    for (const int end : {1, 2}) {
      both.push_back(fmt::format(R"({{"local-vertex-id": {0}, "remote-vertex-id": {1}, "edge-attributes": {{
        "local-address{2}": "{3}{0}", "remote-address{2}": "{3}{1}", "max-link-bandwidth": {4}}}}})",
                                 end, 3 - end, family, net, mbps * 125'000));
    }
    return both[0] + "," + both[1];
  };
  const std::string ted = R"({"ted": {"vertices": [{"vertex-id": 1}, {"vertex-id": 2}], "edges": [)" +
                          edges("", "10.0.0.", 100) + "," + edges("-v6", "1::", 1) + "," + edges("-v6", "2::", 100) +
                          "]}}";
  EXPECT_THAT(importTexts({ted}).links, ElementsAre("1-2: 1 2 100/100 1/1", "1-2 #2: 1 2 1/1 1/1"));
}

TEST(Import, WarnsOfAGroupThatMayBeAList) {
  const std::string links = "from,to,capacity,srlgs\nA,B,1G,river duct\nB,C,1G,";
  EXPECT_THAT(importTexts({links + "road duct"}).warnings, ElementsAre());
  EXPECT_THAT(importTexts({links + "duct"}).warnings,
              ElementsAre(HasSubstr(R"(:2: "river duct" is taken as one group, which does not fail with "duct")")));
}

TEST(Import, DoesNotQuietlyTakeALinkForItsOwnBackup) {
  const std::string links = "from,to,capacity\nA,B,1G\nB,C,1G\n";
  EXPECT_THAT(importTexts({links + "B,A,1G\nC,B,1G\n"}).error, HasSubstr("0:4: every link is listed in both"));
  EXPECT_THAT(importTexts({links + "B,A,1G\n"}).warnings,
              ElementsAre(HasSubstr(R"(:4: "B" to "A" is taken as a second)")));
  EXPECT_THAT(importTexts({links, "from,to,capacity\nC,A,1G\nB,A,1G\n"}).warnings,
              ElementsAre(HasSubstr(R"(1:3: an earlier file joins "B" and "A" too)")));
  EXPECT_THAT(importTexts({links + "A,B,1G\nB,C,1G\n"}).warnings, ElementsAre());
  EXPECT_THAT(importTexts({R"({"nodes": [{"id": 1}, {"id": 2}, {"id": 3}], "links": [{"source": 1, "target": 2},
      {"source": 2, "target": 1}, {"source": 2, "target": 3}, {"source": 3, "target": 2}]})"})
                  .error,
              HasSubstr("0:2: every link is listed in both"));
  const test::Scratch scratch;
  const std::string path = scratch.write("links.csv", links);
  EXPECT_THAT(importFile(path, {.more = {scratch.path("./links.csv")}}).error, HasSubstr("given twice"));
}

TEST(Import, NamesTheLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"from,to,capacty\nA,B,1G", R"(0:1: unknown column "capacty"; did you mean "capacity"?)"},
      {"from,to,capacity\nA,B,2,5G", "0:2: it has more cells"},
      {"from,to,capacity\nA,B,\"1,000\"", R"(0:2: capacity: "1,000" could be 1.000 or 1000)"},
      {"from,to,capacity\nA,B,1G\nB,C", "0:3: this link has no capacity, as for 1 of the 2 links"},
      {"from,to,capacity\nA,,1G", R"(0:2: the cell "to" is empty)"},
      {"from,to,capacity\nA,\"B,1G", "0:2: a quotation mark is never closed"},
      {"from,source,to\n", "0:1: the columns"},
      {"// ours\n{}", "0:1: not valid JSON"},
      {"INTERFACES_TABLE\nA\tB\tab\t1\t5", "0:2: expected the table's column names"},
      {"\n", "0: the file is empty"},
      {"hello", "0:1: this is no format"},
      {"graph [\n node [ id 1 ]\n edge [ source 1 target 2 ]\n]", R"(0:3: target: no node has the id "2")"},
      {"graph [\n node [ id 1 ]\n node [ id 1 ]\n]", "0:3: an earlier node"},
      {"graph [\n node [ id 1\n", "0:2: a bracket is never closed"},
      {"<graphml>\n<graph>\n</graphml>", "0:3: bad XML"},
      {"<!DOCTYPE x [<!ENTITY a \"b\">]><graphml/>", "0:1: it declares an entity"},
      {"<html/>", "0:1: this XML is not GraphML"},
      {R"({"nodes": [{"id": 1}], "edges": [{"source": 1, "target": 1, "capcity": 1}]})",
       R"(0:1: unknown field "capcity")"},
      {"NODES 3\nlabel x y\nA 0 0\n", "0:1: it announces 3 rows"},
      {"NODES 1\nlabel x y\nA 0 0\nEDGES 1\nlabel\ne 0 1 1 1 1", "0:6: dest: there is no node 1"},
      {"DEMANDS 0\n", "0: these are demands alone"},
      {R"({"ted": {"edges": [{"edge-attributes": {}}]}})", "0:1: ted.edges[0]: no vertex has"}};
  for (const auto& [text, error] : cases) EXPECT_THAT(importTexts({text}).error, testing::StartsWith(error)) << text;
}

TEST(Import, ReadsOneMultigraphAlikeInEachFormat) {
  for (const char* text : {
           R"(# by hand
              Creator "x" graph [ node [ id 1 label "R&amp;D" ] node [ id 2 label "R&#38;D" graphics [ id 9 ] ] node [ id 3 ]
              edge [ source 1 target 2 LinkSpeedRaw 1e9 ] edge [ source 1 target 2 ] ])",
           R"(<?xml version="1.0" encoding="UTF-16"?><g:graphml xmlns:g="http://graphml.graphdrawing.org/xmlns">
              <g:key id="n" attr.name="label" for="node"><g:default>R&amp;D</g:default></g:key>
              <g:key id="i" attr.name="id"/><g:key id="c" attr.name="Capacity" for="edge"/><g:graph edgedefault="undirected">
              <g:node id="1"><g:data key="i">7</g:data></g:node><g:node id="2"/><g:node id="3"><g:data key="n"/></g:node>
              <g:edge source="1" target="2"><g:data key="c"> 1G </g:data></g:edge><g:edge source="1" target="2"/></g:graph></g:graphml>)",
           R"({"multigraph": true, "nodes": [{"id": 1, "name": "R&D"}, {"id": "2", "name": "R&D"}, {"id": 3}],
               "links": [{"source": 1, "target": 2, "capacity": 1000}, {"source": 1, "target": 2}]})"}) {
    const Imported network = importTexts({text}, {.capacity = 7});
    EXPECT_THAT(network.nodes, ElementsAre("R&D (1)", "R&D (2)", "3")) << text << network.error;
    EXPECT_THAT(network.links, ElementsAre("R&D (1)-R&D (2): R&D (1) R&D (2) 1000/1000 1/1",
                                           "R&D (1)-R&D (2) #2: R&D (1) R&D (2) 7/7 1/1"));
  }
}

TEST(Import, AnEdgesOwnValueBeatsItsKeysDefault) {
  const Imported network = importTexts({R"(<graphml><key id="c" attr.name="Capacity"><default>10G</default></key>
      <graph><node id="A"/><node id="B"/><edge source="A" target="B"><data key="c">1G</data></edge>
      <edge source="A" target="B"/></graph></graphml>)"});
  EXPECT_THAT(network.links, ElementsAre("A-B: A B 1000/1000 1/1", "A-B #2: A B 10000/10000 1/1")) << network.error;
}

TEST(Import, FillsInOnlyWhatIsMissingAndSaysSo) {
  const std::string own = R"({"nodes": [{"name": "A"}, {"name": "B"}],
    "links": [{"name": "l", "a": "A", "b": "B"}, {"name": "m", "a": "A", "b": "B", "capacity": 9}]})";
  EXPECT_THAT(importTexts({own}, {.capacity = 7}).links, ElementsAre("l: A B 7/7 1/1", "m: A B 9/9 1/1"));
  EXPECT_THAT(
      importTexts({"from,to,capacity,metric\nA,B,1G\nA,B,,5\n"}, {.capacity = 7}).warnings,
      ElementsAre(HasSubstr(":2: a link with no metric gets 1"), HasSubstr(":3: 1 of the 2 links get the --capacity")));
}

TEST(Import, JoinsOppositeArcs) {
  const std::string graph =
      "NODES 3\nlabel x y\nA 0 0\nB 0 0\nC 0 0\n\nEDGES 3\nlabel src dest weight bw delay\n"
      "e0 0 1 10 5000 1\ne1 1 2 3 1000 1\ne2 1 0 20 4000 1\n";
  const Imported network = importTexts({graph, "DEMANDS 2\nlabel src dest bw\nd0 0 2 1500\nd1 2 0 0\n"});
  EXPECT_THAT(network.links, ElementsAre("A-B: A B 5/4 10/20", "B-C: B C 1/0 3/3"));
  EXPECT_THAT(network.lsps, ElementsAre("d0: A C 1.5"));
  EXPECT_THAT(network.warnings, ElementsAre(HasSubstr(R"(no edge leads back from "C" to "B")")));
}

TEST(Import, SharesAModelsDemandsAmongItsLsps) {
  const Imported network = importTexts(
      {"INTERFACES_TABLE\n"
       "node_object_name\tremote_node_object_name\tname\tcost\tcapacity\trsvp_enabled\tpercent_reservable_bandwidth\n"
       "A\tB\tab\t4\t100\tTrue\t50\nB\tA\tba\t5\t100\n\nNODES_TABLE\nname\tlon\tlat\nC\t0\t0\n\n"
       "DEMANDS_TABLE\nsource\tdest\ttraffic\tname\nA\tB\t30\td1\nA\tB\t30\td2\nB\tA\t7\t''\n\n"
       "RSVP_LSP_TABLE\nsource\tdest\tname\tconfigured_setup_bw\nA\tB\tx\nA\tB\ty\t4\n"});
  EXPECT_THAT(network.nodes, ElementsAre("C", "A", "B")) << network.error;
  EXPECT_THAT(network.links, ElementsAre("A-B: A B 50/100 4/5"));
  EXPECT_THAT(network.lsps, ElementsAre("x: A B 30", "y: A B 4", "B>A: B A 7"));
}

TEST(Import, GeneratesDemandsWithinEachPart) {
  const std::string links = "from,to,capacity\nA,B,3G\nC,D,1G\n";
  EXPECT_THAT(importTexts({links}, {.mesh = 5}).lsps,
              testing::UnorderedElementsAre("A>B: A B 5", "B>A: B A 5", "C>D: C D 5", "D>C: D C 5"));
  EXPECT_THAT(importTexts({links}, {.gravity = 200}).lsps,
              testing::UnorderedElementsAre("A>B: A B 90", "B>A: B A 90", "C>D: C D 10", "D>C: D C 10"));
}

TEST(Import, CountsALinkOfIsisOnceForBothAddressFamilies) {
  SWB_REQUIRE_SHARED();
  const Imported network = importFile(test::sharedDir() / "data/ted/frr/isis_te_topo1/ted_step7.json", {});
  EXPECT_THAT(network.links,
              ElementsAre("r1-r2: r1 r2 10/10 20/10", "r1-r2 #2: r1 r2 10/10 10/10", "r2-r3: r2 r3 10/10 10/10",
                          "r2-r4: r2 r4 10/10 30/10", "r4-r3: r4 r3 10/10 10/10"));
}

std::size_t occurrences(const std::string& text, std::string_view part) {
  std::size_t count = 0;
  for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

/// Nodes and links, by counting marks in the text.
std::pair<std::size_t, std::size_t> countedIn(const std::filesystem::path& path) {
  const std::string text = test::readFile(path);
  if (path.extension() == ".graphml") return {occurrences(text, "<node "), occurrences(text, "<edge ")};
  if (path.extension() == ".gml") return {occurrences(text, " node ["), occurrences(text, " edge [")};
  if (path.extension() == ".json") return {occurrences(text, "\"pos\""), occurrences(text, "\"source\"")};
  return {std::stoul(text.substr(6)), std::stoul(text.substr(text.find("EDGES") + 6)) / 2};
}

TEST(Import, EverySharedGraphHasItsNodesAndLinks) {
  SWB_REQUIRE_SHARED();
  unsigned files = 0;
  for (const char* folder : {"zoo", "repetita", "ted/topohub"}) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(test::sharedDir() / "data" / folder)) {
      if (!entry.path().has_extension() || entry.path().extension() == ".demands") continue;
      const Imported network = importFile(entry.path(), {.capacity = 1000});
      EXPECT_EQ(std::pair(network.nodes.size(), network.links.size()), countedIn(entry.path()))
          << entry.path() << network.error;
      ++files;
    }
  }
  EXPECT_GT(files, 200U);
}

TEST(Import, EverySharedModelIsTakenUnlessItIsMeantToBeWrong) {
  SWB_REQUIRE_SHARED();
  const std::map<std::string, std::string> faults{
      {"bad_node", "there is no node"}, {"missing", "is missing"}, {"mismatched", "its capacity is"}};
  for (const char* folder : {"ted/pyntm", "ted/frr"}) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(test::sharedDir() / "data" / folder)) {
      if (!entry.path().has_extension()) continue;
      const std::string name = entry.path().filename();
      const Imported network = importFile(entry.path(), {});
      const auto fault =
          std::ranges::find_if(faults, [&](const auto& each) { return name.find(each.first) != std::string::npos; });
      EXPECT_THAT(network.error, fault == faults.end() ? testing::Matcher<std::string>("") : HasSubstr(fault->second))
          << name;
    }
  }
}

TEST(Convert, WritesWhatPlansAsItsSourceDoes) {
  const std::string links = "from,to\nA,B\nB,C\nC,A\n";
  const std::string options = "- --json --capacity 1G --mesh 100M";
  const test::Outcome converted = test::runSwitchback(test::withOptions({"convert"}, options), links);
  ASSERT_EQ(converted.status, 0) << converted.err;
  const test::Outcome direct = test::runSwitchback(test::withOptions({"protect"}, options), links);
  EXPECT_THAT(direct.out, HasSubstr(R"("revenue":600)"));
  EXPECT_EQ(test::runSwitchback({"protect", "-", "--json"}, converted.out).out, direct.out);
  EXPECT_THAT(test::runSwitchback({"convert", "-", "--capacity", "fast"}, links).err,
              HasSubstr("--capacity: expected a rate"));
}

}  // namespace
}  // namespace swb::tools
