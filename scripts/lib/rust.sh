# shellcheck shell=bash
# The Rust toolchain. It is the user's own, so it is checked but never installed or upgraded.

ensure_rust() {
  local needed found
  needed=$(sed -n 's/^rust-version *= *"\(.*\)"/\1/p' "$(repo_root)/Cargo.toml")
  # A shell that was open while rustup was installed does not have it on PATH yet.
  have cargo || export PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
  have cargo || die "Rust $needed or newer is needed. Install it from https://rustup.rs and run this again."
  found=$(in_repo rustc --version | cut -d' ' -f2) ||
    die "rustc does not run. With rustup, run: rustup default stable"
  if [[ $(printf '%s\n' "$needed" "$found" | sort -t. -k1,1n -k2,2n -k3,3n | sed -n 1p) != "$needed" ]]; then
    have rustup && die "Rust $needed or newer is needed, not $found. Run: rustup update stable && rustup default stable"
    die "Rust $needed or newer is needed, not $found. Install it from https://rustup.rs and run this again."
  fi
  # Cargo runs in the repository, but a relative path is the caller's.
  if [[ -n ${CARGO_TARGET_DIR:-} ]]; then
    CARGO_TARGET_DIR=$(absolute "$CARGO_TARGET_DIR")
  fi
}

# ensure_rust_component COMPONENT CARGO_SUBCOMMAND
ensure_rust_component() {
  in_repo cargo "$2" --version >/dev/null 2>&1 && return
  have rustup || die "$1 is missing. Install it the way you installed Rust."
  say "installing $1 with rustup"
  in_repo rustup component add "$1" || die "rustup could not install $1"
}

# Asks Cargo, because its configuration files can move the directory too.
cargo_target_dir() {
  in_repo cargo metadata --no-deps --format-version 1 |
    sed -n 's/.*"target_directory":"\([^"]*\)".*/\1/p'
}
