# shellcheck shell=bash
# The binary that the benchmarks and the manual's pictures are made with.

# Exports FARLIGHT_BIN: the caller's, or else a new release build.
ensure_release_binary() {
  if [[ -z ${FARLIGHT_BIN:-} ]]; then
    ensure_rust
    ensure_compiler
    say "building the release binary"
    in_repo cargo build --release --locked -p farlight
    FARLIGHT_BIN=$(cargo_target_dir)/release/farlight
  fi
  FARLIGHT_BIN=$(absolute "$FARLIGHT_BIN")
  [[ -x $FARLIGHT_BIN ]] || die "FARLIGHT_BIN is not a program: $FARLIGHT_BIN"
  export FARLIGHT_BIN
}
