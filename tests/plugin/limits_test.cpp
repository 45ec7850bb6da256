// Input past a limit of docs/guarantee.md. The budget proves that none is built before it is refused.
#include <capnp/any.h>
#include <capnp/serialize.h>
#include <switchback/switchback.capnp.h>

#include <cmath>

#include "tests/plugin/rig.h"

namespace swb::test {
namespace {

using testing::HasSubstr;
using UpdateBuilder = switchback::schema::Update::Builder;

class Limits : public testing::Test, public Rig {
 protected:
  Limits() {
    config.memory_budget = 32 << 20;
    start().update(network({"AB", "BC", "CA"}, {lsp("x", "AB", 10)}));
    engine->plan(withHose());
    before_ = snapshot();
  }

  std::string snapshot() {
    const switchback::Message message = engine->exportSnapshot();
    return {reinterpret_cast<const char*>(message.bytes().data()), message.bytes().size()};
  }

  void expectRefusal(swb_status status, const std::string& cause) {
    EXPECT_EQ(status, SWB_ERR_INVALID) << cause;
    EXPECT_THAT(swb_last_error(handle()), HasSubstr(cause));
    EXPECT_TRUE(snapshot() == before_) << cause;
  }

  swb_status send(capnp::MessageBuilder& message) {
    const auto words = capnp::messageToFlatArray(message);
    return swb_update_message(handle(), words.begin(), 8 * words.size());
  }

  void expectRefusal(const std::function<void(UpdateBuilder)>& fill, const std::string& cause) {
    capnp::MallocMessageBuilder message;
    fill(message.initRoot<switchback::schema::Update>());
    expectRefusal(send(message), cause);
  }

  swb_lsp_status lspStatus_ = make<swb_lsp_status>();
  swb_vpn_status vpnStatus_ = make<swb_vpn_status>();
  std::string before_;
};

TEST_F(Limits, EveryNumberIsFiniteAndInItsRange) {
  for (const double bad : {std::nan(""), -1.0, -HUGE_VAL, HUGE_VAL, 1e19}) {
    SCOPED_TRACE(bad);
    for (const auto& [field, name] :
         {std::pair(&swb_link::capacity, "apacity"), std::pair(&swb_link::reverse_capacity, "apacity"),
          std::pair(&swb_link::metric, "etric"), std::pair(&swb_link::reverse_metric, "etric"),
          std::pair(&swb_link::cost, "cost"), std::pair(&swb_link::utilization, "utilization")}) {
      swb_changes changes = network({"AB"});
      swb_link link = changes.links[0];
      link.flags = SWB_LINK_ASYMMETRIC | SWB_LINK_HAS_COST;
      link.*field = bad;
      changes.links = &link;
      expectRefusal(swb_update(handle(), &changes), name);
    }
    for (const auto& [field, name] :
         {std::pair(&swb_lsp::bandwidth, "bandwidth"), std::pair(&swb_lsp::revenue, "revenue")}) {
      swb_lsp wanted = lsp("x", "AB", 1);
      wanted.flags = SWB_LSP_HAS_REVENUE;
      wanted.*field = bad;
      expectRefusal(swb_admit_lsp(handle(), &wanted, &lspStatus_), name);
      const swb_changes changes = network({}, {wanted});
      expectRefusal(swb_update(handle(), &changes), name);
    }
    const swb_vpn sites = vpn("v", "AB", bad);
    expectRefusal(swb_admit_vpn(handle(), &sites, &vpnStatus_), "ingress");
    auto changes = make<swb_changes>();
    changes.hoses = sites.sites;
    changes.hose_count = sites.site_count;
    expectRefusal(swb_update(handle(), &changes), "ingress");
    for (const auto& [field, name] :
         {std::pair(&swb_hose_options::gap, "gap"), std::pair(&swb_hose_options::time_limit, "time_limit")}) {
      const swb_plan_options options = withHose();
      hose.*field = bad;
      expectRefusal(swb_plan(handle(), &options), name);
      hose.*field = 0;
    }
  }
}

TEST_F(Limits, ACountIsCheckedBeforeAnyElementIsRead) {
  for (const auto count : {&swb_changes::node_count, &swb_changes::link_count, &swb_changes::lsp_count,
                           &swb_changes::hose_count, &swb_changes::remove_node_count, &swb_changes::remove_link_count,
                           &swb_changes::remove_lsp_count, &swb_changes::remove_hose_count}) {
    auto changes = make<swb_changes>();
    changes.*count = SIZE_MAX;
    expectRefusal(swb_update(handle(), &changes), "limit");
    changes.*count = 1;
    expectRefusal(swb_update(handle(), &changes), "is NULL");
  }
  expectRefusal(swb_set_down_hops(handle(), nullptr, SIZE_MAX), "limit");
  expectRefusal([](UpdateBuilder update) { update.initSet().initNodes(10'001); }, "limit of 10000");
  expectRefusal([](UpdateBuilder update) { update.initSet().initLinks(20'001); }, "limit of 20000");
  expectRefusal([](UpdateBuilder update) { update.initSet().initClasses(257); }, "limit of 256");
  expectRefusal([](UpdateBuilder update) { update.initSet().initVpns(1)[0].initDemands(200'001); }, "limit of 200000");
  expectRefusal([](UpdateBuilder update) { update.initRemoveLsps(2'000'001); }, "limit of 2000000");
}

TEST_F(Limits, ANetworkWhoseLedgerIsTooLargeIsNotPlanned) {
  Names links;
  for (int i = 0; i < 12'000; ++i) links.push_back("AB" + std::to_string(i));
  engine->update(network(links));
  before_ = snapshot();
  expectRefusal(swb_plan(handle(), nullptr), "the network is too large");
}

TEST_F(Limits, NamesAreShortValidAndDistinct) {
  for (const auto& [name, cause] : {std::pair(std::string(256, 'x'), "255"), std::pair(std::string("\xff"), "UTF-8")}) {
    const swb_lsp wanted = lsp(name, "AB", 1);
    expectRefusal(swb_admit_lsp(handle(), &wanted, &lspStatus_), cause);
  }
  for (const swb_changes& twice : {network({"AB", "AB"}), network({}, {lsp("y", "AB", 1), lsp("y", "BC", 1)})})
    expectRefusal(swb_update(handle(), &twice), twice.lsp_count == 0 ? "already that of links[0]" : "same name");
  expectRefusal(
      [](UpdateBuilder update) {
        for (auto node : update.initSet().initNodes(2)) node.setName("D");
      },
      "name");
  const swb_vpn sameRouter = vpn("v", "ABA", 1);
  expectRefusal(swb_admit_vpn(handle(), &sameRouter, &vpnStatus_), "twice");
}

template <class T, class Call>
void expectSizeChecked(T valid, const Call& call) {
  EXPECT_EQ(call(static_cast<T*>(nullptr)), SWB_ERR_INVALID);
  for (const std::size_t size : {std::size_t{0}, sizeof(T) - 8, sizeof(T) + 1, SIZE_MAX}) {
    valid.size = size;
    EXPECT_EQ(call(&valid), SWB_ERR_INVALID) << typeid(T).name() << " of " << size;
  }
}

TEST_F(Limits, EachStructMayBeNullOrTooShort) {
  const swb_lsp wanted = lsp("y", "AB", 1);
  const swb_vpn sites = vpn("v", "AB", 1);
  const swb_plan_options options = withHose();
  const switchback::Message plan = engine->exportPlan();
  const auto verify = [&](const swb_plan_options* in, swb_verdict* out) {
    return swb_verify(handle(), in, plan.bytes().data(), plan.bytes().size(), out);
  };
  auto verdict = make<swb_verdict>();
  swb_engine* other = nullptr;
  expectSizeChecked(make<swb_config>(), [&](auto* in) { return swb_create(in, &other); });
  expectSizeChecked(make<swb_counters>(), [&](auto* out) { return swb_get_counters(handle(), out); });
  expectSizeChecked(make<swb_event>(), [&](auto* out) { return swb_next_event(handle(), out); });
  expectSizeChecked(network({"AB"}), [&](auto* in) { return swb_update(handle(), in); });
  expectSizeChecked(swb_hop{0, "AB", nullptr}, [&](auto* in) { return swb_set_down_hops(handle(), in, 1); });
  expectSizeChecked(wanted, [&](auto* in) { return swb_admit_lsp(handle(), in, &lspStatus_); });
  expectSizeChecked(lspStatus_, [&](auto* out) { return swb_admit_lsp(handle(), &wanted, out); });
  expectSizeChecked(sites, [&](auto* in) { return swb_admit_vpn(handle(), in, &vpnStatus_); });
  expectSizeChecked(vpnStatus_, [&](auto* out) { return swb_admit_vpn(handle(), &sites, out); });
  expectSizeChecked(options, [&](auto* in) { return verify(in, &verdict); });
  expectSizeChecked(verdict, [&](auto* out) { return verify(&options, out); });
  expectSizeChecked(make<swb_next_hop>(), [&](auto* in) { return swb_set_next_hop(handle(), in); });
  const auto within = [&](auto member) {
    return [this, member](auto* in) {
      swb_changes changes = network({"AB"}, {lsp("y", "AB", 1)});
      changes.node_count = 1;
      changes.*member = in;
      return swb_update(handle(), &changes);
    };
  };
  expectSizeChecked(network({"AB"}).nodes[0], within(&swb_changes::nodes));
  expectSizeChecked(network({"AB"}).links[0], within(&swb_changes::links));
  expectSizeChecked(wanted, within(&swb_changes::lsps));
  EXPECT_TRUE(snapshot() == before_);
}

TEST_F(Limits, AFieldOfALaterSchemaIsRefusedUnlessItHasItsDefault) {
  // A node has two pointers and four words, and three flags in its first byte.
  const auto sendNode = [&](unsigned byte, std::uint8_t value, bool pointer) {
    capnp::MallocMessageBuilder message;
    auto network = message.initRoot<switchback::schema::Update>().initSet();
    auto node = capnp::AnyStruct::Builder(kj::cp(network)).getPointerSection()[0].initAsListOfAnyStruct(5, 3, 1)[0];
    node.getPointerSection()[0].setAs<capnp::Text>("A");
    node.getDataSection()[byte] = value;
    if (pointer) node.getPointerSection()[2].setAs<capnp::Text>("a constraint");
    return send(message);
  };
  const char* const cause = R"(nodes[0] "A": it sets a field that this version)";
  expectRefusal(sendNode(0, 8, false), cause);
  expectRefusal(sendNode(39, 1, false), cause);
  expectRefusal(sendNode(0, 0, true), cause);
  EXPECT_EQ(sendNode(0, 4, false), SWB_OK);
}

TEST_F(Limits, ARouterWithNoLabelLeftRejectsAndRecovers) {
  config.first_label = 16;
  config.label_count = 3;
  start().update(network({"AB"}));
  engine->plan();
  for (const char* name : {"1", "2", "3"}) EXPECT_EQ(engine->admit(lsp(name, "AB", 1)).state, SWB_EXPOSED);
  const std::string full = snapshot();
  const swb_lsp_status status = engine->admit(lsp("4", "AB", 1));
  EXPECT_EQ(status.state, SWB_REJECTED);
  EXPECT_THAT(status.reason, HasSubstr("label"));
  EXPECT_TRUE(snapshot() == full);
  engine->removeLsp("2");
  EXPECT_EQ(engine->admit(lsp("4", "AB", 1)).binding_label, 17U);
}

}  // namespace
}  // namespace swb::test
