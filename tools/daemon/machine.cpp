#include "tools/daemon/machine.h"

#include <fmt/core.h>
#include <kj/io.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <fstream>
#include <set>
#include <system_error>

namespace swb::daemon {
namespace {

/// A bypass's label, the LSP's or the tree's, and the host's VPN label.
constexpr uint32_t kLabelRoom = 3 * 4;

std::string shellWord(const std::string& text) {
  const auto plain = [](unsigned char c) { return std::isalnum(c) != 0 || std::strchr("_-./=", c) != nullptr; };
  if (std::ranges::all_of(text, plain)) return text;
  std::string quoted = "'";
  for (const char c : text) quoted += c == '\'' ? std::string(R"('\'')") : std::string(1, c);
  return quoted + "'";
}

class FaultSearch {
 public:
  explicit FaultSearch(Machine& machine) : machine_(machine) {}

  void checkLabels(uint32_t needed) {
    const auto labels = machine_.sysctl("net/mpls/platform_labels");
    hasMpls_ = labels.has_value();
    if (!labels) {
      faults.emplace_back("the kernel has no MPLS: run modprobe -a mpls_router mpls_iptunnel");
    } else if (*labels < needed) {
      advise("the kernel's label table is too small", "net/mpls/platform_labels", needed);
    }
  }

  void checkForwarding() {
    forwards_ = machine_.sysctl("net/ipv4/ip_forward") != 0;
    if (!forwards_) advise("IP forwarding is off", "net/ipv4/ip_forward", 1);
    commonFilter_ = machine_.sysctl("net/ipv4/conf/all/rp_filter").value_or(0);
    const auto loopback = machine_.device("lo");
    if (loopback && !loopback->up) faults.emplace_back("lo is down: run ip link set dev lo up");
    checkInput("lo");
  }

  void checkDevice(const std::string& name, uint32_t payload) {
    const auto device = machine_.device(name);
    // Its hops are down, which the plan takes in.
    if (!device) return;
    checkInput(name);
    if (device->mtu < payload + kLabelRoom) {
      faults.push_back(fmt::format("{} has no room for 3 labels over {} bytes: run ip link set dev {} mtu {}", name,
                                   payload, shellWord(name), payload + kLabelRoom));
    }
    // Linux goes by the device that a packet came in on. Setting ip_forward sets them all.
    const std::string forwarding = "net/ipv4/conf/" + name + "/forwarding";
    if (forwards_ && machine_.sysctl(forwarding) == 0) advise(name + " does not forward IP", forwarding, 1);
    // After a repair, packets reach the tail on a device that does not lead back to their source.
    const std::string filter = "net/ipv4/conf/" + name + "/rp_filter";
    if (std::max(commonFilter_, machine_.sysctl(filter).value_or(0)) == 1) {
      advise(name + " drops packets that come by a backup", filter, 2);
    }
  }

  std::vector<std::string> faults;

 private:
  void checkInput(const std::string& name) {
    const std::string path = "net/mpls/conf/" + name + "/input";
    if (hasMpls_ && machine_.sysctl(path) != 1) advise(name + " drops labelled packets", path, 1);
  }

  void advise(const std::string& fault, std::string path, uint32_t value) {
    // A VLAN's name has a dot, and sysctl then needs the slashes.
    if (path.find('.') == std::string::npos) std::ranges::replace(path, '/', '.');
    faults.push_back(fmt::format("{}: run sysctl -w {}", fault, shellWord(fmt::format("{}={}", path, value))));
  }

  Machine& machine_;
  bool hasMpls_ = false;
  bool forwards_ = false;
  long commonFilter_ = 0;
};

}  // namespace

std::optional<Machine::Device> Machine::device(const std::string& name) {
  const kj::AutoCloseFd socket(::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  if (socket.get() < 0) throw std::system_error(errno, std::generic_category(), "cannot ask about devices");
  std::array<ifreq, 3> asked{};
  for (ifreq& request : asked) name.copy(request.ifr_name, IFNAMSIZ - 1);
  if (::ioctl(socket, SIOCGIFINDEX, &asked[0]) != 0 || ::ioctl(socket, SIOCGIFMTU, &asked[1]) != 0 ||
      ::ioctl(socket, SIOCGIFFLAGS, &asked[2]) != 0) {
    return std::nullopt;
  }
  return Device{static_cast<uint32_t>(asked[0].ifr_ifindex), static_cast<uint32_t>(asked[1].ifr_mtu),
                (asked[2].ifr_flags & IFF_UP) != 0};
}

std::optional<long> Machine::sysctl(const std::string& path) {
  long value = 0;
  return std::ifstream("/proc/sys/" + path) >> value ? std::optional(value) : std::nullopt;
}

std::vector<std::string> findFaults(Machine& machine, files::Config::Reader config) {
  const auto router = config.getRouter();
  uint32_t labels = config.getFirstLabel() + config.getLabelCount();
  if (router.getRepair() == files::Router::Repair::TWO_STAGE) {
    labels = std::max(labels, router.getFirstPrivateLabel() + router.getPrivateLabelCount());
  }
  if (router.hasRsvp()) labels = std::max(labels, router.getRsvp().getFirstLabel() + router.getRsvp().getLabelCount());
  FaultSearch search(machine);
  search.checkLabels(labels);
  search.checkForwarding();
  std::set<std::string> devices;
  for (const auto hop : router.getNextHops()) devices.insert(hop.getDevice());
  for (const std::string& device : devices) search.checkDevice(device, router.getPayloadMtu());
  return std::move(search.faults);
}

}  // namespace swb::daemon
