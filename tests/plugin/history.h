// A seeded network and things that a host does to it, which can be played to several engines.
#pragma once

#include <capnp/message.h>
#include <switchback/switchback.capnp.h>

#include <functional>
#include <optional>
#include <string>
#include <switchback/switchback.hpp>
#include <vector>

#include "tests/support/dice.h"

namespace swb::test {

using switchback::make;
using Names = std::vector<std::string>;

/// Aligned as the library needs it.
using Words = std::vector<std::uint64_t>;
Words wordsOf(switchback::Bytes bytes);
inline switchback::Bytes bytesOf(const Words& words) { return std::as_bytes(std::span(words)); }

/// Returns all that the host learns from it, errors included.
using Step = std::function<std::string(switchback::Engine&)>;

class History {
 public:
  enum class Kind { lsps, split, hose, trees, design, any };

  History(std::uint64_t seed, Kind kind);

  /// The first describes the network, and the second plans.
  Step next();
  /// Takes in all changes with the latest options.
  [[nodiscard]] Step replan() const;
  /// The exported plan, every table and every status, and each link's room as a rejection tells it.
  [[nodiscard]] Names view(switchback::Engine& engine) const;
  [[nodiscard]] swb_plan_options options() const { return options_.get(); }
  /// All that the network may ever have. Each starts with its two ends, of which Z is a LAN.
  [[nodiscard]] const Names& links() const { return links_; }

 private:
  struct Choices {
    [[nodiscard]] swb_plan_options get() const;

    swb_plan_options plan = make<swb_plan_options>();
    std::optional<swb_hose_options> hose;
    std::optional<swb_design_options> design;
  };
  struct Wanted {
    std::string name;
    std::string from;
    std::string to;
    double bandwidth;
    Names path;
    std::string prefix;
    std::uint32_t excludeAny;
  };
  using Update = switchback::schema::Update::Builder;

  std::string router() { return {static_cast<char>('A' + dice_.below(routers_))}; }
  Wanted wanted();
  std::uint32_t maybe(unsigned odds, std::uint32_t value) { return dice_.oneIn(odds) ? value : 0; }
  void chooseOptions();
  void chooseHoseOptions();
  void chooseDesignOptions();
  void setNode(const std::string& name, switchback::schema::Node::Builder out);
  void setLink(const std::string& name, switchback::schema::Link::Builder out);
  void setLsps(unsigned count, Update out);
  void setHoses(Update out);
  void setDesign(Update out);
  void describe(Update out);
  void change(Update out);
  Step update(void (History::*fill)(Update));
  Step admitLsp();
  Step admitVpn();
  Step setDown();

  Dice dice_;
  Kind kind_;
  unsigned routers_;
  Names links_;
  Choices options_;
  unsigned steps_ = 0;
};

}  // namespace swb::test
