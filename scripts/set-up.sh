# shellcheck shell=bash disable=SC2154
# Installs what the build needs and the machine lacks. Part of ./run, which sets $state.

# Set by a step of the set-up that fails.
why_not=
give_up() { say "$why_not" && exit 1; }

# Installs Debian packages, each given as package:command or package:/file, where those are missing.
install_missing() {
  local need sign packages=() as_root=()
  for need in "$@"; do
    sign=${need#*:}
    [[ -e $sign && $sign == /* ]] || command -v "$sign" >/dev/null || packages+=("${need%%:*}")
  done
  ((${#packages[@]})) || return 0
  say "Installing ${packages[*]}"
  ((EUID == 0)) || as_root=(sudo)
  if ! "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive sh -c \
    "apt-get update; apt-get install -y --no-install-recommends ${packages[*]}" \
    >"$state/install.log" 2>&1; then
    why_not="could not install ${packages[*]}: $(tail -n 1 "$state/install.log")"
    return 1
  fi
}

set_up_native() {
  if [[ $(uname -sm) != "Linux x86_64" ]]; then
    why_not="the native backend is built for Linux x86_64 only"
    return 1
  fi
  install_missing g++:g++ make:make cmake:cmake binutils:readelf xz-utils:xz \
    libsuitesparse-dev:/usr/include/suitesparse/klu.h
}

set_up_mpi() {
  install_missing openmpi-bin:mpirun libopenmpi-dev:/usr/lib/x86_64-linux-gnu/openmpi/include/mpi.h
}
