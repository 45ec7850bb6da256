#include "rsvp-te/signal/store.h"

namespace swb::rsvp {
namespace {

template <class Header>
Header* makeBlob(Memory& memory, Bytes bytes) {
  auto* blob = new (memory.allocate(sizeof(Header) + bytes.size(), alignof(Header))) Header{};
  blob->size = static_cast<std::uint32_t>(bytes.size());
  std::ranges::copy(bytes, reinterpret_cast<std::uint8_t*>(blob + 1));
  return blob;
}

}  // namespace

Contents PathBody::read() const {
  Contents contents;
  contents.read(objectsOf(own));
  contents.read(objectsOf(common));
  return contents;
}

bool Store::assign(Blob*& blob, Bytes bytes) {
  if (std::ranges::equal(objectsOf(blob).bytes, bytes)) return false;
  Blob* fresh = bytes.empty() ? nullptr : makeBlob<Blob>(memory_, bytes);
  release(blob);
  blob = fresh;
  return true;
}

bool Store::assign(PathBody& body, Bytes own, Bytes common) {
  SharedBlob* other = share(common);
  const Undo drop([&] { release(other); });
  const bool changed = assign(body.own, own) || other != body.common;
  std::swap(other, body.common);
  return changed;
}

SharedBlob* Store::share(Bytes bytes) {
  SharedBlob* blob = shared_.chain(hashOf(bytes));
  while (blob != nullptr && !std::ranges::equal(objectsOf(blob).bytes, bytes)) blob = blob->next;
  if (blob == nullptr) {
    blob = makeBlob<SharedBlob>(memory_, bytes);
    shared_.insert(*blob);
  }
  ++blob->users;
  return blob;
}

void Store::release(Blob*& blob) noexcept {
  if (blob != nullptr) memory_.deallocate(blob, sizeof(Blob) + blob->size, alignof(Blob));
  blob = nullptr;
}

void Store::release(SharedBlob* blob) noexcept {
  if (blob == nullptr || --blob->users != 0) return;
  shared_.erase(*blob);
  memory_.deallocate(blob, sizeof(SharedBlob) + blob->size, alignof(SharedBlob));
}

void Store::release(PathBody& body) noexcept {
  release(body.own);
  release(std::exchange(body.common, nullptr));
}

}  // namespace swb::rsvp
