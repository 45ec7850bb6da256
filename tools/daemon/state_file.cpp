#include "tools/daemon/state_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <boost/crc.hpp>
#include <boost/endian/arithmetic.hpp>
#include <cstring>
#include <system_error>

#include "tools/formats/input_error.h"

namespace swb::daemon {
namespace {

constexpr std::array<char, 8> kMagic{'S', 'W', 'B', 'S', 'T', 'A', 'T', 'E'};
constexpr std::size_t kMaxStateBytes = std::size_t{1} << 32;

struct Envelope {
  std::array<char, 8> magic = kMagic;
  boost::endian::little_uint32_t version;
  boost::endian::little_uint32_t kind;
  boost::endian::little_uint64_t length;
  boost::endian::little_uint64_t checksum;
};
static_assert(sizeof(Envelope) == 32);

[[noreturn]] void failOn(const std::string& path, const char* action) {
  throw std::system_error(errno, std::generic_category(), fmt::format("{}: cannot {}", path, action));
}

void writeAll(int fd, Bytes bytes, const std::string& path) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(fd, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) failOn(path, "write");
    if (count > 0) bytes = bytes.subspan(count);
  }
}

/// False if the file ends first.
bool readAll(int fd, std::span<std::byte> bytes, const std::string& path) {
  while (!bytes.empty()) {
    const ssize_t count = ::read(fd, bytes.data(), bytes.size());
    if (count == 0) return false;
    if (count < 0 && errno != EINTR) failOn(path, "read");
    if (count > 0) bytes = bytes.subspan(count);
  }
  return true;
}

kj::AutoCloseFd openFolder(const std::string& path) {
  kj::AutoCloseFd folder(::open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (folder.get() < 0) failOn(path, "open the folder");
  return folder;
}

void syncFolder(const std::string& path) {
  if (::fsync(openFolder(path)) != 0) failOn(path, "sync the folder");
}

}  // namespace

uint64_t checksumOf(Bytes bytes) {
  boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ~uint64_t{0}, ~uint64_t{0}, true, true> crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

StateFile::StateFile(const std::filesystem::path& folder, Kind kind)
    : folder_(folder), path_(folder / (kind == Kind::Router ? "router.state" : "planner.state")), kind_(kind) {}

AnyFrozen StateFile::readAny() const {
  const kj::AutoCloseFd file(::open(path_.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  if (file.get() < 0 && errno == ENOENT) return {};
  struct stat status {};
  if (file.get() < 0 || ::fstat(file, &status) != 0) failOn(path_, "open");
  const auto damaged = [&](const char* how) {
    return tools::InputError(path_, fmt::format("damaged: {}. It is left as it is; move it away to start afresh", how));
  };

  Envelope envelope{};
  if (!readAll(file, std::as_writable_bytes(std::span(&envelope, 1)), path_)) throw damaged("it is cut short");
  if (envelope.magic != kMagic) throw damaged("it is not a state file");
  if (envelope.version > kVersion) {
    throw tools::InputError(path_, fmt::format("it has format version {}, and this switchbackd reads up to {}",
                                               envelope.version.value(), kVersion));
  }
  if (envelope.version == 0 || envelope.kind != static_cast<uint32_t>(kind_)) throw damaged("it is of another kind");
  const uint64_t length = envelope.length;
  if (length != status.st_size - sizeof(Envelope) || length % sizeof(capnp::word) != 0 || length > kMaxStateBytes) {
    throw damaged("its length is wrong");
  }
  std::vector<uint64_t> words(length / sizeof(uint64_t));
  const auto message = std::as_writable_bytes(std::span(words));
  if (!readAll(file, message, path_) || checksumOf(message) != envelope.checksum)
    throw damaged("its checksum is wrong");
  try {
    // A message that is visited more than twice over has pointers that loop or overlap.
    capnp::FlatArrayMessageReader reader({reinterpret_cast<const capnp::word*>(words.data()), words.size()},
                                         {.traversalLimitInWords = 2 * words.size() + 16});
    return AnyFrozen(reader.getRoot<capnp::AnyStruct>());
  } catch (const kj::Exception&) {
    throw damaged("its message is malformed");
  }
}

void StateFile::put(Bytes message) const {
  const Envelope envelope{kMagic, kVersion, static_cast<uint32_t>(kind_), message.size(), checksumOf(message)};
  const std::string draft = path_ + ".new";
  try {
    const kj::AutoCloseFd file(::open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0600));
    if (file.get() < 0) failOn(path_, "write");
    writeAll(file, std::as_bytes(std::span(&envelope, 1)), path_);
    writeAll(file, message, path_);
    if (::fsync(file) != 0) failOn(path_, "sync");
    if (::rename(draft.c_str(), path_.c_str()) != 0) failOn(path_, "replace");
  } catch (...) {
    ::unlink(draft.c_str());
    throw;
  }
}

void StateFile::replace(Bytes stored, Bytes message) {
  if (!unsure_ && std::ranges::equal(stored, message)) return;
  const kj::AutoCloseFd folder = openFolder(folder_);
  put(message);
  unsure_ = ::fsync(folder) != 0;
  if (!unsure_) return;
  const int error = errno;
  // The caller hears that nothing has changed, so a restart must not find the new file.
  if (stored.empty()) {
    ::unlink(path_.c_str());
  } else {
    put(stored);
  }
  unsure_ = ::fsync(folder) != 0;
  errno = error;
  failOn(folder_, "sync the folder");
}

kj::AutoCloseFd lockFolder(const std::filesystem::path& folder) {
  if (::mkdir(folder.c_str(), 0700) == 0) {
    syncFolder(folder / "..");
  } else if (errno != EEXIST) {
    failOn(folder, "create the folder");
  }
  kj::AutoCloseFd locked = openFolder(folder);
  if (::flock(locked, LOCK_EX | LOCK_NB) == 0) return locked;
  if (errno == EWOULDBLOCK) throw tools::InputError(folder, "another switchbackd is using this folder");
  failOn(folder, "lock the folder");
}

}  // namespace swb::daemon
