# shellcheck shell=bash
# The C and C++ compilers, for linking and for the crates that bundle C and C++ sources.

# Runs them, since macOS has stubs by these names even without the developer tools.
has_compiler() {
  # Unquoted: CC and CXX may hold a command with arguments.
  ${CC:-cc} --version >/dev/null 2>&1 && ${CXX:-c++} --version >/dev/null 2>&1
}

ensure_compiler() {
  has_compiler && return
  require_apt "a C/C++ compiler" "gcc gcc-c++" "base-devel" "xcode-select --install"
  install_packages compiler "a C/C++ compiler" gcc g++ libc6-dev
  if is_unpacked compiler; then use_unpacked_compiler; fi
  has_compiler || die "the C/C++ compiler does not run. Check CC and CXX, if you have set them."
}

use_unpacked_compiler() {
  local root dir flags=()
  root=$(unpacked_dir compiler)
  # Any part of the toolchain may be the system's or the unpacked one, so GCC must search both.
  for dir in {"$root",}/usr/lib{,exec}/gcc/*-linux-gnu*/* "$root"/usr/lib/*-linux-gnu* "$root/usr/bin"; do
    if [[ -d $dir ]]; then flags+=("-B$dir/"); fi
  done
  for dir in "$root"/usr/include{/*-linux-gnu*,}; do
    if [[ -d $dir ]]; then flags+=(-idirafter "$dir"); fi
  done
  # These are linker scripts, which name static libraries by their system path.
  for dir in "$root"/usr/lib/*-linux-gnu*; do
    if [[ -f $dir/libc.so ]]; then
      sed -i -E 's# /usr/lib/[^ ]*/([^ /]*\.a)# \1#g' "$dir/libc.so" "$dir/libm.a"
    fi
  done
  # Rust links with cc, which must find the unpacked libstdc++ even when it is the system's.
  for dir in "$root"/usr/lib/gcc/*-linux-gnu*/*; do
    if [[ -d $dir ]]; then export LIBRARY_PATH=$dir${LIBRARY_PATH:+:$LIBRARY_PATH}; fi
  done
  if [[ -x $root/usr/bin/gcc ]]; then write_launcher compiler cc usr/bin/gcc "${flags[@]}"; fi
  if [[ -x $root/usr/bin/g++ ]]; then write_launcher compiler c++ usr/bin/g++ "${flags[@]}"; fi
  if [[ -x $root/usr/bin/ar ]]; then write_launcher compiler ar usr/bin/ar; fi
}
