// libFuzzer's entry points. SWITCHBACK_FUZZ_TARGET names the target, whose seeds are written to the last argument.
// With no target, it lists them.
#include <fstream>
#include <iostream>

#include "tests/fuzz/targets.h"

namespace {
swb::test::FuzzTarget chosen;
}

// NOLINTNEXTLINE(readability-identifier-naming, readability-non-const-parameter): libFuzzer declares it.
extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
  const char* name = std::getenv("SWITCHBACK_FUZZ_TARGET");
  for (const swb::test::FuzzTarget& target : swb::test::fuzzTargets()) {
    if (name == nullptr) std::cout << target.name << '\n';
    if (name != nullptr && target.name == name) chosen = target;
  }
  if (chosen.run == nullptr) std::exit(name == nullptr ? 0 : 2);
  const std::filesystem::path corpus = (*argv)[*argc - 1];
  if (!is_directory(corpus)) return 0;
  int count = 0;
  for (const swb::test::Inputs& inputs : {seedsOf(chosen), findsOf(chosen)}) {
    for (const std::string& input : inputs) std::ofstream(corpus / std::to_string(++count), std::ios::binary) << input;
  }
  return 0;
}

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  chosen.run({data, size});
  return 0;
}
