#include "tools/daemon/daemon.h"

#include <future>

#include "tools/daemon/planner.h"
#include "tools/daemon/router.h"
#include "tools/daemon/server.h"

namespace swb::daemon {

Daemon::Daemon(const std::string& configFile, Machine& machine)
    : journal_({&bell_, &serverMail_.bell()}),
      settings_(readSettings(configFile, [this](const std::string& text) { journal_.warn(text); })),
      lock_(lockFolder(settings_.config->getStateFolder().cStr())) {
  const files::Config::Reader config = *settings_.config;
  const auto stored = config.hasRouter() ? Router::readStored(config) : Frozen<files::StoredRouter>();
  if (config.hasPlanner()) planner_ = std::make_unique<Planner>(settings_, journal_);
  const int socket = listener_.emplace(config.getSocket(), config.getSocketGroup()).fd();
  if (config.hasRouter()) {
    router_ = std::make_unique<Router>(settings_, stored, machine, journal_, serverMail_.bell());
  }
  journal_.note(fmt::format("listening on {}", view(config.getSocket())));
  server_ = std::make_unique<Server>(
      socket, serverMail_, Parts{journal_, router_.get(), planner_.get(), [this](const Reply& done) { reload(done); }});
  if (planner_) planner_->start();
  reloader_ = std::thread([this] {
    while (!stopping_) {
      reloadMail_.await(Clock::now() + std::chrono::hours(1));
      reloadMail_.runAll();
    }
  });
}

Daemon::~Daemon() {
  stopping_ = true;
  reloadMail_.post([] {});
  reloader_.join();
}

void Daemon::reload(const Reply& reply) {
  reloadMail_.post([this, reply] {
    const std::string error = errorOf([this] { reloadNow(); });
    error.empty() ? journal_.note("reloaded " + settings_.path) : journal_.warn("not reloaded: " + error);
    reply({{}, error});
  });
}

void Daemon::await(const std::function<void(const Reply&)>& start) {
  const auto outcome = std::make_shared<std::promise<std::string>>();
  std::future<std::string> result = outcome->get_future();
  start([outcome](const Answer& answer) { outcome->set_value(answer.error); });
  while (result.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
    if (stopping_) throw std::runtime_error("the daemon is stopping");
  }
  if (const std::string error = result.get(); !error.empty()) throw std::runtime_error(error);
}

void Daemon::reloadNow() {
  const Settings next = readSettings(settings_.path, [this](const std::string& text) { journal_.warn(text); });
  checkReloadable(settings_, next);
  if (router_) await([&](const Reply& reply) { router_->reconfigure(next, reply); });
  if (planner_) await([&](const Reply& reply) { planner_->reconfigure(next, reply); });
}

}  // namespace swb::daemon
