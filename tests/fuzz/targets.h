// One target for each thing that is parsed. Bad input is an answer: a target throws only for a fault.
#pragma once

#include <filesystem>
#include <string_view>

#include "tests/plugin/history.h"
#include "tools/formats/input_error.h"

namespace swb::test {

using Inputs = std::vector<std::string>;

struct FuzzTarget {
  std::string_view name;
  /// Returns whether the input was taken as valid.
  bool (*run)(std::string_view input);
  /// Valid inputs, beside the files in seeds/NAME.
  Inputs (*makeSeeds)() = nullptr;
};

std::vector<FuzzTarget> fuzzTargets();
Inputs seedsOf(const FuzzTarget& target);
/// The inputs that have shown a fault.
Inputs findsOf(const FuzzTarget& target);

std::vector<FuzzTarget> textTargets();
std::vector<FuzzTarget> messageTargets();
std::vector<FuzzTarget> rsvpTargets();
FuzzTarget netlinkTarget();
FuzzTarget daemonFilesTarget();
FuzzTarget controlTarget();

/// Returns false if `call` is refused as a user or a host may be.
template <class Call>
bool accepted(const Call& call) {
  try {
    call();
    return true;
  } catch (const tools::InputError&) {
    return false;
  } catch (const switchback::Error& error) {
    if (error.status() == SWB_ERR_INTERNAL) throw;
    return false;
  }
}

/// It only plans, within a budget.
switchback::Engine smallEngine();
/// Each bit of `choice` turns on some kind of planning, at little effort.
struct QuickOptions {
  explicit QuickOptions(unsigned choice);
  QuickOptions(const QuickOptions&) = delete;
  QuickOptions& operator=(const QuickOptions&) = delete;

  swb_plan_options plan = make<swb_plan_options>();
  swb_hose_options hose = make<swb_hose_options>();
  swb_design_options design = make<swb_design_options>();
};

/// The first byte, or 0.
unsigned takeByte(std::string_view& input);
Words alignedCopy(std::string_view input);
std::string textOf(switchback::Bytes bytes);
/// Replaces a file in a folder of this process's own.
std::filesystem::path scratchFile(const char* name, std::string_view contents);

}  // namespace swb::test
