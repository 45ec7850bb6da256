// The daemon's configuration, and its state files.
#include <cstring>

#include "tests/fuzz/targets.h"
#include "tests/plugin/square.h"
#include "tools/daemon/config.h"
#include "tools/daemon/state_file.h"

namespace swb::test {
namespace {

constexpr std::string_view kStateMagic = "SWBSTATE";
constexpr std::size_t kEnvelopeBytes = 32;

bool readStateFile(std::string input) {
  if (input.size() >= kEnvelopeBytes) {
    const auto message = std::as_bytes(std::span(input)).subspan(kEnvelopeBytes);
    const std::array<std::uint64_t, 2> seal{message.size(), daemon::checksumOf(message)};
    std::memcpy(input.data() + 16, seal.data(), sizeof seal);
  }
  const daemon::StateFile file(scratchFile("router.state", input).parent_path(), daemon::StateFile::Kind::Router);
  return accepted([&] { static_cast<void>(file.read<capnp::AnyStruct>()); });
}

bool readDaemonFile(std::string_view input) {
  if (input.starts_with(kStateMagic)) return readStateFile(std::string(input));
  const std::string path = scratchFile("switchbackd.json", input);
  return accepted([&] {
    // These two fields would have it open any file that the input names.
    const tools::JsonDocument document(tools::readInput(path));
    for (const tools::JsonValue& value : document.values()) {
      const std::string_view text = value.kind == tools::JsonKind::String ? document.text(value) : "";
      if (text.starts_with("network") || text.starts_with("secretFile")) return;
    }
    daemon::readSettings(path, [](const std::string&) {});
  });
}

Inputs stateSeeds() {
  std::string envelope(kStateMagic);
  envelope.resize(kEnvelopeBytes);
  envelope[8] = envelope[12] = 1;
  return {envelope + textOf(bytesOf(squareNetwork()))};
}

}  // namespace

FuzzTarget daemonFilesTarget() { return {"daemon-files", readDaemonFile, stateSeeds}; }

}  // namespace swb::test
