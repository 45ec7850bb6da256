#include "tools/lab/probe.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace swb::tools {
namespace {

constexpr uint8_t kTtl = 255;

std::string lossOf(const Journey& journey, const CarriedLsp& lsp, const char* what) {
  if (journey.dropCause.empty() && journey.last == lsp.tail) return {};
  return fmt::format("{} ended at {}: {}", what, journey.last->name(),
                     journey.dropCause.empty() ? "not the tail" : journey.dropCause);
}

}  // namespace

bool CarriedLsp::announces(const Failure& failure) const {
  return std::find(exposedTo.begin(), exposedTo.end(), failure.name) != exposedTo.end();
}

Probe probe(const Fabric& fabric, const CarriedLsp& lsp, std::vector<TraceStep>* trace) {
  shim::Packet packet;
  packet.destination = lsp.address;
  packet.ttl = kTtl;
  Journey plain = fabric.send(*lsp.head, packet, trace);
  packet.labels.push_back({lsp.bindingLabel, kTtl});
  const Journey labelled = fabric.send(*lsp.head, std::move(packet));

  Probe result;
  result.loss = lossOf(plain, lsp, "the IP packet");
  if (result.loss.empty()) result.loss = lossOf(labelled, lsp, "the packet under the binding label");
  result.forked = plain.arcs != labelled.arcs;
  result.arcs = std::move(plain.arcs);
  return result;
}

}  // namespace swb::tools
