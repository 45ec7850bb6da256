#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "tools/lab/fabric.h"

namespace swb::tools {

/// Whose packets use each entry. A wrong repair can harm packets that never cross the failure, and this finds them.
class EntryUsers {
 public:
  void add(std::size_t user, std::vector<KernelEntry> entries) {
    std::ranges::sort(entries);
    entries.erase(std::unique(entries.begin(), entries.end()), entries.end());
    for (const KernelEntry& entry : entries) uses_.emplace_back(entry, user);
    sorted_ = false;
  }

  /// A user may come more than once.
  std::vector<std::size_t> of(const std::vector<KernelEntry>& entries) {
    if (!std::exchange(sorted_, true)) std::ranges::sort(uses_);
    std::vector<std::size_t> users;
    for (const KernelEntry& entry : entries) {
      auto use = std::ranges::lower_bound(uses_, entry, {}, &Use::first);
      for (; use != uses_.end() && use->first == entry; ++use) users.push_back(use->second);
    }
    return users;
  }

 private:
  using Use = std::pair<KernelEntry, std::size_t>;

  std::vector<Use> uses_;
  bool sorted_ = true;
};

}  // namespace swb::tools
