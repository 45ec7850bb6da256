#pragma once

#include <gtest/gtest.h>

#include <filesystem>

namespace swb::test {

std::filesystem::path sourceDir();

/// The reference cases and oracle, which lie beside the checkout and are not part of it.
std::filesystem::path sharedDir();

bool inCi();

}  // namespace swb::test

/// Skips the test without the reference material, or fails it in CI, where a skip would hide lost coverage.
#define SWB_REQUIRE_SHARED()                                                    \
  do {                                                                          \
    if (!std::filesystem::exists(swb::test::sharedDir() / "cases")) {           \
      if (swb::test::inCi()) FAIL() << "../shared is missing, and CI needs it"; \
      GTEST_SKIP() << "../shared is missing";                                   \
    }                                                                           \
  } while (false)
