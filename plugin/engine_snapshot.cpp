// Saves and restores what the engine has planned.
#include "plugin/engine.h"

namespace swb {

void Engine::setDownHops(std::span<const HopSpec>) { throw InternalError("not built yet"); }
Owned<swb_message> Engine::exportSnapshot() { throw InternalError("not built yet"); }
void Engine::restore(const void*, std::size_t) { throw InternalError("not built yet"); }

}  // namespace swb
