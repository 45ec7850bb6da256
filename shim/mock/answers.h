// Writes the messages with which Linux answers.
#pragma once

#include <cstdint>
#include <vector>

#include "shim/mock/request.h"

namespace swb::shim::mock {

// A refusal whose error is 0 makes an acknowledgement.
void writeAck(std::vector<std::uint8_t>& out, const nlmsghdr& request, const Refusal& refusal);
void writeRoute(std::vector<std::uint8_t>& out, std::uint32_t sequence, const MockTables& tables, Key key,
                const MockRoute& route);
void writeDone(std::vector<std::uint8_t>& out, std::uint32_t sequence);

}  // namespace swb::shim::mock
