// Reads the host's Update and RouterTable messages.
#pragma once

#include <switchback/switchback.capnp.h>

#include "plugin/installer.h"
#include "plugin/message.h"
#include "plugin/structs.h"
#include "rsvp-te/plan/signal_table.h"

namespace swb {

class MessageUpdate final : public Update {
 public:
  MessageUpdate(Memory& memory, switchback::schema::Update::Reader update);
  [[nodiscard]] std::size_t lspCount() const override { return lsps_.size(); }
  LspSpec lsp(std::size_t index) override;

 private:
  void readBrief(switchback::schema::Update::Reader update);

  capnp::List<switchback::schema::Lsp>::Reader lsps_;
  UpdateBuffers buffers_;
  Vec<ClassSpec> classes_;
  Vec<DemandSpec> demands_;
  Vec<DesignVpnSpec> vpns_;
};

std::span<const SiteSpec> readSites(capnp::List<switchback::schema::Site>::Reader sites, Vec<SiteSpec>& list);

/// Throws InputError unless the table is for `router` and its incoming labels lie in `block`.
Vec<Installer::Change> readTable(Memory& memory, switchback::schema::RouterTable::Reader table, std::string_view router,
                                 LabelBlock block, Installer& installer);

/// The tunnels, grants and rooms of a table, whose `entries` are read already.
Owned<SignalTable> readSignals(Memory& memory, switchback::schema::RouterTable::Reader table, LabelBlock block,
                               std::span<const Installer::Change> entries);

}  // namespace swb
