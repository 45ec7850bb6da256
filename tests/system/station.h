// One simulated host: an engine, its mock kernel and its clock. It does what docs/embedding.md asks of a host.
#pragma once

#include "tests/system/cabling.h"

namespace swb::test {

class Station {
 public:
  static constexpr shim::Label kCustomerLabel{1'048'574};
  static constexpr shim::Ipv4 kCustomer = shim::Ipv4::of(192, 168, 0, 1);
  static constexpr std::uint8_t kProtocol = 200;
  static constexpr std::uint32_t kFirstPrivateLabel = 200'000;

  /// With no name it is no router. Its way of repairing and installing is drawn.
  Station(std::string name, const Cabling& cabling, Dice& dice);
  Station(const Station&) = delete;
  Station& operator=(const Station&) = delete;

  /// An engine that plans is given its snapshot, and any other its table.
  void boot(const Words& snapshot = {});
  void halt() { engine_.reset(); }
  /// As a power cut does, while it is halted.
  void emptyKernel();

  /// For an engine that does not plan.
  void load(Words table);
  /// For one that does, whose plan now has this table for it.
  void expect(Words table);
  /// Returns whether the stage is finished.
  bool install(std::uint32_t stage);
  std::string troubles();
  /// Reacts to what has broken or been mended since the last call.
  void followCabling();
  void passHoldDown();

  /// Makes netlink fail in one of several ways, until `heal`.
  void injure();
  void heal();
  /// Has another process delete or alter one of the engine's routes.
  void vandalise();

  [[nodiscard]] const std::string& name() const { return name_; }
  switchback::Engine& engine() { return *engine_; }
  [[nodiscard]] const shim::MockKernel& kernel() const { return kernel_; }
  [[nodiscard]] const Words& table() const { return table_; }
  [[nodiscard]] bool hasFinished() const { return finished_; }
  [[nodiscard]] bool injured() const { return injured_; }
  [[nodiscard]] bool mayHold() const { return mayHold_; }
  /// Whether anything has happened to it since the last call.
  bool takeStirred() { return std::exchange(stirred_, false); }
  [[nodiscard]] std::size_t bytesInUse() const { return bytesInUse_; }
  void allowAllocations(std::size_t count) { allowed_ = count; }
  void drain();

 private:
  void setCallbacks();
  /// Returns the status, unless it is one that no host should get.
  swb_status checked(swb_status status);
  void report(const Crossing& crossing, bool down);
  void reportAllDown();
  [[nodiscard]] bool watchesKernel() const { return (config_.flags & SWB_CONFIG_WATCH_KERNEL) != 0; }
  [[nodiscard]] std::vector<shim::Key> routes() const;

  std::string name_;
  const Cabling& cabling_;
  Dice& dice_;
  shim::MockKernel kernel_;
  swb_config config_ = make<swb_config>();
  std::uint64_t now_ = 1;
  std::size_t allowed_ = SIZE_MAX;
  std::size_t bytesInUse_ = 0;
  int sendError_ = 0;
  unsigned sendsUntilError_ = 0;
  bool injured_ = false;
  bool mayHold_ = false;
  bool stirred_ = false;
  std::vector<bool> down_;  // of each crossing, when it last looked
  Words table_;
  std::uint32_t stage_ = 0;
  bool finished_ = false;
  std::optional<switchback::Engine> engine_;
};

}  // namespace swb::test
