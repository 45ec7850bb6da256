# shellcheck shell=bash
# Sourced by the scripts beside it: moves to the checkout's root, and knows how to install and build.

cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." || exit
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}

# install_packages GROUP...: installs what is missing of these groups of packages.txt.
install_packages() {
  local group package wanted=() missing=() as_root=()
  while read -r group package; do
    if [[ -n $group && " $* " == *" $group "* ]]; then wanted+=("$package"); fi
  done <tools/packages.txt

  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. The equivalents of these are needed: ${wanted[*]}" >&2
    return
  fi
  for package in "${wanted[@]}"; do
    if [[ $(dpkg-query -W -f '${db:Status-Abbrev}' "$package" 2>/dev/null) != *[ih]i\ * ]]; then
      missing+=("$package")
    fi
  done
  if ((${#missing[@]} == 0)); then return; fi

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing, and so is sudo. As root, run: apt-get install ${missing[*]}" >&2
      exit 2
    fi
    as_root=(sudo)
  fi
  echo "Installing missing Debian packages: ${missing[*]}" >&2
  # One broken source makes the update fail, though the others may have all that is needed.
  "${as_root[@]}" apt-get update -qq >&2 || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Debian withdraws old versions, so a download can fail for lists that are out of date.
update_package_lists() {
  local as_root=()
  if ((EUID != 0)); then as_root=(sudo); fi
  "${as_root[@]}" apt-get update -qq >&2 || true
}

# download_package NAME FOLDER
download_package() { [[ -n $1 ]] && (cd "$2" && apt-get download -qq -o APT::Sandbox::User="$(id -un)" "$1" >&2); }

# configure FOLDER [CMAKE_OPTION...]
configure() {
  local folder=$1 generator=()
  shift
  # CMake refuses to change the generator of a folder that someone has already configured.
  if [[ ! -e $folder/CMakeCache.txt ]]; then generator=(-G Ninja); fi
  cmake -S . -B "$folder" "${generator[@]}" --log-level=WARNING "$@" >&2
}

# build FOLDER [TARGET...]
build() {
  local folder=$1
  shift
  cmake --build "$folder" --parallel "$jobs" ${1:+--target} "$@" >&2
}

# run_tests FOLDER [CTEST_OPTION...]
run_tests() {
  local folder=$1
  shift
  ctest --test-dir "$folder" --parallel "$jobs" --output-on-failure --no-tests=error "$@"
}
