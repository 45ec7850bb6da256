#include "plugin/errors.h"

#include <kj/exception.h>

#include <cstring>
#include <new>
#include <system_error>

namespace swb {

void Errno::printTo(Text& text) const {
  std::array<char, 128> buffer{};
  text.add(strerror_r(number, buffer.data(), buffer.size()));
}

swb_status translateException(Text& text) noexcept {
  try {
    throw;
  } catch (const InputError& error) {
    text.set(error.what());
    return SWB_ERR_INVALID;
  } catch (const StatusError& error) {
    text.set(error.what());
    return error.status();
  } catch (const std::bad_alloc&) {
    text.set("out of memory, or over the memory budget");
    return SWB_ERR_MEMORY;
  } catch (const std::system_error& error) {
    text.set(error.what());
    return SWB_ERR_SYSTEM;
  } catch (const kj::Exception& error) {
    text.set("the message is malformed: ", error.getDescription().cStr());
    return SWB_ERR_INVALID;
  } catch (const std::exception& error) {
    text.set(error.what());
  } catch (...) {
    text.set("an unknown exception, perhaps from a callback");
  }
  return SWB_ERR_INTERNAL;
}

}  // namespace swb
