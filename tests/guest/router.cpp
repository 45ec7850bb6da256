#include "tests/guest/router.h"

#include <fcntl.h>
#include <linux/if.h>
#include <netlink/route/addr.h>
#include <netlink/route/link.h>
#include <netlink/route/link/veth.h>
#include <netlink/route/neighbour.h>
#include <sched.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <iterator>
#include <sstream>
#include <system_error>

namespace swb::guest {
namespace {

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

[[noreturn]] void refuse(const std::string& what, int error = errno) {
  throw std::system_error(error, std::generic_category(), "cannot " + what);
}

void checkNetlink(int result, const std::string& what) {
  if (result < 0) throw std::runtime_error("cannot " + what + ": " + nl_geterror(result));
}

Descriptor currentNamespace() { return {open("/proc/thread-self/ns/net", O_RDONLY | O_CLOEXEC), "open a namespace"}; }

Owned<nl_addr> toLibnl(Address address) {
  return {nl_addr_build(AF_INET, address.data(), address.size()), nl_addr_put};
}
Owned<nl_addr> toLibnl(Mac mac) { return {nl_addr_build(AF_LLC, mac.data(), mac.size()), nl_addr_put}; }

Owned<rtnl_link> deviceOf(std::uint32_t ifindex) {
  Owned<rtnl_link> device(rtnl_link_alloc(), rtnl_link_put);
  rtnl_link_set_ifindex(device.get(), static_cast<int>(ifindex));
  return device;
}

}  // namespace

std::string toText(Address address) {
  std::string text;
  for (const std::uint8_t part : address) text += std::to_string(part) + '.';
  text.pop_back();
  return text;
}

Descriptor::Descriptor(int fd, const std::string& what) : fd_(fd) {
  if (fd < 0) refuse(what);
}

Descriptor::~Descriptor() {
  if (fd_ >= 0) close(fd_);
}

Process::Process(const std::vector<std::string>& arguments, const std::string& outputFile) {
  std::vector<char*> words;
  words.reserve(arguments.size() + 1);
  for (const std::string& argument : arguments) words.push_back(const_cast<char*>(argument.c_str()));
  words.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (!outputFile.empty()) {
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, outputFile.c_str(), O_WRONLY | O_CREAT | O_APPEND, 0644);
    posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  }
  const int error = posix_spawnp(&pid_, arguments.at(0).c_str(), &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) refuse("start " + arguments[0], error);
}

Process& Process::operator=(Process&& other) noexcept {
  stop();
  pid_ = std::exchange(other.pid_, 0);
  status_ = other.status_;
  return *this;
}

void Process::signal(int number) const {
  if (pid_ != 0) kill(pid_, number);
}

int Process::wait() {
  if (pid_ == 0) return status_;
  int status = 0;
  while (waitpid(pid_, &status, 0) < 0 && errno == EINTR) {
  }
  pid_ = 0;
  return status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

int Process::stop(int number) {
  signal(number);
  return wait();
}

Router::Visit::Visit() : home_(currentNamespace()) {
  if (unshare(CLONE_NEWNET) != 0) refuse("make a network namespace");
}

Router::Visit::Visit(const Descriptor& target) : home_(currentNamespace()) {
  if (setns(target.get(), CLONE_NEWNET) != 0) refuse("enter a network namespace");
}

Router::Visit::~Visit() {
  if (setns(home_.get(), CLONE_NEWNET) != 0) std::abort();
}

Descriptor Router::newNamespace() {
  const Visit visit;
  return currentNamespace();
}

Router::Router(std::uint32_t platformLabels) : namespace_(newNamespace()), socket_(nl_socket_alloc(), nl_socket_free) {
  checkNetlink(inside([&] { return nl_connect(socket_.get(), NETLINK_ROUTE); }), "open a netlink socket");
  sysctl("net/mpls/platform_labels", platformLabels);
  sysctl("net/mpls/conf/lo/input", 1);
  sysctl("net/ipv4/ip_forward", 1);
  Port{this, "lo", 1}.setUp(true);
}

Process Router::spawn(const std::vector<std::string>& arguments, const std::string& outputFile) const {
  return inside([&] { return Process(arguments, outputFile); });
}

std::string Router::ip(const std::string& words) const {
  std::istringstream line("ip " + words);
  const Descriptor output(memfd_create("ip", MFD_CLOEXEC), "make a file in memory");
  const std::string path = "/proc/self/fd/" + std::to_string(output.get());
  const int status = spawn({std::istream_iterator<std::string>(line), {}}, path).wait();
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  if (status != 0) throw std::runtime_error("ip " + words + ": " + text.str());
  return text.str();
}

void Router::sysctl(const std::string& name, std::uint32_t value) const {
  const std::string text = std::to_string(value);
  inside([&] {
    const Descriptor file(open(("/proc/sys/" + name).c_str(), O_WRONLY | O_CLOEXEC), "open the sysctl " + name);
    if (write(file.get(), text.data(), text.size()) < 0) refuse("set " + name + " to " + text);
  });
}

void Router::addAddress(std::uint32_t ifindex, Address address, int length) const {
  const Owned<rtnl_addr> request(rtnl_addr_alloc(), rtnl_addr_put);
  rtnl_addr_set_ifindex(request.get(), static_cast<int>(ifindex));
  rtnl_addr_set_local(request.get(), toLibnl(address).get());
  rtnl_addr_set_prefixlen(request.get(), length);
  checkNetlink(rtnl_addr_add(socket_.get(), request.get(), 0), "add the address " + toText(address));
}

void Router::addPair(const Port& near, const Port& far, std::uint32_t mtu) const {
  const Owned<rtnl_link> first(rtnl_link_veth_alloc(), rtnl_link_put);
  const Owned<rtnl_link> second(rtnl_link_veth_get_peer(first.get()), rtnl_link_put);
  for (const auto& [device, port] : {std::pair{first.get(), &near}, {second.get(), &far}}) {
    rtnl_link_set_name(device, port->name.c_str());
    rtnl_link_set_ifindex(device, static_cast<int>(port->ifindex));
    rtnl_link_set_addr(device, toLibnl(port->mac).get());
    rtnl_link_set_mtu(device, mtu);
  }
  rtnl_link_set_ns_fd(second.get(), far.router->namespace_.get());
  checkNetlink(rtnl_link_add(socket_.get(), first.get(), NLM_F_CREATE | NLM_F_EXCL), "make the device " + near.name);
}

void Router::addBridge(const std::string& name, std::uint32_t ifindex) const {
  const Owned<rtnl_link> bridge = deviceOf(ifindex);
  rtnl_link_set_name(bridge.get(), name.c_str());
  rtnl_link_set_type(bridge.get(), "bridge");
  rtnl_link_set_flags(bridge.get(), IFF_UP | IFF_NOARP);
  checkNetlink(rtnl_link_add(socket_.get(), bridge.get(), NLM_F_CREATE | NLM_F_EXCL), "make the bridge " + name);
}

template <typename Edit>
void Router::changeDevice(std::uint32_t ifindex, Edit edit) const {
  const Owned<rtnl_link> change = deviceOf(ifindex);
  edit(change.get());
  checkNetlink(rtnl_link_add(socket_.get(), change.get(), 0), "change the device " + std::to_string(ifindex));
}

void Router::setBridge(std::uint32_t ifindex, std::uint32_t bridge) const {
  changeDevice(ifindex, [&](rtnl_link* change) { rtnl_link_set_master(change, static_cast<int>(bridge)); });
}

void Port::setUp(bool up) const {
  router->changeDevice(ifindex,
                       [&](rtnl_link* change) { (up ? rtnl_link_set_flags : rtnl_link_unset_flags)(change, IFF_UP); });
}

void Port::setMtu(std::uint32_t mtu) const {
  router->changeDevice(ifindex, [&](rtnl_link* change) { rtnl_link_set_mtu(change, mtu); });
}

void Port::remove() const {
  checkNetlink(rtnl_link_delete(router->socket_.get(), deviceOf(ifindex).get()), "remove the device " + name);
}

unsigned Port::flags() const {
  rtnl_link* device = nullptr;
  checkNetlink(rtnl_link_get_kernel(router->socket_.get(), static_cast<int>(ifindex), nullptr, &device),
               "read the device " + name);
  return rtnl_link_get_flags(Owned<rtnl_link>(device, rtnl_link_put).get());
}

void Port::pinNeighbor(Address neighbor, Mac itsMac) const {
  const Owned<rtnl_neigh> entry(rtnl_neigh_alloc(), rtnl_neigh_put);
  rtnl_neigh_set_ifindex(entry.get(), static_cast<int>(ifindex));
  rtnl_neigh_set_dst(entry.get(), toLibnl(neighbor).get());
  rtnl_neigh_set_lladdr(entry.get(), toLibnl(itsMac).get());
  rtnl_neigh_set_state(entry.get(), NUD_PERMANENT);
  checkNetlink(rtnl_neigh_add(router->socket_.get(), entry.get(), NLM_F_CREATE | NLM_F_REPLACE),
               "add the neighbour " + toText(neighbor));
}

}  // namespace swb::guest
