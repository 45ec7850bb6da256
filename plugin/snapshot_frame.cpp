// A snapshot's header. It is the same in every version, so that damage can be told from a later format.
#include <boost/crc.hpp>
#include <boost/endian/buffers.hpp>

#include "plugin/snapshot.h"

namespace swb {
namespace {

constexpr std::array<char, 8> kSnapshotMagic{'S', 'W', 'B', 'S', 'N', 'A', 'P', '\n'};
constexpr std::uint32_t kSnapshotVersion = 1;

struct SnapshotHeader {
  std::array<char, 8> magic;
  boost::endian::little_uint32_buf_t checksum;  // of all that follows it
  boost::endian::little_uint32_buf_t version;
  boost::endian::little_uint64_buf_t length;  // with the header
};
static_assert(sizeof(SnapshotHeader) == 8 * kSnapshotHeaderWords);

std::uint32_t checksumOf(const void* snapshot, std::size_t bytes) {
  constexpr std::size_t kStart = offsetof(SnapshotHeader, version);
  boost::crc_32_type crc;
  crc.process_bytes(static_cast<const std::byte*>(snapshot) + kStart, bytes - kStart);
  return crc.checksum();
}

}  // namespace

void addSnapshotHeader(swb_message& message) {
  message.words.insert(message.words.begin(), kSnapshotHeaderWords, 0);
  const std::size_t bytes = 8 * message.words.size();
  SnapshotHeader header{};
  header.magic = kSnapshotMagic;
  header.version = kSnapshotVersion;
  header.length = bytes;
  std::memcpy(message.words.data(), &header, sizeof header);
  header.checksum = checksumOf(message.words.data(), bytes);
  std::memcpy(message.words.data(), &header, sizeof header);
}

std::span<const std::byte> snapshotBody(const void* data, std::size_t bytes) {
  SnapshotHeader header{};
  if (data == nullptr || bytes == 0) throw InputError("the snapshot is empty");
  if (reinterpret_cast<std::uintptr_t>(data) % 8 != 0) throw InputError("the snapshot is not aligned to 8 bytes");
  if (std::memcmp(data, kSnapshotMagic.data(), std::min(bytes, kSnapshotMagic.size())) != 0)
    throw InputError("this is not a snapshot: it does not start with SWBSNAP");
  if (bytes < sizeof header) throw InputError("the snapshot is truncated within its header");
  std::memcpy(&header, data, sizeof header);
  if (const std::uint64_t length = header.length.value(); length != bytes) {
    throw InputError("the snapshot is ", length > bytes ? "truncated" : "damaged", ": it has ", bytes,
                     " bytes, and its header says ", length);
  }
  if (header.checksum.value() != checksumOf(data, bytes))
    throw InputError("the snapshot is damaged: its checksum is wrong");
  const std::uint32_t version = header.version.value();
  if (version == 0) throw InputError("the snapshot is damaged: its format version is 0");
  if (version > kSnapshotVersion) {
    throw InputError("the snapshot is from a later version: its format is ", version, ", and this library reads up to ",
                     kSnapshotVersion);
  }
  return std::span(static_cast<const std::byte*>(data), bytes).subspan(sizeof header);
}

}  // namespace swb
