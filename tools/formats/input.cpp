#include "tools/formats/input.h"

#include <fmt/core.h>

#include <vector>

#include "tools/formats/byte_stream.h"
#include "tools/formats/encoding.h"
#include "tools/formats/input_error.h"

namespace swb::tools {
namespace {

std::string readAll(ByteStream& stream, std::size_t maxBytes) {
  std::string bytes;
  std::vector<char> block(std::size_t{1} << 18);
  while (const std::size_t count = stream.read(block)) {
    if (bytes.size() + count > maxBytes) {
      throw InputError(stream.name(),
                       fmt::format("larger than the limit of {:g} MiB", static_cast<double>(maxBytes) / 0x1p20));
    }
    bytes.append(block.data(), count);
  }
  return bytes;
}

}  // namespace

Input readInput(const std::string& path, std::size_t maxBytes) {
  ByteStream stream(path);
  return {stream.name(), toUtf8(readAll(stream, maxBytes), stream.name())};
}

}  // namespace swb::tools
