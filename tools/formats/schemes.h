// The names that users give to the library's choices.
#pragma once

#include <switchback/switchback.h>

#include <array>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace swb::tools {

struct Choice {
  std::string_view name;
  uint32_t value;
};

using Scheme = Choice;

inline constexpr std::array<Scheme, 6> kSchemes{{{"flr", SWB_SCHEME_FLR},
                                                 {"ekflr", SWB_SCHEME_EKFLR},
                                                 {"rlr", SWB_SCHEME_RLR},
                                                 {"lr", SWB_SCHEME_LR},
                                                 {"gr", SWB_SCHEME_GR},
                                                 {"ur", SWB_SCHEME_UR}}};

inline constexpr std::array<Choice, 6> kPolicies{{{"links", SWB_POLICY_LINKS},
                                                  {"edge", SWB_POLICY_EDGE},
                                                  {"tree", SWB_POLICY_TREE},
                                                  {"tree-a", SWB_POLICY_TREE_A},
                                                  {"tree-b", SWB_POLICY_TREE_B},
                                                  {"tree-c", SWB_POLICY_TREE_C}}};

inline constexpr std::array<Choice, 3> kLspMethods{
    {{"best", SWB_METHOD_BEST}, {"rounding", SWB_METHOD_ROUNDING}, {"approximation", SWB_METHOD_APPROXIMATION}}};

inline constexpr std::array<Choice, 6> kHoseMethods{{{"best", SWB_HOSE_METHOD_BEST},
                                                     {"exact", SWB_HOSE_METHOD_EXACT},
                                                     {"decomposition", SWB_HOSE_METHOD_DECOMPOSITION},
                                                     {"ni1", SWB_HOSE_METHOD_NI1},
                                                     {"ni2", SWB_HOSE_METHOD_NI2},
                                                     {"shortest", SWB_HOSE_METHOD_SHORTEST}}};

inline constexpr std::array<Choice, 5> kDesignMethods{{{"best", SWB_DESIGN_METHOD_BEST},
                                                       {"mcsta", SWB_DESIGN_METHOD_MCSTA},
                                                       {"apl", SWB_DESIGN_METHOD_APL},
                                                       {"spl", SWB_DESIGN_METHOD_SPL},
                                                       {"dpl", SWB_DESIGN_METHOD_DPL}}};

inline uint32_t choiceNamed(std::span<const Choice> choices, const std::string& kind, std::string_view name) {
  std::string known;
  for (const Choice& choice : choices) {
    if (choice.name == name) return choice.value;
    known.append(known.empty() ? "" : ", ").append(choice.name);
  }
  throw std::invalid_argument("there is no " + kind + " \"" + std::string(name) + "\"; expected one of " + known);
}

inline uint32_t schemeNamed(std::string_view name) { return choiceNamed(kSchemes, "scheme", name); }
inline uint32_t policyNamed(std::string_view name) { return choiceNamed(kPolicies, "policy", name); }

}  // namespace swb::tools
