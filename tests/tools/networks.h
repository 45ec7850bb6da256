#pragma once

#include <cstdint>
#include <string>
#include <switchback/switchback.hpp>

#include "tools/formats/message.h"
#include "tools/formats/network_file.h"

namespace swb::test {

/// A, B and C in a ring, with the LSP x from A over B to C.
inline constexpr const char* kTriangle = R"({
 "nodes": [{"name": "A"}, {"name": "B"}, {"name": "C"}],
 "links": [{"name": "AB", "a": "A", "b": "B", "capacity": 100},
           {"name": "BC", "a": "B", "b": "C", "capacity": 100},
           {"name": "CA", "a": "C", "b": "A", "capacity": 100}],
 "lsps": [{"name": "x", "from": "A", "to": "C", "bandwidth": 60, "path": ["AB", "BC"]}]})";

/// `text` with its one occurrence of `from` replaced. Throws if there is not exactly one.
std::string replaced(std::string text, const std::string& from, const std::string& to);

/// Read as the file net.json. A warning fails the test.
tools::NetworkFile parseNetwork(const std::string& json);
tools::FlatMessage parseUpdate(const std::string& json);

swb_plan_options planOptions(uint32_t scheme = SWB_SCHEME_EKFLR, uint32_t flags = 0);

/// A number at the top of a JSON object.
double numberIn(const std::string& json, const std::string& key);

/// With `Extended` come LANs, overloaded routers, explicit null and skipped links, which the reference checker lacks.
/// With `Symmetric`, links and hoses are the same in both directions.
enum class Features { Contract, Extended, Symmetric };

/// A small network with parallel links, bridges, shared risks, tight and asymmetric capacities, LSPs with and
/// without a path, and hoses at R0, R1, R2 and some more. A seed gives the same network everywhere.
std::string randomNetwork(uint32_t seed, Features features);

/// The number of routers in such a network.
unsigned routersIn(const std::string& network);

}  // namespace swb::test
