// The commands that talk to a running switchbackd.
#include "tools/cli/commands.h"
#include "tools/cli/common.h"
#include "tools/cli/show.h"
#include "tools/daemon/client.h"
#include "tools/formats/input_error.h"
#include "tools/formats/json_writer.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;

/// Runs `talk` on a connection. Whatever goes wrong with a call becomes an error that names the socket.
template <class Talk>
ExitStatus withDaemon(const ControlArguments& arguments, Talk talk) {
  const std::string socket = arguments.socket.empty() ? daemon::kDefaultSocket : arguments.socket;
  kj::AsyncIoContext io = kj::setupAsyncIo();
  kj::Own<daemon::Connection> connection;
  try {
    connection = daemon::Connection::open(io.provider->getNetwork(), socket).wait(io.waitScope);
    talk(connection->daemon(), io.waitScope);
  } catch (const kj::Exception& error) {
    if (connection.get() == nullptr) throw InputError(socket, "cannot reach switchbackd: " + daemon::causeOf(error));
    if (error.getType() == kj::Exception::Type::DISCONNECTED) throw InputError(socket, "switchbackd has gone");
    throw std::runtime_error(daemon::causeOf(error));
  }
  return ExitStatus::Done;
}

void showEvents(const ControlArguments& arguments, schema::Daemon::Client& daemon, kj::WaitScope& scope, Output& out) {
  uint64_t after = 0;
  do {
    auto request = daemon.eventsRequest();
    request.setAfter(after);
    request.setWait(arguments.follow);
    const auto batch = request.send().wait(scope);
    if (batch.getMissed()) warn("some events are missing here");
    if (arguments.json && !arguments.follow) return writeJson(schema::Events::Reader(batch), out);
    for (const auto event : batch.getEvents()) {
      arguments.json ? writeJson(event, out) : printEvent(event, out);
      after = event.getSequence();
    }
    out.flush();
  } while (arguments.follow);
}

void tellReplan(const ControlArguments& arguments, schema::Daemon::Client& daemon, kj::WaitScope& scope, Output& out) {
  auto request = daemon.replanRequest();
  request.setFromScratch(arguments.fromScratch);
  const auto plan = request.send().wait(scope);
  if (plan.hasStalled()) warn(fmt::format("the routers do not have it yet: {}", view(plan.getStalled())));
  if (arguments.json) return writeJson(schema::PlanSummary::Reader(plan), out);
  out.line("Carried {} of {}: {} exposed, {} moved.", plan.getCarried(),
           counted(plan.getCarried() + plan.getRejected(), "LSP"), plan.getExposed(), plan.getMoved());
}

}  // namespace

ExitStatus runShow(const ControlArguments& arguments, Output& out) {
  return withDaemon(arguments, [&](schema::Daemon::Client& daemon, kj::WaitScope& scope) {
    if (arguments.word == "events") return showEvents(arguments, daemon, scope, out);
    const auto topic = static_cast<schema::Topic>(
        capnp::Schema::from<schema::Topic>().getEnumerantByName(arguments.word).getOrdinal());
    auto request = daemon.showRequest();
    request.setTopic(topic);
    request.setRouter(arguments.router);
    const auto response = request.send().wait(scope);
    // Each read counts against the connection's limit, which a table's several passes could reach.
    capnp::MallocMessageBuilder copy;
    copy.setRoot(schema::Report::Reader(response));
    const auto report = copy.getRoot<schema::Report>().asReader();
    arguments.json ? writeJson(report, out) : printReport(topic, report, out);
  });
}

ExitStatus runTell(const ControlArguments& arguments, Output& out) {
  return withDaemon(arguments, [&](schema::Daemon::Client& daemon, kj::WaitScope& scope) {
    if (arguments.word == "replan") return tellReplan(arguments, daemon, scope, out);
    if (arguments.word == "reload") {
      daemon.reloadRequest().send().wait(scope);
    } else {
      auto request = daemon.notifyRequest();
      request.getHop().setLink(arguments.link);
      request.getHop().setNeighbor(arguments.router);
      request.setDown(arguments.word == "down");
      request.send().wait(scope);
    }
    if (arguments.json) out.line("{{}}");
  });
}

}  // namespace swb::tools
