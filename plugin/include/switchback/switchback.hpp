// The C API with ownership and exceptions, for C++20. switchback.h documents each call. As there, the strings in a
// result last until the next call on the engine.
#ifndef SWITCHBACK_SWITCHBACK_HPP
#define SWITCHBACK_SWITCHBACK_HPP

#include <poll.h>
#include <switchback/switchback.h>

#include <cstddef>
#include <memory>
#include <span>
#include <stdexcept>
#include <utility>

namespace switchback {

using Bytes = std::span<const std::byte>;

/// A zeroed struct of the C API with its size set.
template <class T>
constexpr T make() {
  T value{};
  value.size = sizeof(T);
  return value;
}

class Error : public std::runtime_error {
 public:
  Error(swb_status status, const char* text) : std::runtime_error(text), status_(status) {}
  [[nodiscard]] swb_status status() const { return status_; }

 private:
  swb_status status_;
};

/// Must not outlive its engine.
class Message {
 public:
  explicit Message(swb_message* message) : message_(message) {}

  [[nodiscard]] Bytes bytes() const {
    std::size_t size = 0;
    const void* data = swb_message_data(message_.get(), &size);
    return {static_cast<const std::byte*>(data), size};
  }

 private:
  struct Free {
    void operator()(swb_message* message) const { swb_free_message(message); }
  };
  std::unique_ptr<swb_message, Free> message_;
};

class Engine {
 public:
  explicit Engine(const swb_config& config = make<swb_config>()) {
    swb_engine* engine = nullptr;
    const swb_status status = swb_create(&config, &engine);
    if (status != SWB_OK) throw Error(status, "cannot create the engine; the log has the cause");
    engine_.reset(engine);
    ownsWorker_ = (config.flags & SWB_CONFIG_NO_WORKER) == 0;
  }

  [[nodiscard]] swb_engine* get() const { return engine_.get(); }
  [[nodiscard]] int fd() const { return swb_fd(get()); }
  swb_counters counters() { return fetch<swb_counters>(swb_get_counters); }

  void update(const swb_changes& changes) { check(swb_update(get(), &changes)); }
  void update(Bytes message) { check(swb_update_message(get(), message.data(), message.size())); }
  void setDownHops(std::span<const swb_hop> hops) { check(swb_set_down_hops(get(), hops.data(), hops.size())); }

  void startPlan(const swb_plan_options& options) { check(swb_plan(get(), &options)); }
  void cancel() { check(swb_cancel(get())); }
  bool runJob() { return swb_run_job(get()) != 0; }
  swb_event nextEvent() { return fetch<swb_event>(swb_next_event); }

  /// Plans, blocks until the plan is adopted, and returns its event. `observe` gets every other event,
  /// those that name what the plan drops too.
  template <class Observer>
  swb_event plan(const swb_plan_options& options, Observer&& observe) {
    startPlan(options);
    swb_event adopted = awaitPlan(observe);
    for (swb_event event = nextEvent(); event.type != SWB_EVENT_NONE; event = nextEvent()) observe(event);
    adopted.name = adopted.text = adopted.neighbor = "";
    return adopted;
  }
  /// It discards the earlier events, and leaves the later ones to nextEvent.
  swb_event plan(const swb_plan_options& options) {
    startPlan(options);
    return awaitPlan([](const swb_event&) {});
  }
  /// Likewise with the last options, which at first are the defaults.
  swb_event plan() {
    check(swb_plan(get(), nullptr));
    return awaitPlan([](const swb_event&) {});
  }

  swb_lsp_status admit(const swb_lsp& lsp) { return fetch<swb_lsp_status>(swb_admit_lsp, &lsp); }
  void removeLsp(const char* name) { check(swb_remove_lsp(get(), name)); }
  swb_lsp_status lsp(const char* name) { return fetch<swb_lsp_status>(swb_get_lsp, name); }

  swb_vpn_status admit(const swb_vpn& vpn) { return fetch<swb_vpn_status>(swb_admit_vpn, &vpn); }
  void removeVpn(const char* name) { check(swb_remove_vpn(get(), name)); }
  swb_vpn_status vpn(const char* name) { return fetch<swb_vpn_status>(swb_get_vpn, name); }

  Message exportNetwork() { return take(swb_export_network); }
  Message exportPlan() { return take(swb_export_plan); }
  Message exportVpn(const char* name) { return take(swb_export_vpn, name); }
  Message exportTable(const char* router) { return take(swb_export_table, router); }
  Message exportSignalledTable(const char* router) { return take(swb_export_signalled_table, router); }
  Message exportRouterStatus() { return take(swb_export_router_status); }
  Message exportSnapshot() { return take(swb_export_snapshot); }
  void restore(Bytes snapshot) { check(swb_restore(get(), snapshot.data(), snapshot.size())); }
  swb_verdict verify(const swb_plan_options& options, Bytes plan) {
    return fetch<swb_verdict>(swb_verify, &options, plan.data(), plan.size());
  }
  Message exportLoads(const swb_plan_options& options, Bytes plan) {
    return take(swb_export_loads, &options, plan.data(), plan.size());
  }

  void setNextHop(const swb_next_hop& nextHop) { check(swb_set_next_hop(get(), &nextHop)); }
  void loadTable(Bytes table) { check(swb_load_table(get(), table.data(), table.size())); }
  void install(uint32_t stage) { check(swb_install(get(), stage)); }
  void repair(const char* link, const char* neighbor = nullptr) { check(swb_repair(get(), link, neighbor)); }
  void revert(const char* link, const char* neighbor = nullptr) { check(swb_revert(get(), link, neighbor)); }
  void reconcile() { check(swb_reconcile(get())); }

  void rsvpReceive(uint64_t now, uint32_t ifindex, Bytes packet) {
    check(swb_rsvp_receive(get(), now, ifindex, packet.data(), packet.size()));
  }
  /// Returns the next deadline.
  uint64_t rsvpRun(uint64_t now) {
    uint64_t deadline = 0;
    check(swb_rsvp_run(get(), now, &deadline));
    return deadline;
  }
  Message exportSessions() { return take(swb_export_sessions); }

 private:
  void check(swb_status status) const {
    if (status != SWB_OK) throw Error(status, swb_last_error(get()));
  }

  template <class Observer>
  swb_event awaitPlan(Observer&& observe) {
    for (;;) {
      const swb_event event = nextEvent();
      if (event.type == SWB_EVENT_PLAN) {
        if (event.status != SWB_OK) throw Error(event.status, event.text);
        return event;
      }
      if (event.type != SWB_EVENT_NONE) {
        observe(event);
      } else if (ownsWorker_ || !runJob()) {
        pollfd ready{fd(), POLLIN, 0};
        ::poll(&ready, 1, -1);
      }
    }
  }

  template <class Result, class Call, class... Args>
  Result fetch(Call call, Args... args) {
    auto result = make<Result>();
    check(call(get(), args..., &result));
    return result;
  }

  template <class Call, class... Args>
  Message take(Call call, Args... args) {
    swb_message* message = nullptr;
    check(call(get(), args..., &message));
    return Message(message);
  }

  struct Destroy {
    void operator()(swb_engine* engine) const { swb_destroy(engine); }
  };
  std::unique_ptr<swb_engine, Destroy> engine_;
  bool ownsWorker_ = true;
};

}  // namespace switchback

#endif
