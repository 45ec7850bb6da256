// A planner and its routers, under a seeded sequence of changes and faults. docs/testing.md lists what is checked.
#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace swb::test {

/// How often each kind of step and of check has come.
using Tally = std::map<std::string, std::uint64_t>;

/// Throws std::runtime_error with the seed, the step and what is wrong. With `narrates`, it prints each step.
void simulate(std::uint64_t seed, unsigned steps, bool narrates, Tally& tally);

}  // namespace swb::test
