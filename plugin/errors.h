#pragma once

#include <switchback/switchback.h>

#include "rsvp-te/model/text.h"

namespace swb {

/// An error that is neither bad input nor a fault of ours.
class StatusError : public TextError {
 public:
  template <class... Parts>
  StatusError(swb_status status, std::string_view first, const Parts&... parts)
      : TextError(first, parts...), status_(status) {}
  [[nodiscard]] swb_status status() const { return status_; }

 private:
  swb_status status_;
};

/// Prints as the system's text for an errno.
struct Errno {
  int number;
  void printTo(Text& text) const;
};

/// Within a catch block: the status and text that the host gets for the exception.
swb_status translateException(Text& text) noexcept;

}  // namespace swb
