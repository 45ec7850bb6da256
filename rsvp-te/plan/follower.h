#pragma once

namespace swb {

/// Lets forwarding state follow a single change, all or nothing.
template <class Item>
class FollowerOf {
 public:
  virtual ~FollowerOf() = default;
  /// May throw, which undoes the change. Either item is null if it is not carried.
  virtual void prepare(const Item* /*before*/, const Item* /*after*/) {}
  /// Once the labels of `before` are free.
  virtual void follow() noexcept {}
};

}  // namespace swb
