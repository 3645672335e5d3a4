# shellcheck shell=bash
# Messages and paths that every set-up script uses.

# Cleared so that an exported CDPATH cannot send a relative `cd` elsewhere.
unset CDPATH

say() { printf 'farlight: %s\n' "$*" >&2; }

die() {
  say "error: $*"
  exit 1
}

have() { command -v "$1" >/dev/null 2>&1; }

on_macos() { [[ $(uname -s) == Darwin ]]; }

absolute() {
  case $1 in
    /*) printf '%s\n' "$1" ;;
    *) printf '%s\n' "$PWD/$1" ;;
  esac
}

# Resolved now, before any script changes directory.
repo=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
repo_root() { printf '%s\n' "$repo"; }

# Cargo, rustup and npm find their configuration from the working directory.
in_repo() { (cd "$(repo_root)" && "$@"); }

# Prints one field of os-release, or nothing.
os_release() {
  sed -n "s/^$1=//p" /etc/os-release 2>/dev/null | tr -d "\"'" || true
}

# One folder per system, because a home directory may be shared between machines.
cache_dir() {
  local system
  system=$(os_release ID)$(os_release VERSION_ID)
  absolute "${XDG_CACHE_HOME:-$HOME/.cache}/farlight/${system:-$(uname -s)}-$(uname -m)"
}
