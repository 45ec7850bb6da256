#include "tools/lab/probe.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <stdexcept>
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

std::vector<Flow> flowsOf(const CarriedLsp& lsp) {
  // The rarest way gets one source in 255, so all of them turn up long before this.
  constexpr uint32_t kMostSources = 100'000;
  std::vector<Flow> flows;
  std::set<std::size_t> branches;
  double seen = 0;
  for (uint32_t source = 0; seen < 1 - 1e-9; ++source) {
    if (source == kMostSources) throw std::runtime_error(fmt::format("{}: a branch gets no packet", lsp.name));
    const shim::Forwarded sent = lsp.head->kernel().forward(
        {.labels = {{lsp.bindingLabel, kTtl}}, .destination = lsp.address, .source = {source}},
        lsp.head->accessDevice());
    if (!branches.insert(sent.branch).second) continue;
    flows.push_back({&lsp, {source}, sent.share});
    seen += sent.share;
  }
  return flows;
}

bool isPrimary(const Fabric& fabric, const CarriedLsp& lsp, const std::vector<Arc>& arcs) {
  const auto isLink = [&](Arc arc, const std::string& link) { return fabric.cables()[arc / 2].name == link; };
  return std::ranges::any_of(lsp.primaries, [&](const auto& links) { return std::ranges::equal(arcs, links, isLink); });
}

Probe probe(const Fabric& fabric, const Flow& flow, std::vector<TraceStep>* trace, std::vector<KernelEntry>* used) {
  const CarriedLsp& lsp = *flow.lsp;
  shim::Packet packet;
  packet.source = flow.source;
  packet.destination = lsp.address;
  packet.ttl = kTtl;
  Journey plain = fabric.send(*lsp.head, packet, trace, used);
  packet.labels.push_back({lsp.bindingLabel, kTtl});
  const Journey labelled = fabric.send(*lsp.head, std::move(packet), nullptr, used);

  Probe result;
  result.loss = lossOf(plain, lsp, "the IP packet");
  if (result.loss.empty()) result.loss = lossOf(labelled, lsp, "the packet under the binding label");
  result.looped = plain.looped || labelled.looped;
  result.forked = plain.arcs != labelled.arcs;
  result.arcs = std::move(plain.arcs);
  return result;
}

}  // namespace swb::tools
