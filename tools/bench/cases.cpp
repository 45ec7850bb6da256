#include "tools/bench/cases.h"

#include <algorithm>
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

switchback::Engine singleThreadedEngine() {
  auto config = switchback::make<swb_config>();
  config.flags = SWB_CONFIG_NO_WORKER;
  return switchback::Engine(config);
}

RevenueShares measureRevenue(std::string_view scheme) {
  enum Column { kCase, kJob, kOptions, kOptimum, kPaper, kColumns };
  auto options = switchback::make<swb_plan_options>();
  options.scheme = schemeNamed(scheme);
  options.flags = SWB_PLAN_STRICT;
  const std::string wanted = "--strict --scheme " + std::string(scheme);

  RevenueShares shares;
  for (const std::string& line : split(readInput(casesDir() / "optima.tsv").text, '\n')) {
    const std::vector<std::string> row = split(line, '\t');
    if (row.size() < kColumns || row[kJob] != "protect" || row[kOptions] != wanted) continue;
    switchback::Engine engine = singleThreadedEngine();
    engine.update(readCase(row[kCase]).update());
    const double revenue = engine.plan(options).revenue;
    const double optimum = std::stod(row[kOptimum]);
    const double paper = std::stod(row[kPaper]);
    shares.leastOfPaper = shares.cases++ == 0 ? revenue / paper : std::min(shares.leastOfPaper, revenue / paper);
    shares.ofOptimum += revenue / optimum;
    shares.paperOfOptimum += paper / optimum;
    shares.ofPaper += revenue / paper;
  }
  if (shares.cases == 0) throw std::runtime_error("optima.tsv has no row for " + wanted);
  for (double* sum : {&shares.ofOptimum, &shares.paperOfOptimum, &shares.ofPaper}) *sum /= shares.cases;
  return shares;
}

}  // namespace swb::tools
