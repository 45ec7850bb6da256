// The traffic that a plan carries, and what the planning engine says of it.
#pragma once

#include <deque>
#include <map>

#include "tests/system/books.h"
#include "tests/system/station.h"

namespace swb::test {

using Stations = std::deque<Station>;

class Promises {
 public:
  Promises() = default;
  /// `network` is the one that the plan was made for, and `tables` are the plan's, in the order of the routers.
  Promises(const Cabling& cabling, switchback::Bytes network, switchback::Bytes plan, const std::vector<Words>& tables,
           const Books& books);

  [[nodiscard]] const std::vector<Breakage>& failures() const { return failures_; }
  [[nodiscard]] bool uses(const Crossing& crossing) const;

  /// Asks which are protected, and draws their rates. Returns how many are.
  unsigned ask(switchback::Engine& planner, bool trustsDesign, Dice& dice);
  /// These throw Violation. `failure` has happened since `ask`, and may have no name.
  void checkDelivery(const Stations& stations, const Breakage& failure) const;
  void checkNoLoops(const Stations& stations) const;

 private:
  enum class Kind : std::uint8_t { lsp, onHoses, onTree, unicast, merge };
  struct Stream {
    Kind kind;
    std::string owner;
    char head;
    char tail;
    shim::Label label;
    std::string period{};
    double demand = 0;
    bool protectedTree = false;
    Names exposedTo{};
    double rate = 0;  // these two are as of `ask`
    bool promised = false;
  };
  struct Spread {
    std::vector<double> wires;
    double arrived = 0;
  };
  using Rates = std::map<char, std::pair<double, double>>;

  void listFailures(switchback::schema::Network::Reader network, switchback::schema::Plan::Reader plan);
  void addLsp(char head, switchback::schema::Entry::Reader entry, switchback::schema::Plan::Reader plan);
  void addDesigned(char head, switchback::schema::Entry::Reader entry, switchback::schema::Network::Reader network,
                   switchback::schema::Plan::Reader plan);
  bool askOfVpn(switchback::Engine& planner, const std::string& name, Rates sites, Dice& dice);
  [[nodiscard]] Spread send(const Stations& stations, const Stream& stream) const;
  void pass(const Stations& stations, const Stream& stream, const Crossing* came, const shim::Packet& packet,
            double share, unsigned hops, Spread& spread) const;

  const Cabling* cabling_ = nullptr;
  Books books_;
  std::vector<bool> used_;  // by link
  std::vector<Breakage> failures_;
  std::vector<Stream> streams_;
  std::map<std::string, Rates> vpns_;
};

}  // namespace swb::test
