#pragma once

#include <arpa/inet.h>

#include <cstdint>

namespace swb::tools {

/// Reads "192.0.2.1", with its first byte highest. Text that is no address gives 0.
inline uint32_t ipv4Bits(const char* text) {
  in_addr address{};
  return inet_pton(AF_INET, text, &address) == 1 ? ntohl(address.s_addr) : 0;
}

}  // namespace swb::tools
