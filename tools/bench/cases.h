#pragma once

#include <filesystem>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "tools/bench/samples.h"
#include "tools/formats/network_file.h"

namespace swb::tools {

/// The reference cases, which lie beside the checkout.
std::filesystem::path casesDir();

NetworkFile readCase(const std::string& file);

void resetPeakRss();
double peakRssBytes();

/// An engine that plans on the calling thread.
switchback::Engine singleThreadedEngine();

/// Plans the hose routing of the network that the engine has, and no more of the LSPs than a first plan.
swb_event planHose(switchback::Engine& engine, swb_hose_options hose, uint32_t maxHops = 0);

/// A row of optima.tsv.
struct KnownOptimum {
  std::string file;
  std::string options;
  double optimum = 0;
  double paper = 0;  ///< What the paper's heuristic earns; 0 if that is not known.
};

std::vector<KnownOptimum> knownOptima(std::string_view job);
/// The rows of the job "protect" for one scheme. They are all for --strict.
std::vector<KnownOptimum> knownOptimaOfScheme(std::string_view scheme);

/// Over those rows, planned at the default effort.
struct RevenueShares {
  int cases = 0;
  double ofOptimum = 0;       ///< The mean.
  double paperOfOptimum = 0;  ///< The mean.
  double leastOfPaper = std::numeric_limits<double>::infinity();
  double mostSeconds = 0;
};

RevenueShares measureRevenue(std::string_view scheme);

}  // namespace swb::tools
