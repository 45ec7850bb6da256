#pragma once

namespace swb {

/// The descriptor that the host polls. It is opened on first use, so an engine that only forwards costs none.
class Notifier {
 public:
  Notifier() = default;
  Notifier(const Notifier&) = delete;
  Notifier& operator=(const Notifier&) = delete;
  ~Notifier();

  /// The result is also readable while `other` is, unless that is -1. Throws StatusError.
  int open(int other);
  /// Any thread may call this, once open has returned on the thread that gave it its work.
  void raise() const;
  void clear() const;

 private:
  int event_ = -1;
  int both_ = -1;
};

}  // namespace swb
