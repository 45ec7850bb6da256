#include "tools/formats/byte_stream.h"

#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <new>
#include <system_error>

#include "tools/formats/input_error.h"

namespace swb::tools {
namespace {

std::string systemCause() { return std::generic_category().message(errno); }

}  // namespace

ByteStream::ByteStream(const std::string& path) : name_(path == "-" ? "<stdin>" : path), file_(nullptr, gzclose) {
  const int fd = path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (fd < 0) throw InputError(name_, "cannot open: " + systemCause());
  file_.reset(gzdopen(fd, "rb"));
  if (!file_) {
    ::close(fd);
    throw std::bad_alloc();
  }
}

std::size_t ByteStream::read(std::span<char> block) {
  const int count = gzread(file_.get(), block.data(), static_cast<unsigned>(block.size()));
  if (count > 0) return count;
  int status = Z_OK;
  gzerror(file_.get(), &status);
  if (status == Z_ERRNO) throw InputError(name_, "cannot read: " + systemCause());
  if (status == Z_MEM_ERROR) throw std::bad_alloc();
  if (status != Z_OK) throw InputError(name_, "the gzip data is damaged or cut short");
  return 0;
}

}  // namespace swb::tools
