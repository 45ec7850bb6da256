// What a router keeps. An Lsp is one stream of packets through it: the Paths that merge into it, each an Upstream,
// and the one Path that it sends on, its Leg. A Guard gives it a backup. An Origin makes the Lsps that start here.
#pragma once

#include "rsvp-te/signal/agenda.h"
#include "rsvp-te/signal/store.h"

namespace swb::rsvp {

struct Bypass;
struct Lsp;
struct Origin;
struct Side;

struct HelloState {
  std::uint32_t mine = 0;
  std::uint32_t theirs = 0;
  std::uint32_t former = 0;  ///< Their last instance, which late messages still have.
  Time sendAt{};
  Time answeredAt{};
  Time deadline = kNever;  ///< Set once they have answered.
  Time allowance{};        ///< Of their rate, apart from other messages.
  bool silent = false;
};

/// A round of Srefresh messages.
struct Summary {
  Time at = kNever;
  std::size_t left = 0;  ///< The sides that the round has yet to list.
  std::uint32_t firstId = 0;
  std::uint32_t unacked = 0;
  std::uint8_t tries = 0;
  bool checking = false;  ///< The round is out, and `at` is when its acknowledgements are due.
  bool greets = false;    ///< It goes out even if it is empty, to show a new epoch.
};

/// A neighbour on a link, or else a PLR or merge point that is reached by IP.
struct Peer : Task {
  enum class Reduction : std::uint8_t { unknown, capable, plain };

  Peer(Memory& memory, Address at, std::uint32_t on)
      : Task(Kind::peer), address(at), interface(on), sides(memory), acks(memory) {}
  [[nodiscard]] bool isRemote() const { return interface == 0; }

  Address address;
  std::uint32_t interface;
  Address local = Address::none;
  HopId hop = HopId::none;
  bool down = false;       ///< Or withdrawn.
  bool disturbed = false;  ///< Its hop has changed, and its sides do not know yet.
  bool wasDown = false;

  Vec<Side*> sides;
  std::uint32_t paths = 0;  ///< The sides that are upstream.
  std::uint32_t notes = 0;
  Time allowance{};

  Reduction reduction = Reduction::unknown;
  bool rejectsIds = false;
  std::optional<std::uint32_t> epoch;
  std::optional<std::uint32_t> formerEpoch;  ///< Late messages still have it.
  Time formerEpochUntil{};
  Vec<MessageIdAck> acks;
  Time ackAt = kNever;
  Summary summary;
  HelloState hello;
};

/// An Lsp's dealings with one peer: a state that it sends there, and one that it hears from there.
struct Side {
  Lsp* lsp = nullptr;
  Peer* peer = nullptr;
  Side* nextSent = nullptr;
  Side* nextHeard = nullptr;
  Time sendAt = kNever;
  Time expires = kNever;     ///< Of what was heard.
  std::uint64_t digest = 0;  ///< Of the last message heard; 0 makes the next one news.
  std::uint32_t slot = 0;    ///< In Peer::sides.
  std::uint32_t sentId = 0;
  std::uint32_t heardId = 0;
  std::uint32_t refreshMs = 0;  ///< The peer's.
  std::uint8_t tries = 0;
  bool isLeg : 1 = false;
  bool tunnelled : 1 = false;  ///< Its Path goes through a bypass.
  bool changed : 1 = false;    ///< What it sends has.
  bool sent : 1 = false;       ///< So the peer may hold state, which needs a tear.
  bool numbered : 1 = false;   ///< By sentId.
  bool summarised : 1 = false;
  bool ordered : 1 = false;  ///< heardId counts.
  bool listed : 1 = false;   ///< By heardId, for Srefresh.
};

/// A Path that was received. With no peer, it only holds what the Lsp sends on: at a head, at a PLR for its backup,
/// and at a merge point once only backups are left.
struct Upstream : Side {
  bool protects : 1 = false;  ///< It asks for protection.
  bool records : 1 = false;
  bool recordsLabels : 1 = false;
  bool carried : 1 = false;  ///< The Resv of another sender lists it, so it sends none.
  Address sender = Address::none;
  std::uint32_t handle = 0;
  Upstream* next = nullptr;
  PathBody body;
};

struct Leg : Side {
  bool stale : 1 = false;  ///< Its last Resv is from before a restart or a new route.
  bool fixedFilter : 1 = false;
  Label label = Label::none;
  float rate = 0;  ///< These two are from its FLOWSPEC.
  std::uint32_t maxPacketSize = UINT32_MAX;
  Blob* resv = nullptr;  ///< The recorded route and the unknown objects that the last Resv passes on.
};

/// A PLR's backup for one Lsp.
struct Guard {
  static constexpr std::size_t kChoices = 3;

  std::array<Bypass*, kChoices> bypasses{};     ///< The best first. The others stand by until it is up.
  std::array<std::uint32_t, kChoices> slots{};  ///< In Bypass::users.
  Address merge = Address::none;
  Bypass* chosen = nullptr;
  Lsp* child = nullptr;  ///< The detour, or the Path through the bypass.
  Time retryAt{};
  Label mergeLabel = Label::none;
  std::uint8_t tries = 0;
  bool ready : 1 = false;
  bool guaranteed : 1 = false;
  bool protectsNode : 1 = false;
  bool planned : 1 = false;  ///< Its detour is.
  bool repairing : 1 = false;
};

/// What an Lsp holds on the interface of its leg.
struct Charge {
  enum class Kind : std::uint8_t { none, planned, foreign };
  Bandwidth bandwidth{};
  Kind kind = Kind::none;
  std::uint8_t hold = 0;
  bool shares = false;
  Address sender = Address::none;
  bool operator==(const Charge&) const = default;
};

struct Lsp : Task {
  enum class Role : std::uint8_t { relay, head, detour, standIn };  // a stand-in is the Path through a bypass

  explicit Lsp(Role as) : Task(Kind::lsp), role(as) {}
  [[nodiscard]] Session session() const { return {endpoint, tunnelId, extendedId}; }
  [[nodiscard]] Address sender() const { return upstreams->sender; }
  [[nodiscard]] bool isTail() const { return leg.peer == nullptr; }
  [[nodiscard]] bool isProtectedRelay() const { return role == Role::relay && upstreams->protects; }
  [[nodiscard]] bool isRepairing() const { return guard != nullptr && guard->repairing; }

  Role role;
  std::uint8_t flags = 0;  ///< Of protection, as last reported.
  bool dirty : 1 = false;  ///< More than a timer needs a look.
  bool news : 1 = false;   ///< Its Resv has changed.
  bool up : 1 = false;     ///< It forwards.
  bool preempted : 1 = false;
  bool refused : 1 = false;  ///< For one that starts here. Its owner replaces it.
  Address endpoint = Address::none;
  Address extendedId = Address::none;
  std::uint16_t tunnelId = 0;
  std::uint16_t lspId = 0;
  Lsp* next = nullptr;
  Upstream* upstreams = nullptr;  ///< Never empty. The first is the one that is sent on.
  Leg leg;
  Label in = Label::none;
  std::uint32_t chargeSlot = 0;
  Guard* guard = nullptr;
  union {
    Origin* origin = nullptr;  ///< Of a head.
    Lsp* parent;               ///< Of a detour or a stand-in.
  };
  Time lookAt = kNever;      ///< When it turns dirty by itself.
  Time graceUntil = kNever;  ///< Once it has lost its grant.
  Time unsoundSince = kNever;
  std::uint64_t installed = 0;  ///< A hash of its entry, or 0.
  Charge charge;
};

/// With many LSPs, each one's state is far from the cache. This asks for all its lines at once.
template <class Item>
void prefetch(const Item* item) {
  constexpr std::size_t kLine = 64;
  for (std::size_t at = 0; at < sizeof(Item); at += kLine) __builtin_prefetch(reinterpret_cast<const char*>(item) + at);
}

inline void touch(Agenda& agenda, Lsp& lsp) {
  lsp.dirty = true;
  agenda.wake(lsp);
}

/// LSPs by their SESSION.
class Lsps {
 public:
  Lsps(Memory& memory, std::uint64_t salt) : chains_(memory, salt) {}

  void insert(Lsp& lsp) { chains_.insert(lsp); }
  void erase(Lsp& lsp) { chains_.erase(lsp); }
  [[nodiscard]] std::size_t size() const { return chains_.size(); }
  [[nodiscard]] std::span<Lsp* const> buckets() const { return chains_.buckets(); }

  /// The first of the session's LSPs that `wanted` accepts.
  template <class Wanted>
  Lsp* find(const Session& session, Wanted wanted) const {
    for (Lsp* lsp = chains_.chain(keyOf(session)); lsp != nullptr; lsp = lsp->next) {
      prefetch(lsp);
      if (lsp->session() == session && wanted(*lsp)) return lsp;
    }
    return nullptr;
  }
  [[nodiscard]] bool has(const Session& session) const {
    return find(session, [](const Lsp&) { return true; }) != nullptr;
  }
  template <class Visit>
  void forEach(Visit visit) const {
    for (Lsp* lsp : buckets()) {
      while (lsp != nullptr) visit(*std::exchange(lsp, lsp->next));
    }
  }

  static std::uint64_t keyOf(const Session& session) {
    return mix(
        static_cast<std::uint64_t>(session.endpoint) << 32 | static_cast<std::uint32_t>(session.extendedTunnelId),
        session.tunnelId);
  }

 private:
  static std::uint64_t keyOfLsp(const Lsp& lsp) { return keyOf(lsp.session()); }
  Chains<Lsp, &Lsp::next, keyOfLsp> chains_;
};

/// What a head signals, but for its route.
struct Terms {
  Bandwidth bandwidth{};
  bool protects = false;
  bool protectsNodes = false;
  Method method = Method::facility;
  Affinity affinity{};
  std::uint8_t setupPriority = kLowestPriority;
  std::uint8_t holdPriority = 0;
  bool operator==(const Terms&) const = default;
};

/// A tunnel or a bypass that starts here.
struct Origin : Task {
  Origin(Memory& memory, Kind of) : Task(of), name(memory), route(memory) {}
  [[nodiscard]] bool isUp() const { return current != nullptr && current->up; }

  String name;
  Vec<Step> route;
  Terms terms;

  Lsp* current = nullptr;
  Lsp* next = nullptr;     ///< It is made before `current` is broken.
  Lsp* retired = nullptr;  ///< For the packets that are still on it.
  Time retryAt{};
  Time nextUpAt = kNever;
  Time retiredUntil{};
  std::uint16_t tunnelId = 0;
  std::uint16_t lspId = 0;
  std::uint8_t tries = 0;          ///< That have failed in a row.
  std::optional<ErrorSpec> error;  ///< The last, unless an LSP has come up since.
  bool outdated = false;           ///< `current` has another route or other terms.
  bool nextOutdated = false;
  bool faulted = false;              ///< `current` has had an error.
  Address repairer = Address::none;  ///< A router that has put `current` on a backup.
};

struct Head : Origin {
  explicit Head(Memory& memory) : Origin(memory, Kind::tunnel), protectors(memory), nodeProtectors(memory) {}

  Vec<Address> protectors;
  Vec<Address> nodeProtectors;
  Label bindingLabel = Label::none;
  std::optional<Prefix> prefix;
  float importance = 0;
  bool hasEntries = false;
  bool toldUp = false;
  bool toldRepaired = false;
  bool gone = false;
};

struct Bypass : Origin {
  /// What its users know of it.
  struct Standing {
    Action outlet{};    ///< With no hop while it is down.
    bool sure = false;  ///< It is on `route` with its bandwidth, as far as anything tells.
    bool failed = false;
    bool operator==(const Standing&) const = default;
  };

  explicit Bypass(Memory& memory) : Origin(memory, Kind::bypass), users(memory) {}

  std::string_view key;
  Address merge = Address::none;
  std::optional<BackupQuery> query;  ///< If it is computed here.
  std::uint64_t plan = 0;            ///< The last set of grants that named it.
  Vec<Lsp*> users;
  Standing standing;
  bool searches = true;  ///< The TE database may have changed.
  bool found = true;     ///< By the last search.
  Time idleUntil = kNever;
};

}  // namespace swb::rsvp
