// Speakers on a virtual clock, with a data plane of their entries. Routers are letters, and links pairs of letters.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "rsvp-te/signal/contents.h"
#include "rsvp-te/signal/speaker.h"
#include "tests/support/dice.h"
#include "tests/support/metered_memory.h"

namespace swb::test {

using namespace std::chrono_literals;

struct SignalledLsp {
  std::string name;
  std::string route;
  std::vector<std::string> backups{};  ///< Each from its PLR to its merge point.
  rsvp::Method method = rsvp::Method::facility;
  double mbps = 10;
  /// It has no grants, and asks every router for protection if it has any `backups`.
  bool foreign = false;
  std::uint8_t priority = 7;
};

struct SentPacket {
  rsvp::Time time;
  char from;
  char to;  ///< The first router that it reaches, or 0 if it is routed by IP.
  Label label;
  std::vector<std::uint8_t> bytes;

  [[nodiscard]] rsvp::Packet packet() const;
  [[nodiscard]] rsvp::Message message() const;
  [[nodiscard]] rsvp::Contents contents() const;
};

class SignalNet {
 public:
  using Tweak = std::function<void(char, rsvp::Settings&)>;
  using Objects = std::function<void(rsvp::Writer&)>;

  /// A small letter is a router that the test plays: it has no speaker.
  explicit SignalNet(std::vector<std::string> links, Tweak tweak = {}, std::uint64_t seed = 1);
  ~SignalNet();

  static Address idOf(char router) { return Address{0x0aff0000U + static_cast<unsigned char>(router)}; }
  /// On its link to `facing`.
  static Address addressOf(char router, char facing);
  static std::vector<rsvp::Step> stepsOf(std::string_view route);
  static std::vector<std::uint8_t> packetOf(const rsvp::IpHeader& ip, const rsvp::MessageHeader& header,
                                            const Objects& objects);

  /// Gives every router its grants and tunnels.
  void plan(std::vector<SignalledLsp> lsps);
  void run(rsvp::Time duration);
  /// Unless they `notice`, the routers have only hellos to tell them.
  void setLink(const std::string& link, bool up, bool notice = true);
  void kill(char router);
  /// It comes back with no state and no entries.
  void restart(char router);
  void deliver(char from, char to, std::span<const std::uint8_t> packet);
  /// Delivers it, and lets what follows at once happen.
  void say(char from, char to, rsvp::MessageType type, const Objects& objects, std::uint8_t flags = 0);

  /// The routers that a packet of the LSP passes, and "!" if it is then dropped.
  [[nodiscard]] std::string trace(const std::string& lsp) const;
  [[nodiscard]] std::string traceLabel(char router, Label label) const;
  /// Empty if its head calls it protected.
  [[nodiscard]] std::string doubt(const std::string& lsp) const;
  /// Each router that has any state, label, reservation or entry.
  [[nodiscard]] std::string routersWithState() const;
  /// The sum of a counter over all routers.
  [[nodiscard]] std::uint64_t total(std::uint64_t rsvp::Counters::*counter) const;
  [[nodiscard]] std::vector<SentPacket> sent(rsvp::MessageType type, char from = 0, char to = 0) const;
  [[nodiscard]] std::vector<rsvp::SessionView> sessions(char router, std::string_view name) const;

  rsvp::Speaker& speaker(char router);
  MeteredMemory& memory(char router);
  /// While false, its kernel confirms no entry.
  void setSound(char router, bool sound);

  rsvp::Time now{};
  unsigned lossPercent = 0;
  rsvp::Time jitter{};
  double roomMbps = 100;
  std::map<std::string, double> roomsMbps;  ///< By link and direction.
  std::map<char, char> secrets;             ///< What each router mixes into its digests.
  std::vector<SentPacket> log;
  std::vector<std::string> notices;

 private:
  class Node;
  struct Flight {
    char from;
    char to;
    std::vector<std::uint8_t> bytes;
  };
  struct Walk {
    std::string routers;
    bool arrived = false;
  };

  [[nodiscard]] bool carries(char from, char to) const;
  [[nodiscard]] Walk walk(std::string routers, std::vector<Label> stack) const;
  [[nodiscard]] std::string shortest(char from, char to, const std::function<bool(char, char)>& usable) const;
  void transmit(SentPacket packet);
  void instruct(char router);
  [[nodiscard]] Label bindingOf(const std::string& lsp) const;

  std::vector<std::string> links_;
  Tweak tweak_;
  Dice dice_;
  std::uint64_t starts_;
  std::map<char, std::unique_ptr<Node>> nodes_;
  std::set<std::string> cut_;
  std::multimap<rsvp::Time, Flight> flights_;
  std::vector<SignalledLsp> lsps_;
  std::map<std::string, char> heads_;
  std::vector<std::string> names_;
};

}  // namespace swb::test
