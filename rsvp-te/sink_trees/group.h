// The demands that share one tree. Every tree is held as arcs towards its root, whichever way its traffic flows.
#pragma once

#include <bit>

#include "rsvp-te/model/limits.h"
#include "rsvp-te/sink_trees/tariff.h"

namespace swb {

/// Some of a group's terminals.
class Subset {
 public:
  explicit Subset(std::uint64_t firstWord = 0) : words_{firstWord} {}
  static Subset of(std::size_t index) {
    Subset subset;
    subset.words_[index / 64] = std::uint64_t{1} << index % 64;
    return subset;
  }

  [[nodiscard]] bool has(std::size_t index) const { return (words_[index / 64] >> index % 64 & 1U) != 0; }
  [[nodiscard]] bool empty() const { return words_ == Words{}; }
  Subset operator|(const Subset& other) const { return with(other, std::bit_or<>()); }
  Subset operator&(const Subset& other) const { return with(other, std::bit_and<>()); }
  Subset operator^(const Subset& other) const { return with(other, std::bit_xor<>()); }

  template <class Visit>
  void forEach(const Visit& visit) const {
    for (std::size_t i = 0; i < words_.size(); ++i) {
      for (std::uint64_t word = words_[i]; word != 0; word &= word - 1) visit(64 * i + std::countr_zero(word));
    }
  }

 private:
  using Words = std::array<std::uint64_t, kMaxRoutersOfTree / 64>;

  template <class Operation>
  [[nodiscard]] Subset with(Subset other, const Operation& operation) const {
    for (std::size_t i = 0; i < words_.size(); ++i) other.words_[i] = operation(words_[i], other.words_[i]);
    return other;
  }

  Words words_;
};

struct Loads {
  Bandwidth up{};  // towards the root
  Bandwidth down{};
  bool operator==(const Loads&) const = default;
};

struct Branch {
  ArcId arc;
  Loads loads;
  bool operator==(const Branch&) const = default;
};
/// In order of arc. The searches also use it for a relaxed tree, in which a node may have several ways out.
using Tree = Vec<Branch>;

struct Group {
  static constexpr std::uint32_t kEveryPeriod = UINT32_MAX;
  static constexpr std::size_t kRoot = kMaxRoutersOfTree - 1;

  struct Terminal {
    NodeId node;
    std::int64_t amount;
    Bandwidth alone;         // the effective bandwidth of that amount
    std::uint32_t shortest;  // links to the root
    std::uint32_t maxHops;   // likewise; 0 for no limit
  };
  /// A demand on a shared broadcast tree, between terminals or kRoot.
  struct Stream {
    std::size_t from;
    std::size_t to;
    std::int64_t amount;
    std::uint32_t maxHops;
  };

  explicit Group(Memory& memory) : demands(memory), terminals(memory), streams(memory) {}

  /// On a link with these terminals behind it, were there only the first `present`.
  [[nodiscard]] Loads loadsOf(const Subset& behind, std::size_t present = kRoot) const;
  [[nodiscard]] Loads loadsOf(Bandwidth rate) const { return isSink(connection) ? Loads{rate, {}} : Loads{{}, rate}; }
  /// Whether a link's load is the sum of what its terminals need alone.
  [[nodiscard]] bool isAdditive() const {
    return terminals.size() + streams.size() == 1 ||
           (connection == Connection::unicast && (!aggregates || tariff->isLinear()));
  }

  NodeId root = NodeId::none;
  Connection connection = Connection::unicast;
  std::uint32_t period = kEveryPeriod;
  bool aggregates = true;
  Tariff* tariff = nullptr;
  DemandList demands;
  Vec<Terminal> terminals;  // without the root, largest first
  Vec<Stream> streams;      // in order of source
};

}  // namespace swb
