#include "tools/daemon/frr_poller.h"

#include <fmt/core.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <algorithm>
#include <map>
#include <system_error>

#include "tools/import/readers.h"

namespace swb::daemon {
namespace {

constexpr std::chrono::seconds kFrrPatience(3);
constexpr std::chrono::milliseconds kFrrSettleTime(200);
/// An answer ends with this and a status byte.
constexpr std::string_view kVtyEnd("\0\0\0", 3);

bool hasMail(const Mailbox& mailbox) {
  pollfd bell{mailbox.bell().fd(), POLLIN, 0};
  return ::poll(&bell, 1, 0) > 0;
}

std::string runVtyCommand(capnp::Text::Reader path, const std::string& command, const Mailbox& stop) {
  const auto fail = [](const char* what) { throw std::system_error(errno, std::generic_category(), what); };
  const kj::AutoCloseFd fd(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  sockaddr_un address{.sun_family = AF_UNIX, .sun_path = {}};
  view(path).copy(address.sun_path, sizeof(address.sun_path) - 1);
  if (fd.get() < 0 || ::connect(fd, reinterpret_cast<const sockaddr*>(&address), sizeof(address)) != 0)
    fail("cannot connect");
  if (::send(fd, command.c_str(), command.size() + 1, MSG_NOSIGNAL) < 0) fail("cannot ask");

  const Clock::time_point deadline = Clock::now() + kFrrPatience;
  std::string answer;
  std::vector<char> chunk(std::size_t{64} << 10);
  while (answer.empty() || !std::string_view(answer).substr(0, answer.size() - 1).ends_with(kVtyEnd)) {
    stop.await(deadline, fd);
    if (hasMail(stop) || Clock::now() >= deadline)
      throw std::runtime_error(fmt::format("no answer in {} seconds", kFrrPatience.count()));
    const ssize_t got = ::recv(fd, chunk.data(), chunk.size(), 0);
    if (got == 0) throw std::runtime_error("it hung up within its answer");
    if (got < 0 && errno != EAGAIN && errno != EINTR) fail("cannot read");
    answer.append(chunk.data(), std::max<ssize_t>(got, 0));
    if (answer.size() > tools::kMaxInputBytes) throw std::runtime_error("its answer is too long");
  }
  answer.resize(answer.size() - kVtyEnd.size() - 1);
  return answer;
}

std::vector<TeLink> readTeLinks(std::string answer) {
  const std::string hint = R"(; it needs "mpls-te on")";
  const std::size_t start = answer.find_first_not_of(" \r\n");
  if (start == std::string::npos) throw std::runtime_error("it has no TE database" + hint);
  if (answer[start] != '{') {
    const std::string line =
        answer.substr(start, std::min<std::size_t>(answer.find_first_of("\r\n", start) - start, 100));
    throw std::runtime_error(fmt::format(R"(it says "{}"{})", line, hint));
  }
  const tools::JsonDocument document(tools::Input{"its answer", std::move(answer)});
  if (document.find(document.root(), "ted") == nullptr) throw std::runtime_error("it has no TE database" + hint);
  tools::Sketch sketch;
  tools::readFrrTed(document, sketch, [](const std::string&) {});

  std::map<std::string, std::string> routerIds;
  for (const auto& node : sketch.nodes) routerIds.emplace(node.name, node.address);
  const auto endOf = [&](const std::string& router, const tools::Sketch::Way& way) {
    return TeLink::End{router, routerIds[router], way.address, way.capacity, way.metric};
  };
  std::vector<TeLink> links;
  for (const auto& link : sketch.links) {
    if (!link.onlyAAdvertises)
      links.push_back({endOf(link.a, link.forward), endOf(link.b, link.reverse), link.srlgs, link.adminGroups});
  }
  return links;
}

}  // namespace

TeView askFrr(files::Frr::Reader frr, const Mailbox& stop) {
  const char* command = frr.getProtocol() == files::Frr::Protocol::OSPF ? "show ip ospf mpls-te database json"
                                                                        : "show isis mpls-te database json";
  TeView seen;
  const std::string error = errorOf([&] { seen.links = readTeLinks(runVtyCommand(frr.getSocket(), command, stop)); });
  if (!error.empty()) seen.trouble = fmt::format("FRR at {}: {}", view(frr.getSocket()), error);
  return seen;
}

FrrPoller::FrrPoller(files::Frr::Reader frr, std::function<void(const TeView&)> changed)
    : frr_(frr), changed_(std::move(changed)), thread_([this] { run(); }) {}

FrrPoller::~FrrPoller() {
  stop_.bell().ring();
  thread_.join();
}

void FrrPoller::run() {
  const std::chrono::milliseconds period(frr_->getPollMs());
  const TeView changing{{}, "FRR's TE database is changing", true};
  std::optional<TeView> before;
  std::optional<TeView> told;
  while (!hasMail(stop_)) {
    const TeView seen = askFrr(*frr_, stop_);
    const bool settled = !seen.trouble.empty() || seen == before;
    before = seen;
    if (const TeView& news = settled ? seen : changing; news != told) changed_(told.emplace(news));
    stop_.await(Clock::now() + (settled ? period : std::min(period, kFrrSettleTime)));
  }
}

}  // namespace swb::daemon
