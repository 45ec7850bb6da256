// The plain data that describes a forwarding entry. Header-only, so that the mock kernel can share it.
#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <stdexcept>

namespace swb::shim {

enum class Label : std::uint32_t {};
enum class NextHopId : std::uint32_t {};

inline constexpr Label kExplicitNull{0};
inline constexpr Label kLastLabel{(1U << 20) - 1};

struct Ipv4 {
  std::uint32_t value = 0;  // host byte order

  static constexpr Ipv4 of(std::uint8_t a, std::uint8_t b, std::uint8_t c, std::uint8_t d) {
    return {std::uint32_t{a} << 24 | std::uint32_t{b} << 16 | std::uint32_t{c} << 8 | d};
  }
  bool operator==(const Ipv4&) const = default;
  constexpr std::strong_ordering operator<=>(const Ipv4& other) const { return value <=> other.value; }
};

// What a route matches: an incoming label or an IPv4 prefix.
class Key {
 public:
  constexpr Key() = default;
  static constexpr Key ofLabel(Label label) { return {static_cast<std::uint32_t>(label), kLabelMark}; }
  // Clears the host bits. A length above 32 makes an invalid key.
  static constexpr Key ofPrefix(Ipv4 address, std::uint8_t length) {
    const std::uint32_t hostBits = length < 32 ? ~0U >> length : 0;
    return {address.value & ~hostBits, length};
  }

  constexpr bool isLabel() const { return length_ == kLabelMark; }
  constexpr bool valid() const { return isLabel() ? label() <= kLastLabel : length_ <= 32; }
  constexpr Label label() const { return Label{value_}; }
  constexpr Ipv4 address() const { return {value_}; }
  constexpr std::uint8_t length() const { return static_cast<std::uint8_t>(length_); }
  // Distinct for distinct keys.
  constexpr std::uint64_t bits() const { return std::uint64_t{length_} << 32 | value_; }
  bool operator==(const Key&) const = default;
  constexpr std::strong_ordering operator<=>(const Key& other) const { return bits() <=> other.bits(); }

 private:
  static constexpr std::uint16_t kLabelMark = 256;
  constexpr Key(std::uint32_t value, std::uint16_t length) : value_(value), length_(length) {}

  std::uint32_t value_ = 0;
  std::uint16_t length_ = kLabelMark;
};

// Outgoing labels, outermost first.
class LabelStack {
 public:
  static constexpr std::size_t kCapacity = 4;

  constexpr LabelStack() = default;
  constexpr LabelStack(std::initializer_list<Label> labels) {
    for (const Label label : labels) append(label);
  }

  // Adds a label beneath the others.
  constexpr void append(Label label) {
    if (!tryAppend(label)) throw std::length_error("the label stack is full");
  }
  // The same, but false if the stack is full.
  constexpr bool tryAppend(Label label) noexcept {
    if (size_ == kCapacity) return false;
    labels_[size_++] = label;
    return true;
  }
  constexpr std::size_t size() const { return size_; }
  constexpr bool empty() const { return size_ == 0; }
  constexpr Label operator[](std::size_t depth) const { return labels_[depth]; }
  constexpr const Label* begin() const { return labels_.data(); }
  constexpr const Label* end() const { return labels_.data() + size_; }
  bool operator==(const LabelStack&) const = default;

 private:
  std::array<Label, kCapacity> labels_{};
  std::uint8_t size_ = 0;
};

// Without labels, a label route pops and a prefix route forwards plain IP.
struct Action {
  NextHopId nextHop{};
  LabelStack labels{};

  bool operator==(const Action&) const = default;
};

// Divides a label's flows among outgoing labels. Label routes have no weights, so a branch is repeated instead.
class Fan {
 public:
  static constexpr std::size_t kMostBranches = 16;
  static constexpr std::size_t kMostWeight = 127;  // in all; Linux takes no more next hops

  // False if the label is out of range, or the fan is full.
  constexpr bool add(Label label, std::size_t weight) {
    const bool repeats = size_ != 0 && this->label(size_ - 1U) == label;
    if (label > kLastLabel || weight == 0 || weight > kMostWeight - weight_) return false;
    if (!repeats && size_ == kMostBranches) return false;
    if (!repeats) branches_[size_++] = static_cast<std::uint32_t>(label) << 8;
    branches_[size_ - 1U] += static_cast<std::uint32_t>(weight);
    weight_ = static_cast<std::uint8_t>(weight_ + weight);
    return true;
  }
  constexpr std::size_t size() const { return size_; }
  constexpr bool empty() const { return size_ == 0; }
  constexpr Label label(std::size_t branch) const { return Label{branches_[branch] >> 8}; }
  constexpr std::size_t weight(std::size_t branch) const { return branches_[branch] & 0xff; }
  bool operator==(const Fan&) const = default;

 private:
  std::array<std::uint32_t, kMostBranches> branches_{};
  std::uint8_t size_ = 0;
  std::uint8_t weight_ = 0;
};

struct Route {
  Key key{};
  Action primary{};
  std::optional<Action> backup{};
  // For a label route with no backup, whose primary has neither labels nor a gateway and so names only the device.
  Fan fan{};
  float importance = 0;            // a repair moves the routes with more of it first
  std::optional<Label> binding{};  // of a prefix: a label route with the same actions

  bool operator==(const Route&) const = default;
};

// Where a next hop leads. The gateway need not lie in a subnet of the device, so unnumbered links work.
struct Adjacency {
  std::uint32_t ifindex = 0;  // 0: unbound
  Ipv4 gateway{};             // 0.0.0.0: the device alone, as for the loopback

  bool operator==(const Adjacency&) const = default;
};

}  // namespace swb::shim
