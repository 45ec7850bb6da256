#include "tools/lab/drill.h"

#include <algorithm>
#include <cstddef>
#include <string>
#include <utility>

namespace swb::tools {
namespace {

constexpr const char* kForked = "the IP packet and the one under the binding label took different links";

class Drill {
 public:
  Drill(Fabric& fabric, const std::vector<CarriedLsp>& lsps)
      : fabric_(fabric), lsps_(lsps), baseLoad_(2 * fabric.cables().size()), users_(baseLoad_.size()) {
    report_.carried = lsps.size();
  }

  void runWithoutFailure() {
    for (std::size_t i = 0; i < lsps_.size(); ++i) {
      paths_.push_back(probePrimary(lsps_[i], "no failure"));
      for (const Arc arc : paths_[i]) {
        baseLoad_[arc] += lsps_[i].bandwidth;
        users_[arc].push_back(i);
      }
    }
    judgeLoad(baseLoad_, "no failure");
  }

  void run(const Failure& failure) {
    ++report_.failures;
    const std::vector<std::size_t> affected = affectedBy(failure);
    std::vector<double> load = baseLoad_;
    fabric_.fail(failure);
    for (const std::size_t i : affected) {
      const CarriedLsp& lsp = lsps_[i];
      for (const Arc arc : paths_[i]) load[arc] -= lsp.bandwidth;
      if (lsp.head == failure.router) continue;
      const Probe result = probe(fabric_, lsp);
      // Traffic for a dead tail is beyond saving, but it still loads the links that it is sent over.
      for (const Arc arc : result.arcs) load[arc] += lsp.bandwidth;
      if (lsp.tail != failure.router) judgeProbe(result, lsp, failure);
    }
    judgeLoad(load, failure.name);
    fabric_.restore(failure);
    const std::string after = "after " + failure.name;
    for (const std::size_t i : affected) probePrimary(lsps_[i], after);
  }

  LabReport takeReport() { return std::move(report_); }

 private:
  [[nodiscard]] std::vector<std::size_t> affectedBy(const Failure& failure) const {
    std::vector<std::size_t> affected;
    for (const Arc arc : failure.arcs) affected.insert(affected.end(), users_[arc].begin(), users_[arc].end());
    std::sort(affected.begin(), affected.end());
    affected.erase(std::unique(affected.begin(), affected.end()), affected.end());
    return affected;
  }

  std::vector<Arc> probePrimary(const CarriedLsp& lsp, const std::string& when) {
    Probe result = probe(fabric_, lsp);
    const auto isLink = [&](Arc arc, const std::string& link) { return fabric_.cables()[arc / 2].name == link; };
    if (!result.loss.empty()) {
      report_.addLoss({lsp.name, when, result.loss});
    } else if (result.forked) {
      report_.addLoss({lsp.name, when, kForked});
    } else if (!std::equal(result.arcs.begin(), result.arcs.end(), lsp.primary.begin(), lsp.primary.end(), isLink)) {
      report_.addLoss({lsp.name, when, "the packets arrived, but not by the primary"});
    }
    return std::move(result.arcs);
  }

  void judgeProbe(const Probe& result, const CarriedLsp& lsp, const Failure& failure) {
    ++report_.probes;
    if (!result.loss.empty() && !lsp.announces(failure)) {
      report_.addLoss({lsp.name, failure.name, result.loss});
    } else if (result.forked) {
      report_.addLoss({lsp.name, failure.name, kForked});
    } else if (!result.loss.empty()) {
      ++report_.exposed;
    }
  }

  void judgeLoad(const std::vector<double>& load, const std::string& when) {
    for (Arc arc = 0; arc < load.size(); ++arc) {
      const Cable& cable = fabric_.cables()[arc / 2];
      const double capacity = cable.link.capacity[arc % 2];
      // Sums of doubles are inexact; the allowance of a millionth is far above their error.
      if (load[arc] <= capacity * (1 + 1e-6) + 1e-9) continue;
      report_.addOverload({when, cable.name, cable.link.ends[arc % 2], load[arc], capacity});
      return;
    }
  }

  Fabric& fabric_;
  const std::vector<CarriedLsp>& lsps_;
  std::vector<double> baseLoad_;
  std::vector<std::vector<std::size_t>> users_;  // of each arc
  std::vector<std::vector<Arc>> paths_;          // of each LSP, as its packets went with no failure
  LabReport report_;
};

}  // namespace

LabReport drill(Fabric& fabric, const std::vector<CarriedLsp>& lsps, const std::vector<Failure>& failures) {
  Drill exercise(fabric, lsps);
  exercise.runWithoutFailure();
  for (const Failure& failure : failures) exercise.run(failure);
  return exercise.takeReport();
}

}  // namespace swb::tools
