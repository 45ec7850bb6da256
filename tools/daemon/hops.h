#pragma once

#include <fmt/core.h>
#include <switchback/switchbackd.capnp.h>

#include <cstring>
#include <map>
#include <set>
#include <stdexcept>
#include <string>

namespace swb::daemon {

/// The C API would cut the name short, and act on another.
inline const char* wholeName(capnp::Text::Reader text) {
  if (std::strlen(text.cStr()) != text.size()) throw std::invalid_argument("a name must not contain NUL");
  return text.cStr();
}

struct Hop {
  /// From any struct of the schemas that has the two fields.
  template <class Reader>
  static Hop of(Reader hop) {
    return {wholeName(hop.getLink()), wholeName(hop.getNeighbor())};
  }
  void writeTo(switchback::schema::Hop::Builder out) const {
    out.setLink(link);
    out.setNeighbor(neighbor);
  }
  [[nodiscard]] std::string describe() const { return fmt::format(R"(link "{}" to "{}")", link, neighbor); }
  bool operator==(const Hop&) const = default;
  bool operator<(const Hop& other) const { return std::tie(link, neighbor) < std::tie(other.link, other.neighbor); }

  std::string link;
  std::string neighbor;
};

using Hops = std::set<Hop>;

template <class List>
Hops hopsOf(List list) {
  Hops hops;
  for (const auto hop : list) hops.insert(Hop::of(hop));
  return hops;
}

inline unsigned countOf(const auto& container) { return static_cast<unsigned>(container.size()); }

inline void writeHops(const Hops& hops, capnp::List<switchback::schema::Hop>::Builder out) {
  unsigned next = 0;
  for (const Hop& hop : hops) hop.writeTo(out[next++]);
}

/// Each with the router that it leaves.
using DownHops = std::set<std::pair<std::string, Hop>>;

/// For each router that has been heard, the neighbour's address on each of its hops.
using NextHops = std::map<std::string, std::map<Hop, std::string>>;

/// An entry's label or prefix, as events name it.
template <class Reader>
std::string keyOf(Reader entry) {
  return entry.getInLabel() != 0 ? std::to_string(entry.getInLabel()) : std::string(entry.getPrefix());
}

}  // namespace swb::daemon
