// Writes a RouterTable message.
#include <switchback/switchback.capnp.h>

#include "plugin/messages_out.h"
#include "rsvp-te/plan/table.h"

namespace swb {
namespace {

namespace schema = switchback::schema;

void measureAction(const Topology& topology, const LabelAction& action, Size& size) {
  size.addStructs<schema::Action>(1);
  size.addWords(action.depth);
  if (action.arc == ArcId::none) return;
  size.addText(topology.link(action.arc).name);
  size.addText(topology.node(action.neighbor).name);
}

void writeAction(const Topology& topology, const LabelAction& action, schema::Action::Builder out) {
  auto labels = out.initLabels(count(action.depth));
  for (unsigned i = 0; i < action.depth; ++i) labels.set(i, raw(action.stack[i]));
  if (action.arc == ArcId::none) return;
  out.setLink(textOf(topology.link(action.arc).name));
  out.setNeighbor(textOf(topology.node(action.neighbor).name));
}

void measureActions(const Plan& plan, const TableRow& row, Size& size) {
  const Topology& topology = plan.topology();
  if (const std::size_t branches = row.entry.branches.all().size()) return size.addStructs<schema::Branch>(branches);
  measureAction(topology, row.entry.primary, size);
  if (row.entry.backup) measureAction(topology, *row.entry.backup, size);
  plan.entryMaker().forEachWatch(row.entry, [&](const LabelWatch& watch) {
    size.addStructs<schema::Watch>(1);
    size.addText(topology.link(watch.arc).name);
    size.addText(topology.node(watch.neighbor).name);
    if (watch.backup) measureAction(topology, *watch.backup, size);
  });
}

void writeBranches(const TableRow& row, schema::Entry::Builder out) {
  const auto branches = row.entry.branches.all();
  auto list = out.initBranches(count(branches.size()));
  for (unsigned i = 0; i < list.size(); ++i) {
    list[i].setLabel(raw(branches[i].label));
    list[i].setWeight(branches[i].weight);
  }
}

void writeActions(const Plan& plan, const TableRow& row, schema::Entry::Builder out) {
  const Topology& topology = plan.topology();
  if (!row.entry.branches.all().empty()) return writeBranches(row, out);
  writeAction(topology, row.entry.primary, out.initPrimary());
  if (row.entry.backup) writeAction(topology, *row.entry.backup, out.initBackup());
  unsigned size = 0;
  plan.entryMaker().forEachWatch(row.entry, [&](const LabelWatch&) { ++size; });
  if (size != 0 || row.entry.backup) out.setImportance(row.importance);
  if (size == 0) return;
  auto watches = out.initWatches(std::exchange(size, 0));
  plan.entryMaker().forEachWatch(row.entry, [&](const LabelWatch& watch) {
    auto next = watches[size++];
    next.setLink(textOf(topology.link(watch.arc).name));
    next.setNeighbor(textOf(topology.node(watch.neighbor).name));
    if (watch.backup) writeAction(topology, *watch.backup, next.initBackup());
  });
}

}  // namespace

Owned<swb_message> writeTable(Memory& memory, const Plan& plan, NodeId router, NamedLsps lsps,
                              const SignalTable* signals) {
  const Topology& topology = plan.topology();
  const Table own(memory, plan, router, lsps);
  const Vec<TableRow>& rows = own.rows;
  Text prefix;
  Size size;
  size.addStructs<schema::RouterTable>(1);
  size.addText(topology.node(router).name);
  size.addStructs<schema::Entry>(rows.size());
  for (const TableRow& row : rows) {
    size.addText(row.site == NodeId::none ? row.lsp : topology.node(row.site).name);
    if (!row.vpn.empty()) size.addText(row.vpn);
    if (row.demand != nullptr) {
      size.addStructs<schema::Entry::Designed>(1);
      measureNames(*row.demand, size);
    }
    if (row.prefix) size.addText(prefix.set(*row.prefix).view());
    measureActions(plan, row, size);
  }

  if (signals != nullptr) measureSignals(*signals, size);

  MessageOut message(memory, size);
  auto table = message.root<schema::RouterTable>();
  table.setRouter(textOf(topology.node(router).name));
  auto entries = table.initEntries(count(rows.size()));
  for (unsigned i = 0; i < rows.size(); ++i) {
    const TableRow& row = rows[i];
    auto out = entries[i];
    if (row.prefix) {
      out.setPrefix(textOf(prefix.set(*row.prefix).view()));
      out.setBindingLabel(raw(row.entry.in));
    } else {
      out.setInLabel(raw(row.entry.in));
    }
    if (!row.lsp.empty()) out.setLsp(textOf(row.lsp));
    if (row.site != NodeId::none) out.setSite(textOf(topology.node(row.site).name));
    if (!row.vpn.empty()) out.setVpn(textOf(row.vpn));
    if (row.demand != nullptr) {
      out.initDesigned().setVpn(textOf(row.demand->vpn));
      writeClassAndPeriod(*row.demand, out.getDesigned());
    }
    out.setIngress(row.entry.role == LabelEntry::Role::ingress);
    writeActions(plan, row, out);
  }
  if (signals != nullptr) writeSignals(*signals, table);
  return message.finish();
}

}  // namespace swb
