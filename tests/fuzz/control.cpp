// The daemon's control socket. An input is one call as it is on the wire, to a daemon that both plans and routes.
#include <capnp/rpc.capnp.h>
#include <capnp/schema.h>
#include <kj/debug.h>
#include <poll.h>

#include "tests/fuzz/targets.h"
#include "tests/tools/daemon/mock_site.h"

namespace swb::test {
namespace {

namespace rpc = capnp::rpc;

constexpr int kAnswerTimeoutMs = 15'000;

/// Its daemons outlast an input, but A starts afresh after each change, so that a fault repeats from its input alone.
class FuzzedSite final : public MockSite {
 public:
  FuzzedSite() {
    plannerFields = R"("options": {"effort": 1, "vpns": {"policy": "tree"}})";
    startAll();
  }

  bool take(const Words& message, bool onlyReads) {
    const std::string stored = readFile(stateOf("A") + "/planner.state");
    const bool answered = exchange(message);
    if (!answered && readFile(stateOf("A") + "/planner.state") != stored)
      throw std::logic_error("a call that failed has changed the planner's state");
    if (answered && !onlyReads) startAfresh();
    return answered;
  }

 private:
  void TestBody() override {}

  /// Returns whether the call has results.
  bool exchange(const Words& message) const {
    const kj::AutoCloseFd fd = openSocket("A");
    capnp::MallocMessageBuilder bootstrap;
    bootstrap.initRoot<rpc::Message>().initBootstrap();
    capnp::writeMessageToFd(fd, bootstrap);
    answerOn(fd);
    kj::FdOutputStream(fd.get()).write(message.data(), bytesOf(message).size());
    return answerOn(fd);
  }

  static bool answerOn(int fd) {
    pollfd readable{fd, POLLIN, 0};
    int ready = 0;
    KJ_SYSCALL(ready = ::poll(&readable, 1, kAnswerTimeoutMs));
    if (ready == 0) throw std::logic_error("the daemon does not answer");
    capnp::StreamFdMessageReader reader(fd);
    const auto answer = reader.getRoot<rpc::Message>();
    return answer.isReturn() && !answer.getReturn().isException();
  }

  void startAfresh() {
    // What it has stored must open again.
    stop("A");
    start("A");
    stop("A");
    std::filesystem::remove_all(stateOf("A"));
    start("A");
    if (!becomes("x", "protected")) throw std::logic_error("the site has not come up again");
  }
};

FuzzedSite& fuzzedSite() {
  static FuzzedSite site;
  return site;
}

bool takeCall(std::string_view input) {
  Words message = alignedCopy(input);
  if (message.size() < 2) return false;
  // One whole segment, since the daemon would wait for the rest of a longer one.
  message[0] = (message.size() - 1) << 32;
  const auto methods = capnp::Schema::from<schema::Daemon>();
  bool onlyReads = false;
  try {
    const tools::MessageView<rpc::Message> view(bytesOf(message));
    if (!view.root().isCall()) return false;
    for (const char* name : {"show", "events", "watch"})
      onlyReads = onlyReads || view.root().getCall().getMethodId() == methods.getMethodByName(name).getIndex();
  } catch (const kj::Exception&) {
    return false;
  }
  return fuzzedSite().take(message, onlyReads);
}

template <class Params, class Fill>
std::string callOf(const char* method, const Fill& fill) {
  capnp::MallocMessageBuilder message;
  auto call = message.initRoot<rpc::Message>().initCall();
  call.setQuestionId(1);
  call.initTarget().setImportedCap(0);
  call.setInterfaceId(capnp::typeId<schema::Daemon>());
  call.setMethodId(static_cast<uint16_t>(capnp::Schema::from<schema::Daemon>().getMethodByName(method).getIndex()));
  fill(call.initParams().getContent().initAs<Params>());
  return textOf(tools::bytesOf(capnp::messageToFlatArray(message)));
}

Inputs callSeeds() {
  using Calls = schema::Daemon;
  const auto describeLsp = [](schema::Lsp::Builder lsp) {
    lsp.setName("y");
    lsp.setFrom("A");
    lsp.setTo("D");
    lsp.setBandwidth(5);
    lsp.setPath({"AB", "BD"});
    lsp.setPrefix("172.16.1.0/24");
  };
  const auto describeHop = [](schema::Hop::Builder hop) {
    hop.setLink("AB");
    hop.setNeighbor("B");
  };
  const auto describeVpn = [](Calls::AdmitVpnParams::Builder vpn) {
    vpn.setName("v");
    auto sites = vpn.initSites(2);
    for (const unsigned i : {0, 1}) {
      sites[i].setNode(kSiteRouters[i]);
      sites[i].setIngress(1);
      sites[i].setEgress(2);
    }
  };
  const auto describeUpdate = [&](Calls::UpdateParams::Builder in) {
    in.getUpdate().setRemoveLinks({"CD"});
    describeLsp(in.getUpdate().getSet().initLsps(1)[0]);
  };
  const auto describeTable = [](Calls::InstallParams::Builder in) {
    in.setStage(SWB_STAGE_MAKE);
    in.setTable(fuzzedSite().show("A", schema::Topic::LABELS)->getLabels());
  };
  return {callOf<Calls::UpdateParams>("update", describeUpdate),
          callOf<Calls::ReplanParams>("replan", [](auto in) { in.setFromScratch(true); }),
          callOf<Calls::AdmitParams>("admit", [&](auto in) { describeLsp(in.initLsp()); }),
          callOf<Calls::RemoveLspParams>("removeLsp", [](auto in) { in.setName("x"); }),
          callOf<Calls::AdmitVpnParams>("admitVpn", describeVpn),
          callOf<Calls::NotifyParams>("notify", [&](auto in) { describeHop(in.initHop()), in.setDown(true); }),
          callOf<Calls::EventsParams>("events", [](auto in) { in.setAfter(1); }),
          callOf<Calls::ShowParams>("show", [](auto in) { in.setTopic(schema::Topic::LABELS), in.setRouter("B"); }),
          callOf<Calls::ReloadParams>("reload", [](auto) {}),
          callOf<Calls::InstallParams>("install", describeTable),
          callOf<Calls::WatchParams>("watch", [](auto) {}),
          callOf<Calls::RelayParams>("relay", [&](auto in) { describeHop(in.initDown(1)[0]); })};
}

}  // namespace

FuzzTarget controlTarget() { return {"control", takeCall, callSeeds}; }

}  // namespace swb::test
