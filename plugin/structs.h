// Reads and writes the C API's structs, whose size the caller states.
#pragma once

#include <switchback/switchback.h>

#include <cstring>
#include <forward_list>

#include "plugin/backlog.h"
#include "rsvp-te/plan/vpn_replan.h"

namespace swb {

/// Throws unless `size` could be that of a struct whose first version has `least` bytes.
void checkStructSize(std::string_view what, const void* item, std::size_t least);
/// Throws if a newer caller has set a field that this library does not know.
void checkUnknownFields(std::string_view what, const void* item, std::size_t known);
void checkFlags(std::string_view what, std::uint32_t flags, std::uint32_t known);

// No struct has grown yet. When one does, its least size stays, and the fields past the caller's size read as zero.
// A new field starts past the old size, never in padding, which an old host may have left unset.
template <class T>
T readStruct(std::string_view what, const T* item) {
  checkStructSize(what, item, sizeof(T));
  checkUnknownFields(what, item, sizeof(T));
  return *item;
}

/// Checks a struct that is to be filled in, and zeroes all but its size.
template <class T>
T& prepareResult(std::string_view what, T* item) {
  checkStructSize(what, item, sizeof(T));
  const std::size_t size = item->size;
  std::memset(item, 0, size);
  item->size = size;
  return *item;
}

/// NULL reads as empty. It stops early in a string that is too long to be a name.
std::string_view nameOf(const char* text);

/// The path's names go into `path`.
LspSpec readLsp(const swb_lsp& lsp, Vec<std::string_view>& path);

std::span<const SiteSpec> readSites(std::string_view what, const swb_site* sites, std::size_t count,
                                    Vec<SiteSpec>& list);

Vec<HopSpec> readHops(Memory& memory, const swb_hop* hops, std::size_t count);

struct PlanOptions {
  Options options{};
  Strategy strategy{};
  std::optional<HoseSettings> hose{};
  double timeLimit = 0;  // seconds, for the hose routing
  std::optional<DesignOptions> design{};
  bool keepsCarried = false;
};
PlanOptions readOptions(const swb_plan_options* options);

/// Checks the configuration and fills in its defaults.
swb_config readConfig(const swb_config* config);
/// Of a configuration that has one. Its keys go into `keys`.
swb_rsvp_config readRsvpConfig(const swb_config& config, Vec<swb_rsvp_key>& keys);

/// The storage that an Update's views need.
class UpdateBuffers {
 public:
  explicit UpdateBuffers(Memory& memory) : nodes(memory), links(memory), hoses(memory), path(memory), lists_(memory) {}
  /// An empty list that stays where it is.
  Vec<std::string_view>& newList() { return lists_.emplace_front(nodes.get_allocator()); }

  Vec<NodeSpec> nodes;
  Vec<LinkSpec> links;
  Vec<SiteSpec> hoses;
  Vec<std::string_view> path;

 private:
  std::forward_list<Vec<std::string_view>, Allocator<Vec<std::string_view>>> lists_;
};

class StructUpdate final : public Update {
 public:
  StructUpdate(Memory& memory, const swb_changes* changes);
  [[nodiscard]] std::size_t lspCount() const override { return changes_.lsp_count; }
  LspSpec lsp(std::size_t index) override;

 private:
  swb_changes changes_;
  UpdateBuffers buffers_;
};

}  // namespace swb
