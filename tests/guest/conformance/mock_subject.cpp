#include "shim/mock/kernel.h"
#include "tests/guest/conformance/subject.h"

namespace swb::conformance {
namespace {

class MockSubject final : public Subject {
 public:
  MockSubject() {
    kernel_.setPlatformLabels(kPlatformLabels);
    kernel_.addLocalPrefix(shim::Key::ofPrefix(kLocalNet, 24));
    for (const std::uint32_t port : kPorts) {
      kernel_.addDevice({.name = nameOf(port), .address = ownMacOn(port)}, port);
      kernel_.setArpAnswer(port, neighborOn(port), neighborMacOn(port));
      kernel_.setArpAnswer(port, kAbsent, std::nullopt);
      // The mock has no addresses, so this stands for the route of one.
      kernel_.putRoute(shim::Key::ofPrefix(neighborOn(port), 30), {RTPROT_KERNEL, {{port}}});
    }
    kernel_.listen();
  }

  std::string name() const override { return "the mock"; }
  std::uint32_t port() const override { return shim::kMockPort; }
  std::ptrdiff_t send(const Bytes& datagram) override { return kernel_.send(datagram.data(), datagram.size()); }
  std::ptrdiff_t receive(Socket socket, void* buffer, std::size_t capacity) override {
    return socket == Socket::Requests ? kernel_.receive(buffer, capacity)
                                      : kernel_.receiveNotification(buffer, capacity);
  }
  void settle() override { kernel_.delayCarrierEvents(false); }

  void setCarrier(std::uint32_t port, bool carrier) override { kernel_.setCarrier(port, carrier); }
  void loseTwoCarriers() override {
    kernel_.setCarrier(kWest, false);
    kernel_.delayCarrierEvents(true);
    kernel_.setCarrier(kEast, false);
  }
  void setPlatformLabels(std::uint32_t count) override { kernel_.setPlatformLabels(count); }
  void setMplsInput(std::uint32_t ifindex, bool input) override { kernel_.setMplsInput(ifindex, input); }
  void exhaustArp() override { kernel_.runNeighborTimers(); }

  Lines forward(const std::vector<Packet>& packets) override {
    Lines fates;
    for (const Packet& packet : packets) {
      const shim::Forwarded result = kernel_.forward(packet, kAccess);
      if (result.fate == shim::Fate::Sent) {
        fates.push_back(sentText(result.ifindex, result.mac, result.packet));
      } else if (result.icmpMtu != 0) {
        fates.push_back("icmp mtu " + std::to_string(result.icmpMtu));
      } else {
        fates.emplace_back(result.fate == shim::Fate::Delivered ? "delivered" : "dropped");
      }
    }
    return fates;
  }

 private:
  shim::MockKernel kernel_;
};

}  // namespace

std::unique_ptr<Subject> makeMock() { return std::make_unique<MockSubject>(); }

}  // namespace swb::conformance
