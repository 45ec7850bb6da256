// Objects are kept as they came, which is compact and passes them on unchanged.
#pragma once

#include "rsvp-te/signal/chains.h"
#include "rsvp-te/signal/contents.h"

namespace swb::rsvp {

/// Its bytes follow it.
struct Blob {
  std::uint32_t size;
};

/// One copy serves all that have the same bytes, which follow it.
struct SharedBlob {
  SharedBlob* next;
  std::uint32_t users;
  std::uint32_t size;
};

template <class Header>
Sequence<Object> objectsOf(const Header* blob) {
  return {blob == nullptr ? Bytes() : Bytes(reinterpret_cast<const std::uint8_t*>(blob + 1), blob->size)};
}

/// What a Path passes on, with its explicit route from the next hop on.
struct PathBody {
  Blob* own = nullptr;           ///< The name and the rates.
  SharedBlob* common = nullptr;  ///< The routes and the rest, which LSPs on one route have alike.

  [[nodiscard]] Contents read() const;
};

class Store {
 public:
  Store(Memory& memory, std::uint64_t salt) : memory_(memory), shared_(memory, salt) {}

  /// These return whether it changed. If they throw, it has not.
  bool assign(Blob*& blob, Bytes bytes);
  bool assign(PathBody& body, Bytes own, Bytes common);
  void release(Blob*& blob) noexcept;
  void release(PathBody& body) noexcept;

 private:
  static std::uint64_t keyOf(const SharedBlob& blob) { return hashOf(objectsOf(&blob).bytes); }
  SharedBlob* share(Bytes bytes);
  void release(SharedBlob* blob) noexcept;

  Memory& memory_;
  Chains<SharedBlob, &SharedBlob::next, keyOf> shared_;
};

}  // namespace swb::rsvp
