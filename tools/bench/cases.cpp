#include "tools/bench/cases.h"

#include <malloc.h>

#include <algorithm>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <vector>

#include "tools/formats/schemes.h"

namespace swb::tools {
namespace {

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

}  // namespace

std::filesystem::path casesDir() {
  return std::filesystem::path(SWITCHBACK_SOURCE_DIR).parent_path() / "shared" / "cases";
}

NetworkFile readCase(const std::string& file) {
  return {readInput(casesDir() / file), [](const std::string& warning) { throw std::runtime_error(warning); }};
}

// Where the kernel does not allow this, the peak stays that of the whole run, which can only overstate it.
void resetPeakRss() {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << "5";
}

double peakRssBytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (word == "VmHWM:" && status >> word) return std::stod(word) * 1024;
  }
  return 0;
}

switchback::Engine singleThreadedEngine() {
  auto config = switchback::make<swb_config>();
  config.flags = SWB_CONFIG_NO_WORKER;
  return switchback::Engine(config);
}

swb_event planHose(switchback::Engine& engine, swb_hose_options hose, uint32_t maxHops) {
  auto options = switchback::make<swb_plan_options>();
  hose.size = sizeof hose;
  options.hose = &hose;
  options.max_hops = maxHops;
  options.effort = 1;
  options.flags = SWB_PLAN_FROM_SCRATCH;
  return engine.plan(options);
}

std::vector<KnownOptimum> knownOptima(std::string_view job) {
  enum Column { kCase, kJob, kOptions, kOptimum, kPaper };
  std::vector<KnownOptimum> rows;
  for (const std::string& line : split(readInput(casesDir() / "optima.tsv").text, '\n')) {
    const std::vector<std::string> row = split(line, '\t');
    if (row.size() <= kOptimum || row[kJob] != job) continue;
    rows.push_back(
        {row[kCase], row[kOptions], std::stod(row[kOptimum]), row.size() > kPaper ? std::stod(row[kPaper]) : 0});
  }
  return rows;
}

std::vector<KnownOptimum> knownOptimaOfScheme(std::string_view scheme) {
  const std::string wanted = "--strict --scheme " + std::string(scheme);
  std::vector<KnownOptimum> rows = knownOptima("protect");
  std::erase_if(rows, [&](const KnownOptimum& row) { return row.options != wanted; });
  if (rows.empty()) throw std::runtime_error("optima.tsv has no row for " + wanted);
  return rows;
}

RevenueShares measureRevenue(std::string_view scheme) {
  auto options = switchback::make<swb_plan_options>();
  options.scheme = schemeNamed(scheme);
  options.flags = SWB_PLAN_STRICT;
  RevenueShares shares;
  for (const KnownOptimum& row : knownOptimaOfScheme(scheme)) {
    switchback::Engine engine = singleThreadedEngine();
    engine.update(readCase(row.file).update());
    double revenue = 0;
    shares.mostSeconds =
        std::max(shares.mostSeconds, bench::secondsOf([&] { revenue = engine.plan(options).revenue; }));
    if (row.paper > 0) shares.leastOfPaper = std::min(shares.leastOfPaper, revenue / row.paper);
    shares.ofOptimum += revenue / row.optimum;
    shares.paperOfOptimum += row.paper / row.optimum;
    ++shares.cases;
  }
  shares.ofOptimum /= shares.cases;
  shares.paperOfOptimum /= shares.cases;
  return shares;
}

}  // namespace swb::tools
