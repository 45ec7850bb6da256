#include "tools/daemon/client.h"

#include <sys/un.h>

#include <string_view>

namespace swb::daemon {
namespace {

capnp::Capability::Client bootstrapOf(capnp::RpcSystem<capnp::rpc::twoparty::VatId>& rpc) {
  capnp::MallocMessageBuilder message(4);
  auto server = message.initRoot<capnp::rpc::twoparty::VatId>();
  server.setSide(capnp::rpc::twoparty::Side::SERVER);
  return rpc.bootstrap(server);
}

}  // namespace

kj::Promise<kj::Own<Connection>> Connection::open(kj::Network& network, const std::string& socket) {
  return kj::evalNow([&] { return network.parseAddress("unix:" + socket); })
      .then([](kj::Own<kj::NetworkAddress> address) {
        auto connected = address->connect();
        return connected.attach(kj::mv(address));
      })
      .then([](kj::Own<kj::AsyncIoStream> stream) { return kj::heap<Connection>(kj::mv(stream)); });
}

Connection::Connection(kj::Own<kj::AsyncIoStream> stream)
    : stream_(kj::mv(stream)),
      network_(*stream_, capnp::rpc::twoparty::Side::CLIENT, kRpcLimits),
      rpc_(capnp::makeRpcClient(network_)),
      daemon_(bootstrapOf(rpc_).castAs<switchback::schema::Daemon>()) {}

std::string causeOf(const kj::Exception& error) {
  std::string_view text = error.getDescription().cStr();
  for (const std::string_view prefix : {"remote exception: ", "connect(): "}) {
    if (text.starts_with(prefix)) text.remove_prefix(prefix.size());
  }
  return std::string(text);
}

}  // namespace swb::daemon
