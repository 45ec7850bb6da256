// RSVP packets, as a router receives them and as a capture holds them.
#include "rsvp-te/wire/message.h"
#include "tests/fuzz/targets.h"
#include "tests/plugin/square.h"
#include "tools/formats/message.h"
#include "tools/formats/rsvp_capture.h"

namespace swb::test {
namespace {

using Octets = std::vector<std::uint8_t>;

/// Bit 0 of a choice is for detours, and the next two name the router.
switchback::Engine& plannerFor(unsigned choice) {
  static std::array planners{planSquare(QuickOptions(0).plan), planSquare(QuickOptions(2).plan)};
  return planners[choice % 2];
}

// Few packets would get past the checksums and lengths. RSVP's checksum is optional.
void mendHeaders(Octets& packet) {
  const std::size_t header = packet.empty() ? 0 : packet[0] % 16 * 4U;
  if (header < 20 || packet.size() < header + 8) return;
  const auto store = [&](std::size_t at, std::size_t value) {
    packet[at] = static_cast<std::uint8_t>(value >> 8);
    packet[at + 1] = static_cast<std::uint8_t>(value);
  };
  store(2, packet.size());
  store(10, 0);
  std::size_t sum = 0;
  for (std::size_t i = 0; i < header; i += 2) sum += packet[i] << 8 | packet[i + 1];
  while (sum > 0xFFFF) sum = (sum >> 16) + (sum & 0xFFFF);
  store(10, ~sum);
  store(header + 2, 0);
  store(header + 6, packet.size() - header);
}

void runUntil(SquareRouter& router, std::uint64_t end) {
  for (int turns = 0;; ++turns) {
    if (turns == 100'000) throw std::logic_error("the router's work never ends");
    const std::uint64_t deadline = router.engine->rsvpRun(router.now);
    for (const SquareRouter::Packet& sent : std::exchange(router.outbox, {})) {
      rsvp::Packet packet;
      rsvp::Message message;
      if (parsePacket(sent.bytes, packet) != rsvp::Fault::none ||
          parseMessage(packet.payload, message) != rsvp::Fault::none)
        throw std::logic_error("the router has sent a malformed packet");
    }
    router.now = std::clamp(deadline, router.now, end);
    if (deadline > end) return;
  }
}

/// Each packet follows a byte for its device and the seconds before it, and two for its length.
bool receivePackets(std::string_view input) {
  const unsigned choice = takeByte(input);
  static const Words kNetwork = squareNetwork();
  SquareRouter router(static_cast<char>('A' + choice / 2 % 4), true);
  switchback::Engine& engine = router.start();
  engine.update(bytesOf(kNetwork));
  // Without its table, every LSP is foreign to it.
  if (choice / 8 % 2 == 0) engine.loadTable(plannerFor(choice).exportSignalledTable(router.config.router).bytes());
  runUntil(router, 0);
  while (!input.empty()) {
    const unsigned when = takeByte(input);
    std::size_t size = takeByte(input);
    size = std::min(size | takeByte(input) << 8, input.size());
    Octets packet(input.begin(), input.begin() + size);
    input.remove_prefix(size);
    if (when % 8 == 7) {
      (size % 2 == 0 ? swb_repair : swb_revert)(engine.get(), router.nextHops()[size / 2 % 2].link, nullptr);
    } else if (!packet.empty()) {
      if (choice < 240) mendHeaders(packet);
      engine.rsvpReceive(router.now, when % 8, std::as_bytes(std::span(packet)));
    }
    runUntil(router, router.now + when / 8 * 1'000'000'000ULL);
  }
  const switchback::Message sessions = engine.exportSessions();
  const bool wellFormed = tools::MessageView<switchback::schema::Sessions>(sessions.bytes()).root().getMalformed() == 0;
  // Long enough for its state to time out.
  if (choice / 16 % 4 == 3) runUntil(router, router.now + 200'000'000'000);
  engine.exportRouterStatus();
  return wellFormed;
}

Inputs packetSeeds() {
  const auto append = [](std::string& seed, std::uint32_t ifindex, const Octets& bytes) {
    seed += {static_cast<char>(ifindex), static_cast<char>(bytes.size()), static_cast<char>(bytes.size() >> 8)};
    seed.append(bytes.begin(), bytes.end());
  };
  Inputs seeds;
  for (unsigned scheme = 0; scheme < 2; ++scheme) {
    const auto received = signalSquare(plannerFor(scheme));
    for (unsigned router = 0; router < 8; ++router) {
      std::string& seed = seeds.emplace_back(1, static_cast<char>(scheme + 2 * router));
      for (const auto& [ifindex, bytes] : received[router % 4]) append(seed, ifindex, bytes);
      // A short one is mutated to more effect.
      seeds.push_back(seed.substr(0, 1));
      for (const auto& [ifindex, bytes] : std::span(received[router % 4]).first(received[router % 4].size() / 4))
        append(seeds.back(), ifindex, bytes);
    }
  }
  return seeds;
}

bool decodeCapture(std::string_view input) {
  return accepted([&] {
    std::string text;
    tools::Output out(text);
    tools::JsonWriter json(out);
    json.beginList();
    tools::CaptureReader capture(scratchFile("capture", input));
    tools::forEachMessage(capture, [&](const tools::CapturedMessage& message) { tools::writeMessage(json, message); });
  });
}

std::string fieldsOf(std::initializer_list<std::size_t> values) {
  std::string text;
  for (const std::size_t value : values) {
    for (const int shift : {0, 8, 16, 24}) text += static_cast<char>(value >> shift);
  }
  return text;
}

// Each packet as pcap of raw IP, and as pcapng of Ethernet with a VLAN and a label.
Inputs captureSeeds() {
  const std::string framing = std::string(12, '\2') + std::string("\x81\0\0\1\x88\x47\0\1\1\x40", 10);
  Inputs seeds;
  const auto received = signalSquare(plannerFor(1));
  for (const auto& [ifindex, bytes] : received[1]) {
    const std::string packet(bytes.begin(), bytes.end());
    seeds.push_back(fieldsOf({0xA1B2C3D4, 0x40002, 0, 0, 65535, 101, 0, 0, packet.size(), packet.size()}) + packet);
    const std::size_t size = framing.size() + packet.size();
    std::string& block = seeds.emplace_back(fieldsOf(
        {0x0A0D0D0A, 28, 0x1A2B3C4D, 1, ~0U, ~0U, 28, 1, 20, 1, 65535, 20, 6, size + 34, 0, 0, 0, size, size}));
    block.append(framing).append(packet).append(2, 0).append(fieldsOf({size + 34}));
  }
  return seeds;
}

}  // namespace

std::vector<FuzzTarget> rsvpTargets() {
  return {{"rsvp", receivePackets, packetSeeds}, {"capture", decodeCapture, captureSeeds}};
}

}  // namespace swb::test
