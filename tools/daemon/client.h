#pragma once

#include <capnp/rpc-twoparty.h>
#include <kj/async-io.h>
#include <switchback/switchbackd.capnp.h>

#include <string>

namespace swb::daemon {

inline constexpr const char* kDefaultSocket = "/run/switchback/control";
/// 384 MiB, for the length of a message and for all that is read of it. Measuring it does not count.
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
