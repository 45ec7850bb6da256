#include "tools/lab/rsvp_drill.h"

#include <fmt/core.h>

#include <algorithm>

#include "tools/lab/drill.h"

namespace swb::tools {
namespace {

constexpr int kPeriodsOfFailure = 10;
constexpr int kMostPeriodsOfWaiting = 20;

/// The looks come ever further apart, so the result is up to a tenth too long.
template <class Done>
Time runUntil(ControlPlane& control, const ControlPlane::Observer& observe, const Done& done) {
  const Time start = control.now();
  const auto spent = [&] { return control.now() - start; };
  control.advance({}, observe);
  while (!done() && spent() < kMostPeriodsOfWaiting * control.settings().refresh) {
    control.advance(std::max<Time>(std::chrono::milliseconds(1), spent() / 10), observe);
  }
  return spent();
}

std::vector<const CarriedLsp*> pointersTo(const std::vector<CarriedLsp>& lsps) {
  std::vector<const CarriedLsp*> pointers;
  pointers.reserve(lsps.size());
  for (const CarriedLsp& lsp : lsps) pointers.push_back(&lsp);
  return pointers;
}

class SignalledOutage final : public Outage {
 public:
  SignalledOutage(Fabric& fabric, ControlPlane& control, const std::vector<CarriedLsp>& lsps, LabReport& report)
      : fabric_(fabric), control_(control), report_(report), traffic_(fabric, pointersTo(lsps), report) {}

  void endure(const Failure& failure) override {
    if (failure.router != nullptr) fabric_.router(failure.router->name()).halt();
    traffic_.enter(failure);
    control_.advance(kPeriodsOfFailure * control_.settings().refresh, [&](Router& router) { traffic_.follow(router); });
    traffic_.judgeLoad();
    judgeClaims("during " + failure.name, failure.router);
  }

  void recover(const Failure& failure) override {
    if (failure.router != nullptr) fabric_.router(failure.router->name()).boot(control_.now());
    traffic_.leave(failure);
    awaitConfirmation(fabric_, control_, traffic_, "after " + failure.name, report_);
    traffic_.judgeLoad();
    judgeClaims("after " + failure.name, nullptr);
  }

 private:
  void judgeClaims(const std::string& when, const Router* dead) {
    std::map<Router*, Router::Doubts> doubts;
    for (const CarriedLsp* lsp : traffic_.strays()) {
      if (lsp->head == dead) continue;
      if (!doubts.contains(lsp->head)) doubts[lsp->head] = lsp->head->doubts();
      if (doubts[lsp->head].contains(lsp->name)) continue;
      report_.addFault(fmt::format("{}, {}: its head confirms it, but it is not on its primary", lsp->name, when));
    }
  }

  Fabric& fabric_;
  ControlPlane& control_;
  LabReport& report_;
  Traffic traffic_;
};

}  // namespace

Time awaitConfirmation(Fabric& fabric, ControlPlane& control, Traffic& traffic, const std::string& when,
                       LabReport& report) {
  const auto confirms = [](Router* router) { return router->doubts().empty(); };
  const std::vector<Router*> routers = fabric.routers();
  bool confirmed = false;
  const Time spent = runUntil(
      control, [&](Router& router) { traffic.follow(router); },
      [&] { return confirmed = std::ranges::all_of(routers, confirms); });
  if (confirmed) return spent;
  for (Router* router : routers) {
    for (const auto& [lsp, cause] : router->doubts()) report.addFault(fmt::format("{}, {}: {}", lsp, when, cause));
  }
  return spent;
}

LabReport drillSignalled(Fabric& fabric, ControlPlane& control, const std::vector<CarriedLsp>& lsps,
                         const std::vector<Failure>& failures) {
  LabReport report;
  SignalledOutage outage(fabric, control, lsps, report);
  drill(fabric, lsps, failures, &outage, report);
  return report;
}

Time awaitEmptiness(Fabric& fabric, ControlPlane& control, LabReport& report) {
  const std::vector<Router*> routers = fabric.routers();
  const auto isEmpty = [](Router* router) { return router->holdings() == Router::Holdings{}; };
  const Time spent = runUntil(control, {}, [&] { return std::ranges::all_of(routers, isEmpty); });
  for (Router* router : routers) {
    if (const uint64_t malformed = router->malformed()) {
      report.addFault(fmt::format("router {} found {} messages malformed", router->name(), malformed));
    }
    if (isEmpty(router)) continue;
    const Router::Holdings left = router->holdings();
    report.addFault(fmt::format("router {}, after teardown: sessions {}, labels {}, reserved {:.9g}, routes {}",
                                router->name(), left.sessions, left.labels, left.reserved, left.routes));
  }
  return spent;
}

}  // namespace swb::tools
