#include "tools/daemon/listener.h"

#include <grp.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <filesystem>
#include <system_error>
#include <vector>

#include "tools/formats/input_error.h"

namespace swb::daemon {
namespace {

gid_t groupNamed(const std::string& name, const std::string& path) {
  group entry{};
  group* found = nullptr;
  std::vector<char> buffer(std::size_t{1} << 20);
  getgrnam_r(name.c_str(), &entry, buffer.data(), buffer.size(), &found);
  if (found == nullptr) throw tools::InputError(path, "there is no group \"" + name + "\"");
  return entry.gr_gid;
}

kj::AutoCloseFd unixSocket() {
  return kj::AutoCloseFd(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
}

}  // namespace

Listener::Listener(std::string path, const std::string& group) : path_(std::move(path)), fd_(unixSocket()) {
  const auto check = [&](int result, const char* action) {
    if (result < 0) throw std::system_error(errno, std::generic_category(), path_ + ": cannot " + action);
  };
  check(fd_, "create the socket");
  const gid_t owners = group.empty() ? 0 : groupNamed(group, path_);
  sockaddr_un address{.sun_family = AF_UNIX, .sun_path = {}};
  path_.copy(address.sun_path, sizeof(address.sun_path) - 1);
  const auto* generic = reinterpret_cast<const sockaddr*>(&address);

  if (struct stat status{}; ::lstat(path_.c_str(), &status) == 0) {
    if (!S_ISSOCK(status.st_mode)) throw tools::InputError(path_, "it exists, and is not a socket");
    if (::connect(unixSocket(), generic, sizeof(address)) == 0 || errno != ECONNREFUSED) {
      throw tools::InputError(path_, "another program is using this socket");
    }
    check(::unlink(path_.c_str()), "remove the old socket");
  }
  ::mkdir(std::filesystem::path(path_).parent_path().c_str(), 0755);
  check(::bind(fd_, generic, sizeof(address)), "bind the socket");
  // Nobody can connect before it listens.
  check(::chmod(path_.c_str(), group.empty() ? 0600 : 0660), "set the socket's mode");
  if (!group.empty()) check(::chown(path_.c_str(), static_cast<uid_t>(-1), owners), "give the socket to its group");
  check(::listen(fd_, SOMAXCONN), "listen");
}

Listener::~Listener() { ::unlink(path_.c_str()); }

}  // namespace swb::daemon
