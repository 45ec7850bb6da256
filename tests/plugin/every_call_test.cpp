// What must hold for each call of the API alike: out of memory, from a callback, and with no engine.
#include <gmock/gmock.h>

#include <set>

#include "tests/plugin/square.h"

namespace swb::test {
namespace {

struct Call {
  const char* name;
  std::function<swb_status(swb_engine*)> run;
};

template <class Export, class... Args>
Call exporting(const char* name, Export function, Args... args) {
  return {name, [=](swb_engine* engine) {
            swb_message* message = nullptr;
            const swb_status status = function(engine, args..., &message);
            swb_free_message(message);
            return status;
          }};
}

template <class Result, class Fetch, class... Args>
Call fetching(const char* name, Fetch function, Args... args) {
  return {name, [=](swb_engine* engine) {
            auto result = make<Result>();
            return function(engine, args..., &result);
          }};
}

template <class Function, class... Args>
Call calling(const char* name, Function function, Args... args) {
  return {name, [=](swb_engine* engine) { return function(engine, args...); }};
}

Call planning(const swb_plan_options* options) {
  return {"plan", [=](swb_engine* engine) {
            if (const swb_status status = swb_plan(engine, options)) return status;
            swb_run_job(engine);
            auto event = make<swb_event>();
            while (swb_next_event(engine, &event) == SWB_OK && event.type != SWB_EVENT_NONE) {
              if (event.type == SWB_EVENT_PLAN) return event.status;
            }
            return swb_status{SWB_ERR_INTERNAL};
          }};
}

class EveryCall : public testing::TestWithParam<bool> {
 protected:
  EveryCall() {
    for (swb_plan_options* options : {&plain_, &split_, &hoses_, &trees_}) options->effort = 1;
    split_.flags = SWB_PLAN_SPLIT;
    hoses_.hose = &hose_;
    trees_.hose = &tree_;
    trees_.design = &design_;
    switchback::Engine planner = planSquare(plain_);
    plan_ = wordsOf(planner.exportPlan().bytes());
    table_ = wordsOf((signals() ? planner.exportSignalledTable("B") : planner.exportTable("B")).bytes());
    snapshot_ = wordsOf(planSquare(trees_).exportSnapshot().bytes());
    path_ = signalSquare(planner)[1];
    std::erase_if(path_, [](const SquareRouter::Packet& packet) { return packet.bytes.size() < 100; });
    changes_.lsps = &lsp_;
    changes_.lsp_count = 1;
    hop_.link = "BZ";
    hop_.neighbor = "a neighbour with a long name";
  }

  static bool signals() { return GetParam(); }

  /// In an order in which each succeeds on router B.
  std::vector<Call> calls(bool withRsvp) {
    const Call describe = calling("update_message", swb_update_message, network_.data(), 8 * network_.size());
    const Call load = calling("load_table", swb_load_table, table_.data(), 8 * table_.size());
    if (withRsvp) {
      const auto run = [](swb_engine* engine) {
        std::uint64_t deadline = 0;
        return swb_rsvp_run(engine, 1, &deadline);
      };
      return {
          describe,
          load,
          calling("rsvp_receive", swb_rsvp_receive, 0, path_[0].ifindex, path_[0].bytes.data(), path_[0].bytes.size()),
          {"rsvp_run", run},
          exporting("export_sessions", swb_export_sessions)};
    }
    return {calling("set_next_hop", swb_set_next_hop, &hop_),
            describe,
            planning(&plain_),
            fetching<swb_verdict>("verify", swb_verify, &plain_, plan_.data(), 8 * plan_.size()),
            exporting("export_loads", swb_export_loads, &plain_, plan_.data(), 8 * plan_.size()),
            exporting("export_signalled_table", swb_export_signalled_table, "A"),
            fetching<swb_lsp_status>("admit_lsp", swb_admit_lsp, &lsp_),
            fetching<swb_lsp_status>("get_lsp", swb_get_lsp, lsp_.name),
            calling("remove_lsp", swb_remove_lsp, lsp_.name),
            calling("update", swb_update, &changes_),
            planning(&split_),
            planning(&hoses_),
            fetching<swb_vpn_status>("admit_vpn", swb_admit_vpn, &vpn_),
            planning(&trees_),
            calling("remove_vpn", swb_remove_vpn, vpn_.name),
            fetching<swb_vpn_status>("admit_vpn", swb_admit_vpn, &vpn_),
            fetching<swb_vpn_status>("get_vpn", swb_get_vpn, vpn_.name),
            exporting("export_vpn", swb_export_vpn, vpn_.name),
            exporting("export_network", swb_export_network),
            exporting("export_plan", swb_export_plan),
            exporting("export_table", swb_export_table, "A"),
            exporting("export_snapshot", swb_export_snapshot),
            calling("repair", swb_repair, "BC", "C"),
            exporting("export_router_status", swb_export_router_status),
            fetching<swb_event>("next_event", swb_next_event),
            calling("set_down_hops", swb_set_down_hops, &down_, 1),
            calling("revert", swb_revert, "BC", "C"),
            calling("restore", swb_restore, snapshot_.data(), 8 * snapshot_.size()),
            calling("cancel", swb_cancel),
            load,
            calling("install", swb_install, SWB_STAGE_BREAK),
            calling("reconcile", swb_reconcile),
            fetching<swb_counters>("get_counters", swb_get_counters)};
  }

  /// A new router that has had the first `count` calls.
  swb_engine* startWith(std::size_t count) {
    router_.emplace('B', signals()).start();
    for (const Call& call : std::span(calls_).first(count))
      EXPECT_EQ(call.run(router_->engine->get()), SWB_OK) << call.name;
    return router_->engine->get();
  }

  auto state(bool withSnapshot) {
    swb_engine* engine = router_->engine->get();
    std::vector<Words> messages;
    for (const auto function : {swb_export_network, swb_export_plan, swb_export_router_status,
                                withSnapshot ? swb_export_snapshot : swb_export_sessions}) {
      swb_message* message = nullptr;
      if (function(engine, &message) == SWB_OK) messages.push_back(wordsOf(switchback::Message(message).bytes()));
    }
    for (const char* router : {"A", "B", "C", "D"}) {
      swb_message* message = nullptr;
      if (swb_export_table(engine, router, &message) == SWB_OK)
        messages.push_back(wordsOf(switchback::Message(message).bytes()));
    }
    return std::tuple(messages, router_->kernel.tables().labels, router_->kernel.tables().prefixes);
  }

  /// Returns how many allocations it has failed in turn.
  std::size_t starve(std::size_t index, bool fromThenOn) {
    const Call& call = calls_[index];
    // A snapshot holds the last options, which stand once swb_plan has taken them, even if their job fails.
    const bool withSnapshot = std::string_view(call.name) != "plan";
    swb_engine* engine = startWith(index);
    const auto before = state(withSnapshot);
    for (std::size_t turn = 0;; ++turn) {
      std::size_t made = 0;
      router_->mayAllocate = [&] { return fromThenOn ? made++ < turn : made++ != turn; };
      const swb_status status = call.run(engine);
      router_->mayAllocate = nullptr;
      if (made <= turn) {
        EXPECT_EQ(status, SWB_OK) << call.name;
        return turn;
      }
      if (status == SWB_OK) {
        // RSVP drops the message, and a refresh makes up for it. Others can do without some memory.
        engine = startWith(index);
      } else if (status != SWB_ERR_MEMORY || state(withSnapshot) != before) {
        ADD_FAILURE() << call.name << " (" << index << "), allocation " << turn << ": " << swb_last_error(engine);
        return turn;
      }
    }
  }

  swb_plan_options plain_ = make<swb_plan_options>();
  swb_plan_options split_ = plain_;
  swb_plan_options hoses_ = plain_;
  swb_plan_options trees_ = plain_;
  swb_hose_options hose_{sizeof(swb_hose_options), 0, 0, SWB_POLICY_LINKS, 2, 0.5, 0};
  swb_hose_options tree_{sizeof(swb_hose_options), 0, 0, SWB_POLICY_TREE, 0, 0, 0};
  swb_design_options design_{sizeof(swb_design_options), SWB_DESIGN_PROTECT, 0, 0, 0, 0, 0};
  swb_lsp lsp_{sizeof(swb_lsp), "an LSP with a long name", "B", "D", 1, 0, nullptr, 0, "10.0.0.0/8", 0, 0, 0, 0};
  std::array<swb_site, 2> sites_{{{sizeof(swb_site), "A", 1, 1}, {sizeof(swb_site), "C", 1, 1}}};
  swb_vpn vpn_{sizeof(swb_vpn), "a VPN with a long name", sites_.data(), sites_.size(), 0};
  swb_hop down_{sizeof(swb_hop), "BC", nullptr};
  swb_next_hop hop_{sizeof(swb_next_hop), "", "", 2, {10, 9, 9, 9}, {}, 0};
  swb_changes changes_ = make<swb_changes>();
  Words network_ = squareNetwork();
  Words plan_;
  Words table_;
  Words snapshot_;
  std::vector<SquareRouter::Packet> path_;
  std::vector<Call> calls_;
  std::optional<SquareRouter> router_;

 private:
  void SetUp() override { calls_ = calls(signals()); }
};

TEST_P(EveryCall, IsOnTheList) {
  // The others take no engine, or return no status.
  std::set<std::string> names{"create", "destroy", "last_error", "run_job", "fd", "message_data", "free_message"};
  for (const bool withRsvp : {false, true}) {
    for (const Call& call : calls(withRsvp)) names.insert(call.name);
  }
  EXPECT_EQ(names.size(), (sizeof(swb_api) - sizeof(std::size_t)) / sizeof(void*));
}

TEST_P(EveryCall, MayLoseEachAllocationAndThenChangesNothing) {
  std::size_t failed = 0;
  for (std::size_t index = 0; index < calls_.size(); ++index) {
    for (const bool fromThenOn : {false, true}) {
      failed += starve(index, fromThenOn);
      // What the failures have left behind must not harm the calls that follow.
      for (const Call& call : std::span(calls_).subspan(index + 1))
        EXPECT_EQ(call.run(router_->engine->get()), SWB_OK) << call.name;
      router_->engine.reset();
      EXPECT_EQ(router_->bytesInUse, 0U) << calls_[index].name;
    }
  }
  std::cout << failed << " allocations failed\n";
  EXPECT_GT(failed, 50U);
}

TEST_P(EveryCall, CreationMayLoseEachAllocation) {
  SquareRouter router('B', signals());
  swb_engine* engine = nullptr;
  for (std::size_t turn = 0; engine == nullptr; ++turn) {
    router.mayAllocate = [turn, made = std::size_t{0}]() mutable { return made++ != turn; };
    const swb_status status = swb_create(&router.config, &engine);
    ASSERT_EQ(status, engine == nullptr ? SWB_ERR_MEMORY : SWB_OK);
    swb_destroy(engine);
    ASSERT_EQ(router.bytesInUse, 0U);
  }
}

TEST_P(EveryCall, IsRefusedFromACallbackOrWithNoEngine) {
  swb_engine* engine = startWith(signals() ? 2 : 3);
  const auto before = state(true);
  std::size_t refused = 0;
  router_->mayAllocate = [&] {
    for (const Call& call : calls_) refused += call.run(engine) == SWB_ERR_STATE ? 1 : 0;
    swb_destroy(engine);
    return false;
  };
  swb_message* message = nullptr;
  EXPECT_EQ(swb_export_network(engine, &message), SWB_ERR_MEMORY);
  router_->mayAllocate = nullptr;
  EXPECT_EQ(refused, calls_.size());
  EXPECT_TRUE(state(true) == before);
  for (const Call& call : calls_) EXPECT_EQ(call.run(nullptr), SWB_ERR_INVALID) << call.name;
}

INSTANTIATE_TEST_SUITE_P(WithoutAndWithRsvp, EveryCall, testing::Bool());

}  // namespace
}  // namespace swb::test
