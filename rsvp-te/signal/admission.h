#pragma once

#include "rsvp-te/signal/state.h"

namespace swb::rsvp {

/// The bandwidth that LSPs hold on each interface. Shared-explicit LSPs of one session and sender hold only the
/// largest of their demands. A detour has another sender, and shares nothing: it may carry the same packets again.
class Admission {
 public:
  Admission(Memory& memory, Agenda& agenda, const Lsps& lsps)
      : memory_(memory), agenda_(agenda), lsps_(lsps), ports_(memory) {}

  /// Throws and changes nothing, or replaces all.
  void setRooms(std::span<const Room> rooms);
  /// Whether there is room, if the LSP gave up what it holds and all that it may preempt did too.
  [[nodiscard]] bool fits(const Lsp& lsp, const Charge& charge, std::uint8_t setup) const;
  /// Replaces what the LSP holds with a charge that fits. Those that it preempts are marked and woken.
  void take(Lsp& lsp, const Charge& charge, std::uint8_t setup);
  void release(Lsp& lsp) noexcept;
  /// Preempts until every interface is within its room.
  void trim() noexcept;
  [[nodiscard]] Bandwidth reserved() const;

 private:
  static constexpr std::size_t kPriorities = kLowestPriority + 1;
  /// For each priority, of those that hold with it or a better one.
  using Levels = std::array<Bandwidth, kPriorities>;

  struct Port {
    explicit Port(Memory& memory) : holders(kPriorities, Vec<Lsp*>(memory), memory) {}
    Bandwidth room{};
    Bandwidth planned{};
    Levels held{};
    Vec<Vec<Lsp*>> holders;
  };

  /// What a charge adds to those that it shares with.
  [[nodiscard]] Levels extraOf(const Lsp& lsp, const Charge& charge) const;
  void book(Port& port, const Lsp& lsp, int sign) noexcept;
  void preempt(Port& port, Bandwidth most, std::size_t firstPriority) noexcept;

  Memory& memory_;
  Agenda& agenda_;
  const Lsps& lsps_;
  Map<std::uint32_t, Port> ports_;
};

}  // namespace swb::rsvp
