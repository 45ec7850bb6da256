#include "shim/netlink_socket.h"

#include <arpa/inet.h>
#include <linux/filter.h>
#include <linux/rtnetlink.h>
#include <netlink/netlink.h>
#include <netlink/socket.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <cstddef>
#include <new>
#include <system_error>

namespace swb::shim {
namespace {

// Room for a few hundred replies. libnl's own default holds barely one chunk's.
constexpr int kBufferBytes = 212992;

// libnl's codes merge errors that callers must tell apart, so the cause is read from errno.
int lastError() { return errno != 0 ? errno : EIO; }

void check(int result, const char* step) {
  if (result < 0) throw std::system_error(lastError(), std::generic_category(), step);
}

}  // namespace

NetlinkSocket::NetlinkSocket() : socket_(nl_socket_alloc(), nl_socket_free) {
  if (!socket_) throw std::bad_alloc();
  errno = 0;
  check(nl_connect(socket_.get(), NETLINK_ROUTE), "opening the netlink socket");  // close-on-exec
  check(nl_socket_set_nonblocking(socket_.get()), "making the netlink socket nonblocking");
  check(nl_socket_set_buffer_size(socket_.get(), kBufferBytes, kBufferBytes), "sizing the netlink socket's buffers");
  // These only improve replies, so a kernel that lacks them is no reason to fail.
  const int on = 1;
  for (const int option : {NETLINK_EXT_ACK, NETLINK_CAP_ACK}) {
    setsockopt(nl_socket_get_fd(socket_.get()), SOL_NETLINK, option, &on, sizeof on);
  }
}

void NetlinkSocket::subscribe(const NetlinkSocket& requests) {
  // Without the filter, every large repair would overflow this socket with its own echo. BPF loads in network order.
  std::array<sock_filter, 7> program{{
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(nlmsghdr, nlmsg_pid)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, htonl(nl_socket_get_local_port(requests.socket_.get())), 0, 4),
      BPF_STMT(BPF_LD | BPF_H | BPF_ABS, offsetof(nlmsghdr, nlmsg_type)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, htons(RTM_NEWROUTE), 1, 0),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, htons(RTM_DELROUTE), 0, 1),
      BPF_STMT(BPF_RET | BPF_K, 0),
      BPF_STMT(BPF_RET | BPF_K, ~0U),
  }};
  const sock_fprog filter{program.size(), program.data()};
  setsockopt(fd(), SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof filter);  // it only saves dumps
  for (const int group : {RTNLGRP_LINK, RTNLGRP_NEIGH, RTNLGRP_IPV4_ROUTE, RTNLGRP_MPLS_ROUTE}) {
    check(nl_socket_add_membership(socket_.get(), group), "subscribing to the kernel's notifications");
  }
}

std::ptrdiff_t NetlinkSocket::send(const void* data, std::size_t bytes) {
  for (;;) {
    errno = 0;
    const int sent = nl_sendto(socket_.get(), const_cast<void*>(data), bytes);
    if (sent >= 0) return sent;
    if (errno != EINTR) return -lastError();
  }
}

// Not nl_recv, which allocates a buffer for every datagram.
std::ptrdiff_t NetlinkSocket::receive(void* buffer, std::size_t capacity) {
  for (;;) {
    sockaddr_nl sender{};
    socklen_t senderBytes = sizeof sender;
    const ssize_t got = recvfrom(fd(), buffer, capacity, MSG_TRUNC, reinterpret_cast<sockaddr*>(&sender), &senderBytes);
    if (got < 0 && errno != EINTR) return -errno;
    if (got >= 0 && sender.nl_pid == 0) return got;  // any other port is a process, not the kernel
  }
}

int NetlinkSocket::fd() const { return nl_socket_get_fd(socket_.get()); }

}  // namespace swb::shim
