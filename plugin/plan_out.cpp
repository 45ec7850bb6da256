// Writes a Plan message.
#include <switchback/switchback.capnp.h>

#include "plugin/messages_out.h"
#include "rsvp-te/plan/bundles.h"

namespace swb {
namespace {

namespace schema = switchback::schema;

class PlanWriter {
 public:
  PlanWriter(Memory& memory, const Plan& plan) : scratch_(memory), plan_(plan), topology_(plan.topology()) {}

  Size measure() {
    Size size;
    size.addStructs<schema::Plan>(1);
    size.addStructs<schema::PlannedLsp>(plan_.lsps().size());
    for (const auto& [name, lsp] : plan_.lsps()) {
      size.addText(name);
      if (lsp.carried()) {
        measureCarried(lsp.outcome, size);
      } else {
        measureRejected(lsp, size);
      }
    }
    size.addStructs<schema::SkippedLink>(skippedCount());
    for (const LinkId link : topology_.links().ids()) {
      size.addText(topology_.links()[link].name);
      size.addText(topology_.skipReason(link));
    }
    measureHose(plan_, size);
    measureVpns(plan_, size);
    measureDesign(plan_, size);
    measurePrices(plan_, size);
    return size;
  }

  void write(schema::Plan::Builder out) {
    out.setRevenue(plan_.revenue());
    out.setUpperBound(plan_.upperBound());
    if (const auto bound = plan_.unprotectedBound()) out.setUnprotectedBound(*bound);
    auto lsps = out.initLsps(count(plan_.lsps().size()));
    unsigned next = 0;
    for (const auto& [name, lsp] : plan_.lsps()) {
      auto planned = lsps[next++];
      planned.setName(textOf(name));
      if (lsp.carried()) {
        writeCarried(lsp, planned);
      } else {
        writeRejected(lsp, planned);
      }
    }
    writeHose(plan_, out);
    writeVpns(plan_, out);
    writeDesign(plan_, out);
    writePrices(plan_, out);
    auto skipped = out.initSkippedLinks(count(skippedCount()));
    next = 0;
    for (const LinkId link : topology_.links().ids()) {
      if (topology_.skipReason(link).empty()) continue;
      skipped[next].setName(textOf(topology_.links()[link].name));
      skipped[next++].setReason(textOf(topology_.skipReason(link)));
    }
  }

 private:
  [[nodiscard]] std::size_t skippedCount() const {
    std::size_t skipped = 0;
    for (const LinkId link : topology_.links().ids()) skipped += topology_.skipReason(link).empty() ? 0 : 1;
    return skipped;
  }
  std::string_view nameOf(Failure failure) { return text_.set(FailureName{topology_, failure}).view(); }
  [[nodiscard]] std::string_view senderOf(ArcId arc) const { return topology_.node(topology_.graph().tail(arc)).name; }
  std::string_view reasonOf(const Lsp& lsp) {
    plan_.describe(lsp, text_.set());
    return text_.view();
  }

  Vec<Bundle> bundlesOf(const Outcome& outcome) { return bundle(scratch_, topology_, plan_.outages(), outcome.routes); }

  void measureCarried(const Outcome& outcome, Size& size) {
    measureFailures(topology_, outcome.exposedTo, size);
    for (const Bundle& bundle : bundlesOf(outcome)) {
      size.addStructs<schema::Route>(1);
      size.addStructs<schema::Backup>(bundle.route.backups.size());
      measurePath(topology_, bundle.route.primary(), size);
      for (const Backup& backup : bundle.route.backups) measurePath(topology_, bundle.route.path(backup), size);
    }
  }

  void writeCarried(const Lsp& lsp, schema::PlannedLsp::Builder out) {
    writeFailures(topology_, lsp.outcome.exposedTo, out.initExposedTo(count(lsp.outcome.exposedTo.size())));
    if (lsp.labelled().split()) out.setUsableBandwidth(lsp.request.mbps() * lsp.usablePart());
    const Vec<Bundle> bundles = bundlesOf(lsp.outcome);
    auto routes = out.initRoutes(count(bundles.size()));
    for (unsigned i = 0; i < routes.size(); ++i) {
      // As a part of the rate that was asked for, which reservations round up.
      routes[i].setBandwidth(lsp.request.mbps() * lsp.request.part(bundles[i].route.bandwidth));
      writeBundle(bundles[i], routes[i]);
    }
  }

  void writeBundle(const Bundle& bundle, schema::Route::Builder out) const {
    const Route& route = bundle.route;
    writePath(topology_, route.primary(), out.initPath(route.hops));
    auto backups = out.initBackups(count(route.backups.size()));
    for (unsigned i = 0; i < backups.size(); ++i) {
      const Backup& backup = route.backups[i];
      backups[i].setHop(backup.hop);
      backups[i].setLeave(backup.leave);
      backups[i].setRejoin(backup.rejoin);
      backups[i].setShare(bundle.shares[i]);
      writePath(topology_, route.path(backup), backups[i].initPath(backup.length));
    }
  }

  void measureRejected(const Lsp& lsp, Size& size) {
    const Rejection& rejection = lsp.outcome.rejection;
    size.addStructs<schema::Route>(0);
    size.addText(reasonOf(lsp));
    if (rejection.cause != Rejection::Cause::capacity) return;
    size.addStructs<schema::Shortfall>(1);
    size.addText(topology_.link(rejection.arc).name);
    size.addText(senderOf(rejection.arc));
    size.addText(nameOf(rejection.failure));
  }

  void writeRejected(const Lsp& lsp, schema::PlannedLsp::Builder out) {
    const Rejection& rejection = lsp.outcome.rejection;
    out.initExposedTo(0);
    out.initRoutes(0);
    out.setReason(textOf(reasonOf(lsp)));
    if (rejection.cause != Rejection::Cause::capacity) return;
    auto shortfall = out.initShortfall();
    shortfall.setLink(textOf(topology_.link(rejection.arc).name));
    shortfall.setFrom(textOf(senderOf(rejection.arc)));
    if (rejection.failure.kind != Failure::Kind::none) shortfall.setFailure(textOf(nameOf(rejection.failure)));
    shortfall.setMissing(rejection.missing.mbps());
  }

  Pool scratch_;
  const Plan& plan_;
  const Topology& topology_;
  Text text_;
};

}  // namespace

Owned<swb_message> writePlan(Memory& memory, const Plan& plan) {
  PlanWriter writer(memory, plan);
  MessageOut message(memory, writer.measure());
  writer.write(message.root<schema::Plan>());
  return message.finish();
}

}  // namespace swb
