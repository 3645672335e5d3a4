# shellcheck shell=bash
# The servers that the tests start on loopback, and the checkers of the files that deploy Farlight.

# ensure_daemon COMMAND
# Unpacked even for root, since installing its package would start a service that listens on the network.
ensure_daemon() {
  have "$1" && return
  if [[ -x /usr/sbin/$1 ]]; then
    export PATH=$PATH:/usr/sbin
    return
  fi
  require_apt "$1" "$1" "$1"
  FARLIGHT_NO_ROOT=1 install_packages "$1" "$1" "$1"
  write_launcher "$1" "$1" "usr/sbin/$1"
}

# want_checker COMMAND DEBIAN_PACKAGE
# These work only where they are installed, so without root their tests are skipped.
want_checker() {
  have "$1" && return
  # In a subshell, since a failure to install ends it.
  has_apt && can_be_root && (install_packages "$2" "$1" "$2") && return
  say "$1 is missing (Debian's package $2): the tests that use it are SKIPPED"
}
