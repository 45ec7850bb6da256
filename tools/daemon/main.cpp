#include <getopt.h>
#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>

#include "tools/daemon/daemon.h"
#include "tools/daemon/dry_run.h"

namespace swb::daemon {
namespace {

constexpr const char* kUsage = R"(Plans fast reroute for a network, installs it in this Linux router, or both.
Usage: switchbackd [OPTIONS]

Options:
  -c, --config FILE  The configuration (default /etc/switchback/switchbackd.json)
  -n, --dry-run      Check it, the stored state and the kernel's settings, plan, and change nothing
  -h, --help         Print this help
      --version      Print the version

SIGHUP reloads. SIGTERM stops it, and leaves the routes in place.
Exit status: 0 done, 1 the dry run found something to change, 2 bad input or usage.
)";

void say(std::string_view severity, std::string_view text) {
  std::fputs(fmt::format("switchbackd: {}{}\n", severity, tools::printable(text)).c_str(), stderr);
}

/// Returns the sequence number of the last.
uint64_t logEvents(const Journal& journal, uint64_t after) {
  const auto events = journal.after(after);
  if (events->getMissed()) say("warning: ", "the log has fallen behind, and misses some events");
  for (const auto event : events->getEvents()) {
    const EventType type = event.getType();
    const bool good = type == EventType::NOTE || type == EventType::HOP_UP || type == EventType::PLAN ||
                      type == EventType::INSTALLED || type == EventType::TUNNEL_UP;
    say(good ? "" : "warning: ", view(event.getText()));
    after = event.getSequence();
  }
  return after;
}

// Only this thread writes the log, so a reader that stalls holds up nothing else.
void serve(const std::string& configFile, Machine& machine) {
  sigset_t handled;
  sigemptyset(&handled);
  for (const int signal : {SIGHUP, SIGINT, SIGTERM}) sigaddset(&handled, signal);
  pthread_sigmask(SIG_BLOCK, &handled, nullptr);
  // A limit on file size is then an error to the caller, as a full disk is.
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
  const kj::AutoCloseFd signals(signalfd(-1, &handled, SFD_CLOEXEC | SFD_NONBLOCK));
  if (signals.get() < 0) throw std::system_error(errno, std::generic_category(), "cannot receive signals");

  Daemon daemon(configFile, machine);
  for (uint64_t logged = 0;;) {
    std::array<pollfd, 2> fds{{{signals, POLLIN, 0}, {daemon.bell().fd(), POLLIN, 0}}};
    ::poll(fds.data(), fds.size(), -1);
    daemon.bell().clear();
    logged = logEvents(daemon.journal(), logged);
    signalfd_siginfo received{};
    if (::read(signals, &received, sizeof(received)) <= 0) continue;
    if (received.ssi_signo != SIGHUP) return;
    daemon.reload([](const Answer&) {});
  }
}

int run(int argc, char** argv) {
  const std::array<option, 5> options{{{"config", required_argument, nullptr, 'c'},
                                       {"dry-run", no_argument, nullptr, 'n'},
                                       {"help", no_argument, nullptr, 'h'},
                                       {"version", no_argument, nullptr, 'v'},
                                       {}}};
  std::string configFile = "/etc/switchback/switchbackd.json";
  bool dry = false;
  tools::Output out(stdout);
  for (int letter = 0; (letter = getopt_long(argc, argv, "c:nh", options.data(), nullptr)) != -1;) {
    if (letter == '?') return 2;
    if (letter == 'c') configFile = optarg;
    dry = dry || letter == 'n';
    if (letter != 'h' && letter != 'v') continue;
    out.write(letter == 'h' ? kUsage : "switchbackd " SWITCHBACK_VERSION "\n");
    out.flush();
    return 0;
  }
  if (optind != argc) throw std::invalid_argument(fmt::format("unexpected argument {} (see --help)", argv[optind]));
  if (configFile == "-") throw std::invalid_argument("the configuration must be a file, so that it can be reloaded");

  Machine machine;
  if (!dry) serve(configFile, machine);
  const bool ready = !dry || dryRun(configFile, machine, out);
  out.flush();
  return ready ? 0 : 1;
}

}  // namespace
}  // namespace swb::daemon

int main(int argc, char** argv) {
  try {
    return swb::daemon::run(argc, argv);
  } catch (...) {
    swb::daemon::say("error: ", swb::daemon::currentCause());
    return 2;
  }
}
