#include "plugin/kernel_access.h"

namespace swb {
namespace {

constexpr std::size_t kPacedRoutes = 256;

shim::Sharing::Settings sharingOf(const swb_config& config, bool watched) {
  constexpr std::array kModes{shim::RepairMode::Batch, shim::RepairMode::TwoStage, shim::RepairMode::Gate};
  return {kModes[config.repair_mode], static_cast<std::uint8_t>(config.route_protocol),
          shim::Label{config.first_private_label}, config.private_label_count, watched};
}

}  // namespace

KernelAccess::KernelAccess(Memory& memory, const swb_config& config)
    : watched_((config.flags & SWB_CONFIG_WATCH_KERNEL) != 0),
      hostRequests_(config, config.netlink_receive),
      hostNews_(config, config.netlink_notification),
      requestSocket_(config.netlink_send == nullptr ? makeOwned<shim::NetlinkSocket>(memory) : nullptr),
      newsSocket_(requestSocket_ && watched_ ? makeOwned<shim::NetlinkSocket>(memory) : nullptr),
      fib(requestSocket_ ? static_cast<shim::Transport&>(*requestSocket_) : hostRequests_,
          static_cast<std::uint8_t>(config.route_protocol), &memory),
      monitor(watched_ || config.repair_mode != SWB_REPAIR_BATCH ? makeOwned<shim::Monitor>(memory, fib, &memory)
                                                                 : nullptr),
      sharing(fib, monitor.get(), sharingOf(config, watched_), &memory) {
  if (newsSocket_) newsSocket_->subscribe(*requestSocket_);
  if ((config.flags & SWB_CONFIG_PACED_INSTALL) != 0) fib.pace(kPacedRoutes);
}

shim::Transport* KernelAccess::notifications() {
  if (newsSocket_) return newsSocket_.get();
  return watched_ ? &hostNews_ : nullptr;
}

}  // namespace swb
