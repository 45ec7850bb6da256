#!/bin/bash
# Usage: package_test.sh Install|Debs|FetchContent|FetchContentWhole SOURCE BUILD
set -euo pipefail
source=$2 build=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "line $LINENO failed: $BASH_COMMAND" >&2' ERR
set -E
cd "$work"
cp -r "$source/tests/packaging/host" host

runs() { diff <(echo "carried 1, rejected 1") <("$@"); }

# builds_with CMAKE_OPTION
builds_with() {
  cmake -S host -B host-build -G Ninja --log-level=WARNING "$1"
  cmake --build host-build --parallel 2
  runs host-build/host
}

# serves PREFIX
serves() {
  local lib flags page
  builds_with -DCMAKE_PREFIX_PATH="$1"
  lib=$(dirname "$(find "$1" -name libswitchback.so)")
  read -ra flags < <(PKG_CONFIG_PATH=$lib/pkgconfig pkg-config --cflags --libs switchback)
  cc -std=c11 -Wall -Wextra -Wpedantic -Werror host/host.c "${flags[@]}" -o by-pkg-config
  LD_LIBRARY_PATH=$lib runs ./by-pkg-config
  grep -qF '[libswitchback.so.0]' <(readelf -d by-pkg-config)
  bash "$source/tests/plugin/exports_test.sh" "$lib/libswitchback.so" "$1/include/switchback/switchback.h"
  c++ -std=c++20 -fsyntax-only "${flags[0]}" -x c++ - <<<'#include <switchback/switchback.hpp>'
  capnp compile -o- "$(PKG_CONFIG_PATH=$lib/pkgconfig pkg-config --variable=schemadir switchback)/switchbackd.capnp" >/dev/null

  grep -F "$1" <(ldd "$1/bin/switchbackd") | grep -q libswitchback.so.0
  "$1/bin/switchbackd" --version
  "$1/bin/switchback" protect "$1/share/doc/switchback/examples/coast.json" >/dev/null
  test -s "$1/lib/systemd/system/switchbackd.service"
  test -s "$1/share/bash-completion/completions/switchback"
  for page in switchback switchback-report switchbackd; do
    man --warnings -M "$1/share/man" "$page" >shown 2>warnings
    grep -q 'EXIT STATUS' shown
    diff /dev/null warnings
  done
}

case $1 in
Install)
  cmake --install "$build" --prefix first >/dev/null
  mv first moved
  serves "$work/moved"
  ;;
Debs)
  cpack --config "$build/CPackConfig.cmake" -B debs
  diff <(printf '%s\n' libswitchback-dev libswitchback0 switchback) \
    <(for deb in debs/*.deb; do dpkg-deb -f "$deb" Package; done | LC_ALL=C sort)
  grep libcapnp <(dpkg-deb -f debs/libswitchback0_*.deb Depends) | grep libnl-3
  grep libswitchback0 <(dpkg-deb -f debs/switchback_*.deb Depends) | grep libexpat
  for deb in debs/*.deb; do dpkg-deb -x "$deb" root; done
  test -s root/usr/share/zsh/vendor-completions/_switchback
  serves "$work/root/usr"
  ;;
FetchContent | FetchContentWhole)
  # The files as they are now, and only those that the library may need.
  mkdir repository
  cp -r "$source"/{CMakeLists.txt,solver-lite,rsvp-te,shim,plugin} repository
  git -C repository init -q -b main
  git -C repository add .
  git -C repository -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false commit -qm library
  if [[ $1 == FetchContentWhole ]]; then
    builds_with -DGIT_URL="file://$work/repository"
  else
    # The whole library takes minutes. This finds a missing file or target, and compiles the schema and the host.
    cmake -S host -B host-build -G Ninja --log-level=WARNING -DGIT_URL="file://$work/repository"
    ninja -C host-build -n >/dev/null
    ninja -C host-build swb_schema CMakeFiles/host.dir/host.c.o
  fi
  ;;
*) exit 2 ;;
esac
