#pragma once

#include "tools/formats/json_document.h"
#include "tools/formats/message.h"

namespace swb::tools {

struct ResultFile {
  /// The output of `admit` is an Admissions message, and that of `protect` or `hose` a Plan message.
  enum class Kind { Protect, Hose, Admit, Design };

  Kind kind;
  FlatMessage message;
};

/// Tells the kinds apart by their fields, and ignores those that it does not know. Throws InputError.
ResultFile readResult(const JsonDocument& document);

}  // namespace swb::tools
