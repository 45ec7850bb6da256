#include "tools/cli/help.h"

#include <fmt/core.h>

#include <map>

namespace swb::tools {

const Help& helpOf(std::string_view command) {
  static const Help kNone;
  static const std::map<std::string_view, Help> kAll{
      {"",
       {"Switchback plans backups whose bandwidth is guaranteed in every single failure. A network may be JSON, CSV,\n"
        "FRRouting's TE database, pyNTM, GraphML, GML, REPETITA or NetworkX's node-link JSON.",
        {{"Plan a network from a spreadsheet", "switchback protect links.csv --with lsps.csv"},
         {"Save a plan that survives any router's failure too",
          "switchback protect coast.json --node --json > plan.json"},
         {"Look at it in a browser", "switchback report coast.json plan.json -o plan.html"},
         {"Read about one command", "switchback protect --help"}}}},
      {"protect",
       {"An LSP is carried only if no link is overloaded in any single failure. Where the topology has no backup, it "
        "is\n"
        "carried and reported as exposed. Ctrl-C ends the search with the best plan so far.",
        {{"Survive the failure of any link, shared-risk group or router", "switchback protect coast.json --node"},
         {"Give each LSP detours of its own, and save the plan",
          "switchback protect coast.json --scheme lr --json > plan.json"},
         {"Try a full mesh on a bare topology", "switchback protect coast.graphml --capacity 10G --mesh 200M"}}}},
      {"hose",
       {"Theta is the multiple of the sites' rates that the routing carries, for every traffic matrix and in any "
        "single\n"
        "failure. Ctrl-C ends the search with the best routing so far.",
        {{"Find a routing that Linux can install", "switchback hose coast.json --max-paths 8"},
         {"Take the sites from a spreadsheet", "switchback hose links.csv --with sites.csv"}}}},
      {"admit",
       {"The requests add and remove hose-model VPNs, in order. A rejection is an answer, and names the bottleneck.",
        {{"Give each VPN a tree, with repairs",
          "switchback admit coast.json --requests coast-requests.json --policy tree"}}}},
      {"design",
       {"The demands are the network's \"vpns\". Ctrl-C ends the search with the best design so far.",
        {{"Give the trees bypasses, and prove the optimum", "switchback design coast.json --protect --exact"}}}},
      {"compare",
       {"It plans once with each scheme. With --requests, it decides them once with each policy instead.",
        {{"See what each scheme carries", "switchback compare coast.json --node"},
         {"Only those that repair locally", "switchback compare links.csv --with lsps.csv --only flr,ekflr,rlr,lr"},
         {"See how many VPNs each policy admits", "switchback compare coast.json --requests coast-requests.json"}}}},
      {"report",
       {"The page works offline. A result of protect, hose, admit or design records its options, so give them only "
        "for\n"
        "another program's result. It plans again for the labels and prices, so it takes as long as the plan did.",
        {{"Plan, and show the plan",
          "switchback protect coast.json --node --json | switchback report coast.json - -o plan.html"}}}},
      {"verify",
       {"Give it the options that made the result. It shares no code with the planners.",
        {{"Check a plan", "switchback protect coast.json --node --json | switchback verify coast.json - --node"}}}},
      {"lab",
       {"Each router is a mock kernel that forwards labelled packets. Nothing on this machine changes.",
        {{"Try every failure", "switchback lab coast.json --node"},
         {"Follow one packet round a failed router", "switchback lab coast.json --node --trace video --fail node:Mill"},
         {"Signal by RSVP-TE, and keep the packets", "switchback lab coast.json --rsvp --pcap rsvp.pcap"}}}},
      {"convert",
       {"The content tells the format. The other commands read these formats too, so converting is for editing.",
        {{"Join two spreadsheets", "switchback convert links.csv --with lsps.csv > network.json"},
         {"Add capacities and demands",
          "switchback convert coast.graphml --capacity 10G --gravity 20G > network.json"}}}},
      {"lp", {"Integer columns are taken as continuous.", {{"Solve a small model", "switchback lp two-paths.mps"}}}},
      {"rsvp",
       {"A malformed message is listed with its fault.",
        {{"Make a capture", "switchback lab coast.json --rsvp --pcap rsvp.pcap"},
         {"List it", "switchback rsvp decode rsvp.pcap"}}}},
      {"show",
       {"It needs the right to open the daemon's socket.",
        {{"See what is protected now", "switchback show lsps"},
         {"Watch for failures", "switchback show events --follow"}}}},
      {"tell",
       {"It needs the right to open the daemon's socket.",
        {{"Report a failure that the carrier does not show", "switchback tell down harbour-mill"},
         {"Apply an edit of the files", "switchback tell reload"}}}},
      {"completion",
       {"An installed Switchback has both scripts in place already.",
        {{"In this bash", "source <(switchback completion bash)"}}}}};
  const auto found = kAll.find(command);
  return found == kAll.end() ? kNone : found->second;
}

std::string footerOf(std::string_view command) {
  const Help& help = helpOf(command);
  if (help.about.empty()) return "";
  std::string text = fmt::format("{}\n\nExamples:\n", help.about);
  for (const auto& [purpose, line] : help.examples) text += fmt::format("  # {}\n  {}\n", purpose, line);
  return fmt::format("{}\n{}Exit status: {}", text, command.empty() ? fmt::format("{}\n", kExampleFiles) : "",
                     kExitStatus);
}

}  // namespace swb::tools
