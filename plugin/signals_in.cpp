// Reads the tunnels, grants and rooms of a RouterTable message.
#include <limits>

#include "plugin/known_fields.h"
#include "plugin/messages_in.h"
#include "rsvp-te/model/limits.h"
#include "rsvp-te/signal/grants.h"
#include "rsvp-te/signal/limits.h"

namespace swb {
namespace {

using rsvp::kMaxSteps;

class SignalReader {
 public:
  SignalReader(Memory& memory, SignalTable& table, LabelBlock block, std::span<const Installer::Change> entries)
      : table_(table),
        block_(block),
        entries_(entries),
        steps_(memory),
        routers_(memory),
        names_(memory),
        keys_(memory) {}

  void addTunnel(switchback::schema::Tunnel::Reader in) {
    const Place place{"tunnels", table_.tunnels.size(), viewOf(in.getName())};
    rsvp::Tunnel tunnel{.name = nameOf(place, table_.ofRest), .route = stepsOf(place, in.getRoute(), table_.ofRest)};
    if (!names_.emplace(tunnel.name, true).second) throw InputError(place, "an earlier tunnel has the same name");
    if (tunnel.route.empty()) throw InputError(place, "its route is empty");
    tunnel.protectors = protectorsOf(place, in.getProtectors(), tunnel.route.size());
    tunnel.nodeProtectors = protectorsOf(place, in.getNodeProtectors(), tunnel.route.size());
    readTerms(place, in, tunnel);
    tunnel.affinity = {in.getIncludeAny(), in.getIncludeAll(), in.getExcludeAny()};
    tunnel.bindingLabel = idAt<Label>(in.getBindingLabel());
    if (!block_.contains(tunnel.bindingLabel)) {
      throw InputError(place, "label ", in.getBindingLabel(), " is outside this router's block");
    }
    claim(place, keyOf(tunnel.bindingLabel));
    if (in.hasPrefix()) claim(place, keyOf(tunnel.prefix.emplace(Prefix::parse(place, viewOf(in.getPrefix())))));
    table_.tunnels.push_back(tunnel);
  }

  void addGrant(switchback::schema::Grant::Reader in) {
    const Place place{"grants", table_.grants.size(), viewOf(in.getName())};
    rsvp::Grant grant{.head = addressOf(place, in.getHead()),
                      .name = nameOf(place, table_.ofGrants),
                      .next = addressOf(place, in.getNext()),
                      .route = stepsOf(place, in.getRoute(), table_.ofGrants),
                      .backup = stepsOf(place, in.getBackup(), table_.ofGrants)};
    readTerms(place, in, grant);
    // The speaker gets it at a later stage, when it is too late to refuse the table.
    rsvp::checkGrant(place, grant);
    table_.grants.push_back(grant);
  }

  void addRoom(switchback::schema::Room::Reader in) {
    const Place place{"rooms", table_.rooms.size(), viewOf(in.getLink())};
    checkKnown(place, in);
    checkNumber(place, "bandwidth", in.getBandwidth(), kMaxRate);
    table_.rooms.push_back({nameOf(place, table_.ofRest), Bandwidth::atMost(in.getBandwidth())});
  }

 private:
  std::span<const Address> protectorsOf(const Place& place, capnp::List<std::uint32_t>::Reader in, std::size_t hops) {
    if (in.size() > hops) throw InputError(place, "it has more protectors than hops");
    routers_.clear();
    for (const std::uint32_t router : in) routers_.push_back(addressOf(place, router));
    return table_.ofRest.keep(routers_);
  }

  static std::string_view nameOf(const Place& place, SignalTable::Keeper& keeper) {
    checkName(place, "name", place.name);
    return keeper.keep(place.name);
  }

  static Address addressOf(const Place& place, std::uint32_t value) {
    if (value == 0) throw InputError(place, "an address is 0.0.0.0");
    return Address{value};
  }

  std::span<const rsvp::Step> stepsOf(const Place& place, capnp::List<switchback::schema::Step>::Reader list,
                                      SignalTable::Keeper& keeper) {
    if (list.size() > kMaxSteps) throw InputError(place, "a route has over ", kMaxSteps, " hops");
    steps_.clear();
    for (const auto step : list) {
      checkKnown(place, step);
      steps_.push_back({addressOf(place, step.getEntry()), addressOf(place, step.getRouter())});
    }
    return keeper.keep(steps_);
  }

  template <class Reader, class Item>
  static void readTerms(const Place& place, Reader in, Item& item) {
    checkKnown(place, in);
    checkNumber(place, "bandwidth", in.getBandwidth(), kMaxRate);
    checkNumber(place, "importance", in.getImportance(), std::numeric_limits<float>::max());
    item.bandwidth = Bandwidth::atLeast(in.getBandwidth());
    item.method = in.getOneToOne() ? rsvp::Method::detour : rsvp::Method::facility;
    item.importance = in.getImportance();
  }

  void claim(const Place& place, shim::Key key) {
    const auto keyOfChange = [](const Installer::Change& change) { return change.route.key; };
    if (std::ranges::binary_search(entries_, key, {}, keyOfChange) || !keys_.emplace(key, true).second) {
      throw InputError(place, KeyName{key}, " already has an entry");
    }
  }

  SignalTable& table_;
  LabelBlock block_;
  std::span<const Installer::Change> entries_;
  Vec<rsvp::Step> steps_;
  Vec<Address> routers_;
  Map<std::string_view, bool> names_;
  Map<shim::Key, bool> keys_;
};

}  // namespace

Owned<SignalTable> readSignals(Memory& memory, switchback::schema::RouterTable::Reader table, LabelBlock block,
                               std::span<const Installer::Change> entries) {
  checkCount("tunnels", table.getTunnels().size(), kMaxLsps);
  checkCount("grants", table.getGrants().size(), 4 * kMaxLsps);
  checkCount("rooms", table.getRooms().size(), kMaxLinks);
  auto signals = makeOwned<SignalTable>(memory, memory);
  SignalReader reader(memory, *signals, block, entries);
  for (const auto tunnel : table.getTunnels()) reader.addTunnel(tunnel);
  for (const auto grant : table.getGrants()) reader.addGrant(grant);
  for (const auto room : table.getRooms()) reader.addRoom(room);
  std::ranges::sort(signals->tunnels, {}, &rsvp::Tunnel::name);
  return signals;
}

}  // namespace swb
