#pragma once

#include <capnp/rpc-twoparty.h>
#include <kj/async-io.h>
#include <switchback/switchbackd.capnp.h>

#include <string>

namespace swb::daemon {

inline constexpr const char* kDefaultSocket = "/run/switchback/control";
/// A message of 128 MiB can be measured for the queue, measured again and copied.
inline constexpr capnp::ReaderOptions kRpcLimits{.traversalLimitInWords = uint64_t{3} << 24};

/// To a daemon's socket. When it ends, the calls in flight fail.
class Connection {
 public:
  static kj::Promise<kj::Own<Connection>> open(kj::Network& network, const std::string& socket);
  explicit Connection(kj::Own<kj::AsyncIoStream> stream);

  switchback::schema::Daemon::Client& daemon() { return daemon_; }

 private:
  kj::Own<kj::AsyncIoStream> stream_;
  capnp::TwoPartyVatNetwork network_;
  capnp::RpcSystem<capnp::rpc::twoparty::VatId> rpc_;
  switchback::schema::Daemon::Client daemon_;
};

/// What a failed call says, without the RPC system's own words.
std::string causeOf(const kj::Exception& error);

}  // namespace swb::daemon
