#include "tools/formats/input.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <memory>
#include <new>
#include <system_error>
#include <vector>

#include "tools/formats/encoding.h"
#include "tools/formats/input_error.h"

namespace swb::tools {
namespace {

using Stream = std::unique_ptr<gzFile_s, decltype(&gzclose)>;

std::string systemCause() { return std::generic_category().message(errno); }

// zlib passes through whatever does not start as gzip does.
Stream openStream(const std::string& path, const std::string& name) {
  const int fd = path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (fd < 0) throw InputError(name, "cannot open: " + systemCause());
  Stream stream(gzdopen(fd, "rb"), gzclose);
  if (!stream) {
    ::close(fd);
    throw std::bad_alloc();
  }
  return stream;
}

std::string readAll(gzFile stream, const std::string& name, std::size_t maxBytes) {
  std::string bytes;
  std::vector<char> block(std::size_t{1} << 18);
  int count = 0;
  while ((count = gzread(stream, block.data(), static_cast<unsigned>(block.size()))) > 0) {
    if (bytes.size() + count > maxBytes) {
      throw InputError(name, fmt::format("larger than the limit of {:g} MiB", static_cast<double>(maxBytes) / 0x1p20));
    }
    bytes.append(block.data(), count);
  }
  int status = Z_OK;
  gzerror(stream, &status);
  if (status == Z_ERRNO) throw InputError(name, "cannot read: " + systemCause());
  if (status == Z_MEM_ERROR) throw std::bad_alloc();
  if (status != Z_OK) throw InputError(name, "the gzip data is damaged or cut short");
  return bytes;
}

}  // namespace

Input readInput(const std::string& path, std::size_t maxBytes) {
  const std::string name = path == "-" ? "<stdin>" : path;
  const Stream stream = openStream(path, name);
  return {name, toUtf8(readAll(stream.get(), name, maxBytes), name)};
}

}  // namespace swb::tools
