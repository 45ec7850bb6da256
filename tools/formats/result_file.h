#pragma once

#include "tools/formats/input.h"
#include "tools/formats/message.h"

namespace swb::tools {

/// A result of `protect` as a Plan message. Unknown fields are ignored, since other programs may add their own.
FlatMessage readPlan(Input input);

}  // namespace swb::tools
