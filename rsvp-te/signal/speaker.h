// One router's RSVP-TE. It does no I/O: packets and time come in by calls, and all else goes out through Surroundings.
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <span>

#include "rsvp-te/model/address.h"
#include "rsvp-te/model/units.h"
#include "solver-lite/memory.h"

namespace swb::rsvp {

/// Since any fixed moment. It never runs backwards.
using Time = std::chrono::nanoseconds;
/// A neighbour on one of this router's links. The caller numbers them, from near 0.
enum class HopId : std::uint32_t { none = UINT32_MAX };

struct Adjacency {
  /// The hops on one interface share its bandwidth. Packets from any other interface are dropped.
  std::uint32_t interface = 0;
  Address local = Address::none;
  Address remote = Address::none;
};

/// One strict hop of a route, from a router to the next.
struct Step {
  Address entry;   ///< The next router's address on the link.
  Address router;  ///< Its router id.
  bool operator==(const Step&) const = default;
};

/// A whole IPv4 packet.
struct Outgoing {
  std::span<const std::uint8_t> bytes;
  HopId hop = HopId::none;    ///< Send it to this neighbour whatever its destination; with `none`, route it by IP.
  Label label = Label::none;  ///< And under this label, which is a bypass's.
};

struct Action {
  HopId hop = HopId::none;
  /// They replace the incoming label, outermost first; `none` ends them. Implicit null never appears.
  std::array<Label, 2> labels{Label::none, Label::none};
  bool operator==(const Action&) const = default;
};

/// An incoming label, or else a prefix.
struct EntryKey {
  Label label = Label::none;
  Prefix prefix{};
};

struct Entry {
  EntryKey key;
  Action primary;
  /// The data plane moves to it by itself while the primary's hop is down, before the speaker hears of that, and
  /// moves back when the hop is up.
  std::optional<Action> backup{};
  float importance = 0;
};

/// What a foreign LSP asks of a backup that is computed here.
struct BackupQuery {
  HopId hop;                ///< To protect.
  Address merge;            ///< Any address of the merge point. To protect the node, it is past the next router.
  bool avoidsNode = false;  ///< The next router.
  Affinity affinity{};
  std::uint32_t maxHops = 0;  ///< Links; 0 for no limit.
};

struct Notice {
  enum class Kind : std::uint8_t { tunnelUp, tunnelDown, tunnelRepaired, preempted };
  Kind kind;
  std::string_view name;
  std::string_view text;
};

/// None of these calls the speaker back. Only setEntry and the searches may throw, and only std::bad_alloc.
class Surroundings {
 public:
  virtual ~Surroundings() = default;

  virtual void send(const Outgoing& packet) = 0;
  /// Writes the keyed digest of `message` for RFC 2747. `digest` has the key's length.
  virtual void sign(std::uint64_t keyId, std::span<const std::uint8_t> message, std::span<std::uint8_t> digest) = 0;

  virtual void setEntry(const Entry& entry) = 0;
  virtual void eraseEntry(const EntryKey& key) = 0;
  /// Whether the kernel has confirmed the entry as last set, and could use its backup. It is cheap.
  virtual bool isSound(const EntryKey& key) = 0;
  /// Hellos have stopped, or are back. The caller repairs, and later calls setHopDown.
  virtual void helloChanged(HopId hop, bool alive) = 0;

  /// From the TE database; false if it has no such path. A backup shares no risk with the hop that it protects.
  virtual bool findBackup(const BackupQuery& query, Vec<Step>& path) = 0;
  /// For a loose hop, or a Path with no explicit route.
  virtual bool findPath(Address to, const Affinity& affinity, Vec<Step>& path) = 0;

  virtual void notice(const Notice& notice) = 0;
};

struct Key {
  Address peer = Address::none;  ///< With `none`, for every sender that has no key of its own.
  std::uint64_t id = 0;          ///< 48 bits.
  std::uint32_t digestBytes = 16;
};

struct Settings {
  Address routerId = Address::none;
  LabelBlock labels{};
  bool explicitNull = false;  ///< As a tail, in place of implicit null.
  Time refresh = std::chrono::seconds(30);
  Time hello{};  ///< 0 sends none, though it answers them.
  bool reducesRefresh = true;
  std::uint32_t maxLspsPerNeighbor = 100'000;
  std::uint32_t maxMessagesPerSecond = 100'000;  ///< From each neighbour, with a burst of one second's worth.
  /// If there are any, every message must be signed. Of a peer's keys, the first signs and all are accepted.
  std::span<const Key> keys{};
  /// Higher at each start, as the time of day is. Epochs, hello instances, sequence numbers and jitter come from it.
  std::uint64_t seed = 0;
};

enum class Method : std::uint8_t { facility, detour };

/// An LSP that starts here.
struct Tunnel {
  std::string_view name;
  std::span<const Step> route;  ///< It ends at the tail.
  /// The routers, by id and this one included, that should have a backup for it. If any, it asks for protection.
  std::span<const Address> protectors{};
  std::span<const Address> nodeProtectors{};  ///< Those of them whose backup should avoid the next router.
  Bandwidth bandwidth{};
  Method method = Method::facility;
  Affinity affinity{};
  std::uint8_t setupPriority = 7;
  std::uint8_t holdPriority = 0;
  Label bindingLabel = Label::none;  ///< Both lead into it while it is up. The label is not from Settings::labels.
  std::optional<Prefix> prefix{};
  float importance = 0;
};

/// The plan's ledger holds bandwidth for this LSP, or for a detour of it, on one of this router's hops.
struct Grant {
  Address head;  ///< With the name in its SESSION_ATTRIBUTE, this tells the LSP.
  std::string_view name;
  Address next;           ///< The neighbour's address on the hop.
  Bandwidth bandwidth{};  ///< A Path that asks for more, beyond the rounding of its float, is not covered.
  /// For the primary: the rest of its route, from `next` on, and this router's backup if it has one. The ledger
  /// guarantees that backup only while the LSP is on that route. Both are empty for a detour that passes here.
  std::span<const Step> route{};
  std::span<const Step> backup{};  ///< It ends at the merge point.
  Method method = Method::facility;
  float importance = 0;
};

/// What the plan's ledger leaves free on an interface in every failure. LSPs that have no grant share it.
struct Room {
  std::uint32_t interface;
  Bandwidth bandwidth;
};

/// Its views last only for the visit.
struct SessionView {
  enum class Role : std::uint8_t { head, transit, tail };
  enum class Kind : std::uint8_t { lsp, bypass, detour };  ///< As far as this router knows.

  std::string_view name;
  Role role;
  Kind kind;
  Address endpoint;
  std::uint16_t tunnelId;
  Address sender;
  std::uint16_t lspId;
  Bandwidth bandwidth;
  bool up;       ///< It has its labels.
  bool planned;  ///< A grant covers it.
  Label in;      ///< `none` at the head, and before it is up.
  Label out;
  HopId hop;                ///< Downstream.
  std::uint8_t protection;  ///< This router's flags of RFC 4090, 4.4.
};

struct Counters {
  std::uint64_t received = 0;
  std::uint64_t sent = 0;
  std::uint64_t malformed = 0;
  std::uint64_t unauthentic = 0;
  std::uint64_t overLimit = 0;  ///< Messages past a neighbour's rate or state, or from no neighbour.
  std::uint64_t timeouts = 0;
  std::uint64_t preemptions = 0;
  std::uint64_t sessions = 0;  ///< The last three describe the present.
  std::uint64_t labels = 0;
  Bandwidth reserved{};  ///< Over all interfaces, with or without a grant.
};

struct Router;

/// Running out of memory in a call that is `noexcept` drops the message or puts off the work, and soft state mends it.
/// The others throw InputError or std::bad_alloc, and then change nothing.
class Speaker {
 public:
  Speaker(Memory& memory, const Settings& settings, Surroundings& surroundings);
  Speaker(const Speaker&) = delete;
  Speaker& operator=(const Speaker&) = delete;
  /// Sends nothing, and erases no entry.
  ~Speaker();

  // ---- These only record. The next `run` acts on them. ----
  /// An interface of 0 withdraws the hop. Any change ends a silence of its hellos.
  void setHop(HopId hop, const Adjacency& adjacency);
  /// In constant time, as it follows a repair.
  void setHopDown(HopId hop, bool down) noexcept;
  /// Replaces all of both. An interface that is not listed has no room. Facility bypasses are signalled as soon as a
  /// grant names them. An LSP that loses its grant keeps its place and backup, unguaranteed, for one lifetime, so that
  /// its head can move it. If the room shrinks below what foreign LSPs hold, the least of them are preempted.
  void setGrants(std::span<const Grant> grants, std::span<const Room> rooms);
  void setRooms(std::span<const Room> rooms);
  /// Replaces all. One that changes is moved make-before-break, and one that is gone is torn down. The entries of a
  /// label or prefix that a tunnel gives up are erased at once, as another may be taking them over.
  void setTunnels(std::span<const Tunnel> tunnels);
  /// The answers of Surroundings::isSound may have changed.
  void recheck() noexcept;
  /// The TE database has changed.
  void searchAgain() noexcept;

  void receive(Time now, std::uint32_t interface, std::span<const std::uint8_t> packet) noexcept;
  /// Does a bounded slice of what is due, and returns when to call it again: `now` if more is due, or Time::max().
  Time run(Time now) noexcept;

  /// False if the tunnel is up on its route, every protector reports a backup with guaranteed bandwidth, none is in
  /// use, and its entries are sound. Otherwise adds the reason to `why`.
  bool describeDoubt(std::string_view tunnel, Text& why) const;
  /// Whether the tunnel's traffic is, or in a failure would be, where the plan holds no bandwidth for it.
  [[nodiscard]] bool mayStray(std::string_view tunnel) const;
  void forEachSession(const std::function<void(const SessionView&)>& visit) const;
  [[nodiscard]] Counters counters() const;

 private:
  Owned<Router> router_;
};

}  // namespace swb::rsvp
