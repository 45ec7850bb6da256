#pragma once

#include <string>
#include <vector>

#include "tools/lab/fabric.h"

namespace swb::tools {

/// An LSP that the plan carries, with what the plan promises for it.
struct CarriedLsp {
  [[nodiscard]] bool announces(const Failure& failure) const;
  [[nodiscard]] bool endsAt(const Router* router) const { return router == head || router == tail; }

  std::string name;
  Router* head;
  Router* tail;
  shim::Ipv4 address;
  shim::Label bindingLabel;
  double bandwidth;
  std::vector<std::vector<std::string>> primaries;
  std::vector<std::string> exposedTo;
};

/// A part of an LSP's traffic that its head treats alike.
struct Flow {
  const CarriedLsp* lsp;
  shim::Ipv4 source{};
  double share = 1;
};

/// One for each way in which the head's kernel sends the LSP's packets, with the share that its table gives that way.
std::vector<Flow> flowsOf(const CarriedLsp& lsp);

bool isPrimary(const Fabric& fabric, const CarriedLsp& lsp, const std::vector<Arc>& arcs);

struct Probe {
  std::vector<Arc> arcs;  ///< Those that the IP packet crossed.
  std::string loss;       ///< Empty if both packets arrived.
  bool forked = false;    ///< The two packets crossed different links.
  bool looped = false;    ///< No exposure excuses that.
};

/// Sends two packets into the LSP: one as IP, which `trace` follows, and one under the binding label.
Probe probe(const Fabric& fabric, const Flow& flow, std::vector<TraceStep>* trace = nullptr,
            std::vector<KernelEntry>* used = nullptr);

}  // namespace swb::tools
