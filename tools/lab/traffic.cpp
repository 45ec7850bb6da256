#include "tools/lab/traffic.h"

#include <algorithm>

namespace swb::tools {

Traffic::Traffic(Fabric& fabric, const std::vector<const CarriedLsp*>& lsps, LabReport& report)
    : fabric_(fabric), report_(report) {
  for (Router* router : fabric.routers()) router->takeChangedRoutes();
  for (const CarriedLsp* lsp : lsps) {
    streams_.push_back({{lsp}});
    look(streams_.size() - 1, false);
  }
}

void Traffic::look(std::size_t index, bool reports) {
  Stream& stream = streams_[index];
  const CarriedLsp& lsp = *stream.flow.lsp;
  std::vector<KernelEntry> used;
  const Probe before = std::exchange(stream.last, probe(fabric_, stream.flow, nullptr, &used));
  ++probes_;
  for (const KernelEntry& entry : used) users_[entry].insert(index);
  const bool excused = lsp.announces(failure_) || lsp.endsAt(failure_.router);
  const bool newlyLost = !excused && before.loss.empty() && !stream.last.loss.empty();
  if (reports && (newlyLost || (stream.last.looped && !before.looped)))
    report_.addLoss({lsp.name, when_, stream.last.loss});
}

void Traffic::follow(Router& router) {
  std::set<std::size_t> touched;
  for (const shim::Key key : router.takeChangedRoutes()) {
    if (auto users = users_.extract({&router, key})) touched.merge(users.mapped());
  }
  for (const std::size_t index : touched) look(index, true);
}

void Traffic::lookAround(const Failure& failure, bool reports) {
  for (std::size_t index = 0; index < streams_.size(); ++index) {
    const Probe& last = streams_[index].last;
    const bool crosses = std::ranges::find_first_of(last.arcs, failure.arcs) != last.arcs.end();
    if (crosses || !last.loss.empty()) look(index, reports);
  }
  for (Router* router : fabric_.routers()) follow(*router);
}

void Traffic::enter(const Failure& failure) {
  failure_ = failure;
  when_ = "during " + failure.name;
  lookAround(failure, false);
}

void Traffic::leave(const Failure& failure) {
  when_ = "after " + failure.name;
  lookAround(failure, true);
}

void Traffic::judgeLoad() {
  std::vector<double> load(2 * fabric_.cables().size());
  for (const Stream& stream : streams_) {
    for (const Arc arc : stream.last.arcs) load[arc] += stream.flow.lsp->bandwidth;
  }
  report_.judgeLoad(when_, fabric_.cables(), load);
}

std::vector<const CarriedLsp*> Traffic::strays() const {
  std::vector<const CarriedLsp*> strays;
  for (const auto& [flow, last] : streams_) {
    if (!last.loss.empty() || !isPrimary(fabric_, *flow.lsp, last.arcs)) strays.push_back(flow.lsp);
  }
  return strays;
}

}  // namespace swb::tools
