#pragma once

#include <memory>

#include "shim/transport.h"

struct nl_sock;

namespace swb::shim {

// The rtnetlink socket of the network namespace that the constructing thread is in.
class NetlinkSocket final : public Transport {
 public:
  // Throws std::system_error or std::bad_alloc.
  NetlinkSocket();
  // Joins the groups for links, neighbours and routes, less the route changes that `requests` makes.
  void subscribe(const NetlinkSocket& requests);

  std::ptrdiff_t send(const void* data, std::size_t bytes) override;
  std::ptrdiff_t receive(void* buffer, std::size_t capacity) override;
  int fd() const override;

 private:
  std::unique_ptr<nl_sock, void (*)(nl_sock*)> socket_;
};

}  // namespace swb::shim
