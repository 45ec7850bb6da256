#pragma once

#include <switchback/switchback.h>

#include <array>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

namespace swb::tools {

struct Scheme {
  std::string_view name;
  uint32_t value;
};

inline constexpr std::array<Scheme, 6> kSchemes{{{"flr", SWB_SCHEME_FLR},
                                                 {"ekflr", SWB_SCHEME_EKFLR},
                                                 {"rlr", SWB_SCHEME_RLR},
                                                 {"lr", SWB_SCHEME_LR},
                                                 {"gr", SWB_SCHEME_GR},
                                                 {"ur", SWB_SCHEME_UR}}};

inline uint32_t schemeNamed(std::string_view name) {
  for (const Scheme& scheme : kSchemes) {
    if (scheme.name == name) return scheme.value;
  }
  throw std::invalid_argument("there is no scheme " + std::string(name));
}

}  // namespace swb::tools
