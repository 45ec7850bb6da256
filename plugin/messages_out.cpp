#include "plugin/messages_out.h"

#include <switchback/switchback.capnp.h>

#include "rsvp-te/plan/table.h"

namespace swb {
namespace {

namespace schema = switchback::schema;

/// Every name here is followed by a NUL, as Cap'n Proto requires.
capnp::Text::Reader textOf(std::string_view name) { return {name.data(), name.size()}; }

unsigned count(std::size_t size) { return static_cast<unsigned>(size); }

class PlanWriter {
 public:
  explicit PlanWriter(const Plan& plan) : plan_(plan), topology_(plan.topology()) {}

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
    return size;
  }

  void write(schema::Plan::Builder out) {
    out.setRevenue(plan_.revenue());
    out.setUpperBound(plan_.upperBound());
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

  void measureCarried(const Outcome& outcome, Size& size) {
    size.addWords(outcome.exposedTo.size() + outcome.route.arcs.size());
    for (const Failure failure : outcome.exposedTo) size.addText(nameOf(failure));
    size.addStructs<schema::Route>(1);
    size.addStructs<schema::Backup>(outcome.route.backups.size());
    for (const ArcId arc : outcome.route.arcs) size.addText(topology_.link(arc).name);
  }

  void writeCarried(const Lsp& lsp, schema::PlannedLsp::Builder out) {
    const Route& route = lsp.outcome.route;
    auto exposedTo = out.initExposedTo(count(lsp.outcome.exposedTo.size()));
    for (unsigned i = 0; i < exposedTo.size(); ++i) exposedTo.set(i, textOf(nameOf(lsp.outcome.exposedTo[i])));
    auto only = out.initRoutes(1)[0];
    only.setBandwidth(lsp.request.mbps());
    writePath(route.primary(), only.initPath(route.hops));
    auto backups = only.initBackups(count(route.backups.size()));
    for (unsigned i = 0; i < backups.size(); ++i) {
      const Backup& backup = route.backups[i];
      backups[i].setHop(backup.hop);
      backups[i].setLeave(backup.hop);
      backups[i].setRejoin(backup.rejoin);
      writePath(route.path(backup), backups[i].initPath(backup.length));
    }
  }

  void writePath(Path path, capnp::List<capnp::Text>::Builder out) const {
    for (unsigned i = 0; i < path.size(); ++i) out.set(i, textOf(topology_.link(path[i]).name));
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

  const Plan& plan_;
  const Topology& topology_;
  Text text_;
};

void measureAction(const Topology& topology, const LabelAction& action, Size& size) {
  size.addStructs<schema::Action>(1);
  size.addText(topology.link(action.arc).name);
  size.addText(topology.node(action.neighbor).name);
  size.addWords(action.depth);
}

void writeAction(const Topology& topology, const LabelAction& action, schema::Action::Builder out) {
  out.setLink(textOf(topology.link(action.arc).name));
  out.setNeighbor(textOf(topology.node(action.neighbor).name));
  auto labels = out.initLabels(count(action.depth));
  for (unsigned i = 0; i < action.depth; ++i) labels.set(i, raw(action.stack[i]));
}

}  // namespace

Owned<swb_message> writePlan(Memory& memory, const Plan& plan) {
  PlanWriter writer(plan);
  MessageOut message(memory, writer.measure());
  writer.write(message.root<schema::Plan>());
  return message.finish();
}

Owned<swb_message> writeTable(Memory& memory, const Plan& plan, NodeId router) {
  const Topology& topology = plan.topology();
  const Vec<TableRow> rows = tableOf(memory, plan, router);
  Text prefix;
  Size size;
  size.addStructs<schema::RouterTable>(1);
  size.addText(topology.node(router).name);
  size.addStructs<schema::Entry>(rows.size());
  for (const TableRow& row : rows) {
    size.addText(row.lsp);
    if (row.prefix) size.addText(prefix.set(*row.prefix).view());
    measureAction(topology, row.entry.primary, size);
    if (row.entry.backup) measureAction(topology, *row.entry.backup, size);
  }

  MessageOut message(memory, size);
  auto table = message.root<schema::RouterTable>();
  table.setRouter(textOf(topology.node(router).name));
  auto entries = table.initEntries(count(rows.size()));
  for (unsigned i = 0; i < rows.size(); ++i) {
    const TableRow& row = rows[i];
    auto out = entries[i];
    if (row.prefix) {
      out.setPrefix(textOf(prefix.set(*row.prefix).view()));
    } else {
      out.setInLabel(raw(row.entry.in));
    }
    if (!row.lsp.empty()) out.setLsp(textOf(row.lsp));
    out.setIngress(row.entry.role == LabelEntry::Role::ingress);
    writeAction(topology, row.entry.primary, out.initPrimary());
    if (row.entry.backup) writeAction(topology, *row.entry.backup, out.initBackup());
  }
  return message.finish();
}

}  // namespace swb
