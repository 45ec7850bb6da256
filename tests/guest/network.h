// Joins routers with links, and breaks them.
#pragma once

#include <chrono>
#include <deque>
#include <functional>
#include <optional>

#include "tests/guest/router.h"

namespace swb::guest {

/// False if `condition` was still false at the end of `patience`.
bool eventually(const std::function<bool()>& condition, std::chrono::milliseconds patience = std::chrono::seconds(10));

struct LinkOptions {
  std::string name{};  ///< Of the device at both ends; by default "link0", "link1" and so on.
  std::uint32_t mtu = 1500;
  /// One veth pair, which forwards faster. Otherwise two, with a bridge between them that stands for the cable.
  bool direct = false;
  /// Linux then treats the ends as it does network cards, and reports carrier losses at most once a second.
  bool lateEvents = false;
  std::uint32_t ifindex = 0;  ///< Of end `a`, below 1000; 0 for any.
};

/// Both ends are up, take labels, and have an address in a /30 of 10.0.0.0/8.
struct Link {
  [[nodiscard]] const Port& at(const Router& router) const { return a.router == &router ? a : b; }
  [[nodiscard]] const Port& opposite(const Router& router) const { return a.router == &router ? b : a; }

  Port a;
  Port b;
  std::optional<std::array<Port, 2>> cable{};
  std::uint32_t bridge = 0;
};

class Network {
 public:
  Router& addRouter(std::uint32_t platformLabels = 16384) { return routers_.emplace_back(platformLabels); }
  /// Returns once the link carries packets.
  const Link& connect(Router& a, Router& b, const LinkOptions& options = {});
  /// A direct link from the router, at `a`, to an end `b` that only answers ARP. A Tap there stands for a neighbour.
  const Link& attach(Router& router, LinkOptions options = {});

  /// Both ends lose their carrier. On a direct link only `a` does, and `b` is set down.
  static void cut(const Link& link);
  /// Packets vanish, but the carriers stay. Not for a direct link.
  void silence(const Link& link) const;
  /// Undoes both. Returns once the kernel has noticed.
  void mend(const Link& link) const;
  /// The router's neighbours lose their carriers. Its processes and routes stay.
  void isolate(const Router& router) const;
  void rejoin(const Router& router) const;

 private:
  Port newPort(Router& router, const std::string& name, std::uint32_t ifindex);

  Router outside_{0};  // holds the cables and the far ends of attachments
  std::deque<Router> routers_;
  std::deque<Link> links_;
  std::uint32_t nextIfindex_ = 1000;  // clear of those that the kernel gives out
  std::uint16_t ports_ = 0;
};

}  // namespace swb::guest
