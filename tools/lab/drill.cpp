#include "tools/lab/drill.h"

#include <algorithm>
#include <cstddef>
#include <string>
#include <utility>

#include "tools/lab/entry_users.h"

namespace swb::tools {
namespace {

constexpr const char* kForked = "the IP packet and the one under the binding label took different links";

double rateOf(const Flow& flow) { return flow.lsp->bandwidth * flow.share; }

class Drill {
 public:
  Drill(Fabric& fabric, const std::vector<CarriedLsp>& lsps, LabReport& report)
      : fabric_(fabric), baseLoad_(2 * fabric.cables().size()), users_(baseLoad_.size()), report_(report) {
    report_.carried = lsps.size();
    for (const CarriedLsp& lsp : lsps) std::ranges::copy(flowsOf(lsp), std::back_inserter(flows_));
  }

  void runWithoutFailure() {
    for (std::size_t i = 0; i < flows_.size(); ++i) {
      std::vector<KernelEntry> used;
      paths_.push_back(probePrimary(flows_[i], "no failure", &used));
      entryUsers_.add(i, std::move(used));
      for (const Arc arc : paths_[i]) {
        baseLoad_[arc] += rateOf(flows_[i]);
        users_[arc].push_back(i);
      }
    }
    report_.judgeLoad("no failure", fabric_.cables(), baseLoad_);
  }

  void run(const Failure& failure, Outage* outage) {
    ++report_.failures;
    std::vector<double> load = baseLoad_;
    fabric_.fail(failure);
    for (const std::size_t i : affectedBy(failure)) {
      const CarriedLsp& lsp = *flows_[i].lsp;
      for (const Arc arc : paths_[i]) load[arc] -= rateOf(flows_[i]);
      if (lsp.head == failure.router) continue;
      const Probe result = probe(fabric_, flows_[i]);
      // Traffic for a dead tail is beyond saving, but it still loads the links that it is sent over.
      for (const Arc arc : result.arcs) load[arc] += rateOf(flows_[i]);
      const bool passedBy = result.arcs == paths_[i] && result.loss.empty() && !result.forked;
      if (lsp.tail != failure.router && !passedBy) judgeProbe(result, lsp, failure);
    }
    report_.judgeLoad(failure.name, fabric_.cables(), load);
    if (outage != nullptr) outage->endure(failure);
    fabric_.restore(failure);
    if (outage != nullptr) outage->recover(failure);
    const std::string after = "after " + failure.name;
    for (const std::size_t i : affectedBy(failure)) probePrimary(flows_[i], after);
  }

 private:
  /// The flows that cross it, and those whose entries have changed since it began.
  std::vector<std::size_t> affectedBy(const Failure& failure) {
    std::vector<std::size_t> affected = entryUsers_.of(fabric_.changedEntries());
    for (const Arc arc : failure.arcs) affected.insert(affected.end(), users_[arc].begin(), users_[arc].end());
    std::sort(affected.begin(), affected.end());
    affected.erase(std::unique(affected.begin(), affected.end()), affected.end());
    return affected;
  }

  std::vector<Arc> probePrimary(const Flow& flow, const std::string& when, std::vector<KernelEntry>* used = nullptr) {
    const CarriedLsp& lsp = *flow.lsp;
    Probe result = probe(fabric_, flow, nullptr, used);
    if (!result.loss.empty()) {
      report_.addLoss({lsp.name, when, result.loss});
    } else if (result.forked) {
      report_.addLoss({lsp.name, when, kForked});
    } else if (!isPrimary(fabric_, lsp, result.arcs)) {
      report_.addLoss({lsp.name, when, "the packets arrived, but not by the primary"});
    }
    return std::move(result.arcs);
  }

  void judgeProbe(const Probe& result, const CarriedLsp& lsp, const Failure& failure) {
    ++report_.probes;
    if (result.looped || (!result.loss.empty() && !lsp.announces(failure))) {
      report_.addLoss({lsp.name, failure.name, result.loss});
    } else if (result.forked) {
      report_.addLoss({lsp.name, failure.name, kForked});
    } else if (!result.loss.empty()) {
      ++report_.exposed;
    }
  }

  Fabric& fabric_;
  std::vector<Flow> flows_;
  std::vector<double> baseLoad_;
  std::vector<std::vector<std::size_t>> users_;  // of each arc
  std::vector<std::vector<Arc>> paths_;          // of each flow, as its packets went with no failure
  EntryUsers entryUsers_;
  LabReport& report_;
};

}  // namespace

LabReport drill(Fabric& fabric, const std::vector<CarriedLsp>& lsps, const std::vector<Failure>& failures) {
  LabReport report;
  drill(fabric, lsps, failures, nullptr, report);
  return report;
}

void drill(Fabric& fabric, const std::vector<CarriedLsp>& lsps, const std::vector<Failure>& failures, Outage* outage,
           LabReport& report) {
  Drill exercise(fabric, lsps, report);
  exercise.runWithoutFailure();
  for (const Failure& failure : failures) exercise.run(failure, outage);
}

}  // namespace swb::tools
