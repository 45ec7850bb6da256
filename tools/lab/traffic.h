// Steady traffic on LSPs. A flow is probed again whenever a kernel changes an entry that it uses, so no moment of loss
// goes unseen.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "tools/lab/probe.h"
#include "tools/lab/report.h"

namespace swb::tools {

class Traffic {
 public:
  /// A flow that is lost already is not reported until it has come back.
  Traffic(Fabric& fabric, const std::vector<const CarriedLsp*>& lsps, LabReport& report);

  /// Takes the state just after a failure and its repair as the start. From now on, a loss that the failure is known
  /// to cause is no fault.
  void enter(const Failure& failure);
  /// After it is mended. Those losses stay excused until the next call of `enter`.
  void leave(const Failure& failure);
  /// Names the phase in reports.
  void setWhen(std::string when) { when_ = std::move(when); }

  /// Probes the flows whose entries this router's kernel has changed.
  void follow(Router& router);
  void judgeLoad();
  /// Those that are dropped, or are off their primary.
  [[nodiscard]] std::vector<const CarriedLsp*> strays() const;
  [[nodiscard]] uint64_t probes() const { return probes_; }

 private:
  struct Stream {
    Flow flow;
    Probe last{};
  };

  void look(std::size_t index, bool reports);
  void lookAround(const Failure& failure, bool reports);

  Fabric& fabric_;
  LabReport& report_;
  std::vector<Stream> streams_;
  std::map<KernelEntry, std::set<std::size_t>> users_;  // it may name former users too
  Failure failure_;
  std::string when_;
  uint64_t probes_ = 0;
};

}  // namespace swb::tools
