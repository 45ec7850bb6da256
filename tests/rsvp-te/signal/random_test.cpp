// Random networks, plans and failures, with loss and reordering.
#include <gtest/gtest.h>

#include "tests/rsvp-te/signal/net.h"

namespace swb::test {
namespace {

class Ordeal {
 public:
  explicit Ordeal(unsigned seed)
      : dice_(seed),
        links_(makeLinks()),
        net_(
            links_,
            [seed](char router, rsvp::Settings& settings) { settings.reducesRefresh = (seed + router) % 9 != 0; },
            seed) {
    net_.jitter = 20ms;
    net_.roomMbps = 1000;
  }

  void go() {
    for (int round = 0; round < 3; ++round) {
      net_.lossPercent = 5;
      for (int step = 0; step < 6; ++step) disturb();
      for (const std::string& link : links_) net_.setLink(link, true);
      net_.lossPercent = 0;
      net_.run(400s);
      for (const SignalledLsp& lsp : lsps_) {
        ASSERT_EQ(net_.trace(lsp.name), lsp.route) << lsp.name;
        if (!lsp.foreign) {
          ASSERT_EQ(net_.doubt(lsp.name), "") << lsp.name;
        }
      }
      ASSERT_NO_FATAL_FAILURE(failOneLink());
    }
    net_.plan({});
    net_.run(400s);
    ASSERT_EQ(net_.routersWithState(), "");
    ASSERT_EQ(net_.total(&rsvp::Counters::malformed), 0U);
  }

 private:
  static constexpr std::string_view kRouters = "ABCDEFG";

  char anyRouter() { return kRouters[dice_.below(kRouters.size())]; }

  std::vector<std::string> makeLinks() {
    std::set<std::string> links{"AB", "BC", "CD", "DE", "EF", "FG", "AG"};
    while (links.size() < 11) {
      const std::string link{anyRouter(), anyRouter()};
      if (link[0] < link[1]) links.insert(link);
    }
    return {links.begin(), links.end()};
  }

  /// Any simple path, or none.
  std::string wander(const std::string& path, char to, const std::string& shunned) {
    if (path.back() == to) return path;
    std::vector<std::string> links = links_;
    dice_.shuffle(links);
    for (const std::string& link : links) {
      if (link.find(path.back()) == std::string::npos) continue;
      const char next = link[link[0] == path.back() ? 1 : 0];
      if (path.find(next) != std::string::npos || shunned == std::string{path.back(), next} ||
          shunned == std::string{next}) {
        continue;
      }
      if (std::string whole = wander(path + next, to, shunned); !whole.empty()) return whole;
    }
    return "";
  }

  void chooseBackups(SignalledLsp& lsp) {
    lsp.backups.clear();
    for (std::size_t at = 0; at + 1 < lsp.route.size(); ++at) {
      const bool node = at + 2 < lsp.route.size() && dice_.oneIn(2);
      const std::string shunned = node ? lsp.route.substr(at + 1, 1) : lsp.route.substr(at, 2);
      lsp.backups.push_back(wander({lsp.route[at]}, lsp.route[at + (node ? 2 : 1)], shunned));
    }
  }

  void replan() {
    for (std::size_t i = 0; i < lsps_.size(); ++i) {
      SignalledLsp& lsp = lsps_[i];
      if (lsp.route.empty() || dice_.oneIn(3)) {
        const std::size_t head = i % kRouters.size();
        lsp = {"x" + std::to_string(i), wander({kRouters[head]}, kRouters[(head + 3) % kRouters.size()], "")};
        lsp.foreign = dice_.oneIn(4);
      } else if (dice_.oneIn(2)) {
        continue;
      }
      lsp.method = dice_.oneIn(2) ? rsvp::Method::facility : rsvp::Method::detour;
      chooseBackups(lsp);
    }
    net_.plan(lsps_);
  }

  void disturb() {
    const unsigned choice = lsps_[0].route.empty() ? 0 : dice_.below(5);
    if (choice < 2) replan();
    if (choice == 2 || choice == 3) net_.setLink(links_[dice_.below(links_.size())], dice_.oneIn(3));
    if (choice == 4) net_.restart(anyRouter());
    net_.run(dice_.oneIn(2) ? 1ms * dice_.below(200) : 1s * dice_.below(60));
  }

  // What is called protected arrives at once, and for as long as the link is down.
  void failOneLink() {
    std::vector<SignalledLsp> promised;
    std::ranges::copy_if(lsps_, std::back_inserter(promised), [&](auto& lsp) { return net_.doubt(lsp.name).empty(); });
    const std::string link = links_[dice_.below(links_.size())];
    net_.setLink(link, false);
    for (const rsvp::Time wait : std::array<rsvp::Time, 5>{0s, 30ms, 1s, 100s, 300s}) {
      net_.run(wait);
      for (const SignalledLsp& lsp : promised) {
        ASSERT_EQ(net_.trace(lsp.name).back(), lsp.route.back())
            << lsp.name << " on " << lsp.route << " takes " << net_.trace(lsp.name) << " without " << link << " after "
            << wait / 1ms << " ms: " << net_.doubt(lsp.name) << testing::PrintToString(lsp.backups);
      }
    }
    net_.setLink(link, true);
  }

  Dice dice_;
  std::vector<std::string> links_;
  SignalNet net_;
  std::vector<SignalledLsp> lsps_{5};
};

// SWITCHBACK_SEEDS asks for a longer run.
TEST(RandomSignalling, SettlesOnThePlanRepairsAndLeavesNothing) {
  const char* asked = std::getenv("SWITCHBACK_SEEDS");
  const unsigned long seeds = asked != nullptr ? std::stoul(asked) : 6;
  for (unsigned seed = 1; seed <= seeds; ++seed) {
    SCOPED_TRACE(seed);
    Ordeal(seed).go();
  }
}

}  // namespace
}  // namespace swb::test
