#pragma once

#include <cstddef>

namespace swb::test {

// How many heap blocks the process has asked for so far, those of C libraries included.
std::size_t mallocCalls();

}  // namespace swb::test
