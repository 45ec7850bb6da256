#include "tools/lab/lab.h"

#include <capnp/message.h>
#include <capnp/serialize.h>
#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <stdexcept>
#include <utility>

#include "tools/formats/message.h"
#include "tools/lab/drill.h"
#include "tools/lab/failures.h"
#include "tools/lab/rsvp_drill.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;

swb_config plannerConfig(bool signals) {
  auto config = switchback::make<swb_config>();
  config.flags = SWB_CONFIG_NO_WORKER;
  if (signals) {
    config.first_label = Router::kFirstLabel;
    config.label_count = Router::kLabelCount;
  }
  return config;
}

kj::Array<capnp::word> emptyTable(const Router& router) {
  capnp::MallocMessageBuilder table;
  table.initRoot<schema::RouterTable>().setRouter(router.name());
  return capnp::messageToFlatArray(table);
}

std::set<uint32_t> addressesOf(const std::vector<CarriedLsp>& lsps) {
  std::set<uint32_t> addresses;
  for (const CarriedLsp& lsp : lsps) addresses.insert(lsp.address.value);
  return addresses;
}

std::vector<SitePair> pairsInBoth(const std::vector<Customer>& before, const std::vector<Customer>& after) {
  std::set<std::pair<const Router*, Binding>> staying;
  for (const Customer& customer : after) {
    for (const SitePair& pair : customer.pairs) staying.emplace(pair.head, pair.binding);
  }
  std::vector<SitePair> pairs;
  for (const Customer& customer : before) {
    std::ranges::copy_if(customer.pairs, std::back_inserter(pairs), [&](const SitePair& pair) {
      return staying.contains({pair.head, pair.binding});
    });
  }
  return pairs;
}

}  // namespace

Lab::Lab(std::optional<Signalling> signalling) : planner_(plannerConfig(signalling.has_value())) {
  if (signalling) control_.emplace(fabric_, std::move(*signalling));
}

ControlPlane& Lab::controlPlane() {
  if (!control_) throw std::logic_error("this lab has no signalling");
  return *control_;
}

void Lab::update(switchback::Bytes message) {
  const MessageView<schema::Update> original(message);
  capnp::MallocMessageBuilder copy;
  copy.setRoot(original.root());
  auto network = copy.getRoot<schema::Update>().getSet();
  if (control_) addresses_.complete(network, model_);
  for (auto lsp : network.getLsps()) {
    const auto given = lsp.asReader();
    lsp.setPrefix(dotted(addresses_.ofLsp(given.getName(), given.getFrom(), given.getTo())) + "/32");
  }
  planner_.update(bytesOf(capnp::messageToFlatArray(copy)));
  model_.apply(copy.getRoot<schema::Update>());
}

std::vector<CarriedLsp> Lab::carriedBy(schema::Plan::Reader plan) {
  std::vector<CarriedLsp> carried;
  for (const auto planned : plan.getLsps()) {
    if (planned.getRoutes().size() == 0) continue;
    const std::string name = planned.getName();
    const auto& [head, tail] = model_.lsps.at(name);
    std::vector<std::vector<std::string>> primaries;
    for (const auto route : planned.getRoutes()) primaries.push_back(strings(route.getPath()));
    const swb_lsp_status status = planner_.lsp(name.c_str());
    carried.push_back({name, &fabric_.router(head), &fabric_.router(tail), addresses_.ofLsp(name, head, tail),
                       shim::Label{status.binding_label}, status.bandwidth, std::move(primaries),
                       strings(planned.getExposedTo())});
  }
  return carried;
}

LabReport Lab::deploy(const swb_plan_options& options) {
  planner_.plan(options);
  const switchback::Message message = planner_.exportPlan();
  const MessageView<schema::Plan> plan(message.bytes());
  std::set<std::string> skipped;
  for (const auto link : plan.root().getSkippedLinks()) skipped.emplace(view(link.getName()));
  fabric_.connect(model_, skipped, control_ ? &control_->settings() : nullptr);
  failures_ = listFailures(model_, fabric_, options.flags);

  const std::vector<CarriedLsp> previous = std::exchange(lsps_, carriedBy(plan.root()));
  const std::set<uint32_t> before = addressesOf(previous);
  const std::set<uint32_t> after = addressesOf(lsps_);
  for (const CarriedLsp& lsp : lsps_) {
    if (!before.contains(lsp.address.value)) lsp.tail->kernel().addLocalPrefix(shim::Key::ofPrefix(lsp.address, 32));
  }
  // These keep their old binding labels, as their senders do.
  std::vector<const CarriedLsp*> watched;
  for (const CarriedLsp& lsp : previous) {
    if (after.contains(lsp.address.value)) watched.push_back(&lsp);
  }
  std::vector<Customer> customers = customersOf(plan.root(), model_, fabric_);
  const std::vector<SitePair> pairs = pairsInBoth(customers_, customers);
  LabReport report = control_ ? signal(watched, pairs) : install(watched, pairs);
  for (Customer& customer : customers) {
    for (SitePair& pair : customer.pairs) {
      attachVpn(*pair.tail);
      pair.bindingLabel = pair.head->labelOf(pair.binding);
    }
  }
  customers_ = std::move(customers);
  fabric_.unplugRetired();
  return report;
}

LabReport Lab::install(const std::vector<const CarriedLsp*>& watched, const std::vector<SitePair>& pairs) {
  std::vector<Router*> routers;
  for (const auto& [name, node] : model_.nodes) {
    if (!node.isLan) routers.push_back(&fabric_.router(name));
  }
  LabReport report;
  report.carried = lsps_.size();
  const auto probeAfter = [&](const char* step, const Router& router) {
    for (const SitePair& pair : pairs) {
      ++report.probes;
      const std::string loss = floodPair(fabric_, pair).loss;
      if (!loss.empty()) report.addLoss({pair.name(), fmt::format("{} at {}", step, router.name()), loss});
    }
    for (const CarriedLsp* lsp : watched) {
      for (const Flow& flow : flowsOf(*lsp)) {
        ++report.probes;
        const std::string loss = probe(fabric_, flow).loss;
        if (!loss.empty()) report.addLoss({lsp->name, fmt::format("{} at {}", step, router.name()), loss});
      }
    }
  };
  for (Router* router : routers) {
    router->loadTable(tableOf(*router).bytes());
    probeAfter("load", *router);
  }
  for (const auto& [stage, step] : {std::pair{SWB_STAGE_MAKE, "make"}, std::pair{SWB_STAGE_SWITCH, "switch"},
                                    std::pair{SWB_STAGE_BREAK, "break"}}) {
    for (Router* router : routers) {
      router->install(stage);
      probeAfter(step, *router);
    }
  }
  return report;
}

switchback::Message Lab::tableOf(const Router& router) {
  const char* name = router.name().c_str();
  return control_ ? planner_.exportSignalledTable(name) : planner_.exportTable(name);
}

// As an IGP would. A router that has left the network starts no tunnel any more.
void Lab::shareNetwork() {
  const switchback::Message described = planner_.exportNetwork();
  const MessageView<schema::Network> network(described.bytes());
  capnp::MallocMessageBuilder message;
  auto update = message.initRoot<schema::Update>();
  update.setReplace(true);
  update.initSet().setNodes(network.root().getNodes());
  update.getSet().setLinks(network.root().getLinks());
  const auto words = capnp::messageToFlatArray(message);
  for (Router* router : fabric_.routers()) {
    router->setNetwork(bytesOf(words));
    if (model_.nodes.contains(router->name())) continue;
    router->loadTable(bytesOf(emptyTable(*router)));
    router->install(SWB_STAGE_BREAK);
  }
}

LabReport Lab::signal(const std::vector<const CarriedLsp*>& watched, const std::vector<SitePair>& pairs) {
  const char* const when = "while signalling";
  LabReport report;
  Traffic traffic(fabric_, watched, report);
  traffic.setWhen(when);
  const auto follow = [&](Router& router) { traffic.follow(router); };
  shareNetwork();
  report = install({}, pairs);
  for (Router* router : fabric_.routers()) follow(*router);
  report.waited = awaitConfirmation(fabric_, controlPlane(), traffic, when, report);
  // The break comes after the make.
  if (!watched.empty()) controlPlane().advance(controlPlane().settings().refresh, follow);
  report.probes += traffic.probes();
  return report;
}

void Lab::tearDown(LabReport& report) {
  for (Router* router : fabric_.routers()) {
    router->loadTable(bytesOf(emptyTable(*router)));
    router->install(SWB_STAGE_BREAK);
  }
  lsps_.clear();
  customers_.clear();
  report.waited = awaitEmptiness(fabric_, controlPlane(), report);
}

LabReport Lab::run(std::size_t stride) {
  std::vector<Failure> failures;
  for (std::size_t i = 0; i < failures_.size(); i += stride) failures.push_back(failures_[i]);
  LabReport report = control_ ? drillSignalled(fabric_, *control_, lsps_, failures) : drill(fabric_, lsps_, failures);
  for (const Customer& customer : customers_) report.pairs += customer.pairs.size();
  if (report.pairs != 0) drillVpns(fabric_, customers_, failures, report);
  return report;
}

const CarriedLsp& Lab::lsp(const std::string& name) {
  const auto found = std::find_if(lsps_.begin(), lsps_.end(), [&](const CarriedLsp& lsp) { return lsp.name == name; });
  if (found != lsps_.end()) return *found;
  if (!model_.lsps.contains(name)) throw std::invalid_argument(fmt::format("there is no LSP \"{}\"", name));
  throw std::invalid_argument(fmt::format("LSP \"{}\" is rejected: {}", name, planner_.lsp(name.c_str()).reason));
}

const Failure& Lab::failure(const std::string& name) const {
  for (const Failure& candidate : failures_) {
    if (candidate.name == name) return candidate;
  }
  throw std::invalid_argument(
      fmt::format("there is no failure \"{}\"; failures are link:NAME, srlg:NAME and lan:NAME, with --node also "
                  "node:NAME, and with --one-way-failures \"link:NAME from NODE\"",
                  name));
}

Trace Lab::trace(const std::string& lspName, const std::optional<std::string>& failureName) {
  const CarriedLsp& traced = lsp(lspName);
  const Failure broken = failureName ? failure(*failureName) : Failure{};
  Trace result;
  fabric_.fail(broken);
  const Probe sent = probe(fabric_, std::ranges::max(flowsOf(traced), {}, &Flow::share), &result.steps);
  result.loss = sent.loss;
  fabric_.restore(broken);
  result.expected = !sent.loss.empty() && !sent.looped && (traced.announces(broken) || traced.endsAt(broken.router));
  return result;
}

}  // namespace swb::tools
