# shellcheck shell=bash
# Installs system packages where that is possible, and names them where it is not.

# The family of this system, which decides what its packages are called.
os_family() {
  if on_macos; then
    echo macos
    return
  fi
  case " $(os_release ID) $(os_release ID_LIKE) " in
    *" debian "* | *" ubuntu "*) echo debian ;;
    *" fedora "* | *" rhel "*) echo fedora ;;
    *" arch "*) echo arch ;;
    *) echo other ;;
  esac
}

has_apt() { [[ $(os_family) == debian ]] && have apt-get; }

# require_apt WHAT FEDORA_PACKAGES ARCH_PACKAGES [MACOS_COMMAND]
# Stops with the mend on a system where these scripts install no packages.
require_apt() {
  has_apt && return
  case $(os_family) in
    fedora) die "$1 is missing. Install it with: sudo dnf install $2" ;;
    arch) die "$1 is missing. Install it with: sudo pacman -S $3" ;;
    macos) die "$1 is missing. Install it with: ${4:-brew install $3}" ;;
    *) die "$1 is missing. Install it with your package manager (Fedora calls it: $2)." ;;
  esac
}

# Remembers its answer, so that a declined password prompt is not repeated.
can_be_root() {
  [[ -z ${FARLIGHT_NO_ROOT:-} ]] || return 1
  ((EUID != 0)) || return 0
  if [[ -z ${sudo_usable:-} ]]; then
    sudo_usable=no
    if have sudo && sudo -n true 2>/dev/null; then
      sudo_usable=yes
    elif have sudo && [[ -t 0 ]]; then
      say "asking sudo for permission (set FARLIGHT_NO_ROOT=1 to install without it)"
      if sudo -v; then sudo_usable=yes; fi
    fi
  fi
  [[ $sudo_usable == yes ]]
}

system_apt() {
  local command=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@")
  if ((EUID == 0)); then "${command[@]}"; else sudo "${command[@]}"; fi </dev/null >&2
}

install_system_packages() {
  if [[ -z ${system_lists_updated:-} ]]; then
    # One broken third-party source should not stop an install from the others.
    system_apt update || say "some package lists could not be updated; trying anyway"
    system_lists_updated=yes
  fi
  system_apt install -y --no-install-recommends --no-remove "$@" ||
    die "apt-get could not install: $*"
}

# install_packages NAME WHAT PACKAGE...
# Installs for the whole system if it may, else unpacks into `unpacked_dir NAME`.
# Does nothing if an earlier run unpacked them.
install_packages() {
  local name=$1 what=$2
  shift 2
  if is_unpacked "$name"; then
    return
  elif can_be_root; then
    say "installing $what with apt-get: $*"
    install_system_packages "$@"
  else
    say "installing $what without root, into $(unpacked_dir "$name"): $*"
    unpack_packages "$name" "$@"
  fi
}

# ensure_tool COMMAND [FEDORA_PACKAGE] [ARCH_PACKAGE]
# For a command that has the name of its Debian package.
ensure_tool() {
  have "$1" && return
  require_apt "$1" "${2:-$1}" "${3:-$1}"
  install_packages "$1" "$1" "$1"
  if is_unpacked "$1"; then
    write_launcher "$1" "$1" "usr/bin/$1"
  fi
}
