#include "tests/fuzz/targets.h"

#include <cstring>
#include <fstream>
#include <set>

namespace swb::test {
namespace {

Inputs filesIn(const char* kind, const FuzzTarget& target) {
  const auto folder = std::filesystem::path(SWITCHBACK_SOURCE_DIR) / "tests/fuzz" / kind / target.name;
  Inputs inputs;
  std::error_code absent;
  for (const auto& path : std::set<std::filesystem::path>(std::filesystem::directory_iterator(folder, absent), {})) {
    std::ifstream file(path, std::ios::binary);
    inputs.emplace_back(std::istreambuf_iterator<char>(file), std::istreambuf_iterator<char>());
  }
  return inputs;
}

struct ScratchFolder {
  ScratchFolder() {
    if (mkdtemp(path.data()) == nullptr) throw std::system_error(errno, std::generic_category(), path);
  }
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::string path = std::filesystem::temp_directory_path() / "switchback-fuzz-XXXXXX";
};

}  // namespace

std::vector<FuzzTarget> fuzzTargets() {
  std::vector<FuzzTarget> all{netlinkTarget(), daemonFilesTarget(), controlTarget()};
  for (const auto& more : {rsvpTargets(), messageTargets(), textTargets()})
    all.insert(all.end(), more.begin(), more.end());
  return all;
}

Inputs seedsOf(const FuzzTarget& target) {
  Inputs seeds = filesIn("seeds", target);
  if (target.makeSeeds != nullptr) std::ranges::copy(target.makeSeeds(), std::back_inserter(seeds));
  return seeds;
}

Inputs findsOf(const FuzzTarget& target) { return filesIn("finds", target); }

switchback::Engine smallEngine() {
  auto config = make<swb_config>();
  config.flags = SWB_CONFIG_NO_WORKER;
  config.spare_lsps = 1;
  config.memory_budget = 256 << 20;
  return switchback::Engine(config);
}

QuickOptions::QuickOptions(unsigned choice) {
  const auto bit = [&](unsigned place) { return (choice >> place & 1) != 0; };
  plan.effort = 1;
  plan.scheme = (choice & 7) % 6;
  plan.flags = (bit(3) ? SWB_PLAN_NODE_FAILURES : 0) | (bit(4) ? SWB_PLAN_SPLIT : 0);
  hose.gap = 0.5;
  hose.max_paths = 2;
  hose.policy = bit(6) ? SWB_POLICY_TREE : SWB_POLICY_LINKS;
  design.flags = SWB_DESIGN_PROTECT;
  if (bit(5)) plan.hose = &hose;
  if (bit(7)) plan.design = &design;
}

unsigned takeByte(std::string_view& input) {
  if (input.empty()) return 0;
  const auto byte = static_cast<unsigned char>(input[0]);
  input.remove_prefix(1);
  return byte;
}

Words alignedCopy(std::string_view input) {
  Words words(input.size() / 8);
  if (!words.empty()) std::memcpy(words.data(), input.data(), 8 * words.size());
  return words;
}

std::string textOf(switchback::Bytes bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }

std::filesystem::path scratchFile(const char* name, std::string_view contents) {
  static const ScratchFolder kFolder;
  auto path = std::filesystem::path(kFolder.path) / name;
  std::filesystem::remove(path);
  std::ofstream(path, std::ios::binary) << contents;
  return path;
}

}  // namespace swb::test
