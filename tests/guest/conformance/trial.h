#pragma once

#include <gmock/gmock.h>

#include <functional>
#include <map>
#include <set>

#include "tests/guest/conformance/subject.h"

namespace swb::conformance {

/// Reads a socket until it is empty. An error is a line too.
Lines drain(Subject& subject, Socket socket);
/// The answer without its "done", or without its "ok" if it has more.
Lines answerOf(Subject& subject, Message request);

/// Does each step on every subject, and fails the test unless their answers, notifications and tables are the same.
class Trial {
 public:
  explicit Trial(bool cards = false);

  [[nodiscard]] const std::vector<std::unique_ptr<Subject>>& subjects() const { return subjects_; }
  /// Returns the answer in one line.
  std::string ask(const Message& request);
  void act(const std::function<void(Subject&)>& action);
  void setCarrier(std::uint32_t port, bool carrier);
  /// The notifications of the last step.
  [[nodiscard]] const Lines& events() const { return events_; }
  /// The dump of one family's routes, of the links or of the neighbours.
  Lines dump(std::uint16_t type, std::uint8_t family);

  /// Resolves the neighbours first, since the mock's forwarding leaves no ARP entry.
  std::string forward(const Packet& packet) { return forwardFlows(packet, 1).front(); }
  /// Sends it to this many neighbouring destinations. Each must fare the same on every subject.
  Lines forwardFlows(const Packet& packet, std::uint32_t flows);
  /// The same for many flows where the hash has a random seed, so that only the set of fates must be the same.
  std::set<std::string> spread(const Packet& packet);

 private:
  Lines agreed(const char* what, const std::function<Lines(Subject&)>& observe);
  void compareState();
  void resolveNeighbors();

  std::vector<std::unique_ptr<Subject>> subjects_;
  std::map<const Subject*, std::map<int, std::string>> links_;  // as last notified, by ifindex
  Lines events_;
};

/// From the neighbour on kAccess, to 172.16.0.1, with an IP TTL of 64.
Packet packet(const Labels& labels, std::uint8_t ttl = 60, std::uint32_t bytes = 100);

/// To the neighbour on that device.
inline Hop via(std::uint32_t port, const Labels& labels = {}) { return {port, neighborOn(port), labels}; }

}  // namespace swb::conformance
