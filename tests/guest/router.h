// A router is a network namespace. Everything here throws std::runtime_error when the kernel refuses.
#pragma once

#include <sys/types.h>

#include <array>
#include <csignal>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

struct nl_sock;
struct rtnl_link;

namespace swb::guest {

/// IPv4, in the order of the wire.
using Address = std::array<std::uint8_t, 4>;
using Mac = std::array<std::uint8_t, 6>;

std::string toText(Address address);

class Descriptor {
 public:
  /// A negative `fd` is the failure to do `what`.
  Descriptor(int fd, const std::string& what);
  Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  ~Descriptor();

  [[nodiscard]] int get() const { return fd_; }

 private:
  int fd_;
};

/// A child process, which is killed if it outlives this.
class Process {
 public:
  /// The program is looked up on PATH. Its output and errors are added to `outputFile`, or else join ours.
  explicit Process(const std::vector<std::string>& arguments, const std::string& outputFile = "");
  Process(Process&& other) noexcept : pid_(std::exchange(other.pid_, 0)), status_(other.status_) {}
  Process& operator=(Process&& other) noexcept;
  ~Process() { stop(); }

  [[nodiscard]] pid_t pid() const { return pid_; }
  void signal(int number) const;
  /// The exit status, or 128 plus the signal that ended it.
  int wait();
  int stop(int number = SIGKILL);

 private:
  pid_t pid_ = 0;
  int status_ = 0;
};

class Router;

/// One end of a veth pair.
struct Port {
  void setUp(bool up) const;
  void setMtu(std::uint32_t mtu) const;
  /// Takes the other end with it.
  void remove() const;
  /// IFF_UP and the rest.
  [[nodiscard]] unsigned flags() const;
  /// Makes a permanent neighbour entry.
  void pinNeighbor(Address neighbor, Mac itsMac) const;

  Router* router = nullptr;
  std::string name{};
  std::uint32_t ifindex = 0;
  Address address{};  ///< In a /30; 0.0.0.0 for none.
  Mac mac{};
};

class Router {
 public:
  /// It forwards IP, and labels below `platformLabels`. Its loopback is up and takes labels.
  explicit Router(std::uint32_t platformLabels = 16384);

  /// Runs `work` with the calling thread in the namespace. Sockets and threads that it makes stay there.
  template <typename Work>
  decltype(auto) inside(Work work) const {
    const Visit visit(namespace_);
    return work();
  }
  [[nodiscard]] Process spawn(const std::vector<std::string>& arguments, const std::string& outputFile = "") const;
  /// Runs iproute2's `ip` with these words, and returns its output.
  std::string ip(const std::string& words) const;
  /// As in sysctl("net/mpls/conf/lo/input", 0).
  void sysctl(const std::string& name, std::uint32_t value) const;
  /// Packets for its whole prefix are delivered here.
  void addLocalAddress(Address address, int length = 32) const { addAddress(1, address, length); }

 private:
  friend Port;
  friend class Network;

  class Visit {
   public:
    /// With no namespace, it makes a new one.
    Visit();
    explicit Visit(const Descriptor& target);
    ~Visit();

   private:
    Descriptor home_;
  };

  static Descriptor newNamespace();
  void addAddress(std::uint32_t ifindex, Address address, int length) const;
  /// Makes a veth pair whose first end is here.
  void addPair(const Port& near, const Port& far, std::uint32_t mtu) const;
  void addBridge(const std::string& name, std::uint32_t ifindex) const;
  /// A bridge of 0 is none.
  void setBridge(std::uint32_t ifindex, std::uint32_t bridge) const;
  template <typename Edit>
  void changeDevice(std::uint32_t ifindex, Edit edit) const;

  Descriptor namespace_;
  std::unique_ptr<nl_sock, void (*)(nl_sock*)> socket_;
};

}  // namespace swb::guest
