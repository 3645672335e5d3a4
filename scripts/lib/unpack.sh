# shellcheck shell=bash
# Unpacks Debian packages into the user's cache and runs them from there, without privileges.
# Each need has a folder of its own, so that one program's libraries do not reach another.

unpacked_dir() { printf '%s\n' "$(cache_dir)/$1"; }

is_unpacked() { [[ -d $(unpacked_dir "$1") ]]; }

# apt-get with the system's sources and installed packages, but lists and downloads of its own.
private_apt() {
  local state
  state=$(cache_dir)/apt
  mkdir -p "$state/lists/partial" "$state/cache/archives/partial"
  # The system's hooks act on system directories.
  printf '#clear APT::Update::%s;\n' Pre-Invoke Post-Invoke Post-Invoke-Success >"$state/apt.conf"
  apt-get -qq -c "$state/apt.conf" -o Debug::NoLocking=true \
    -o "Dir::State::Lists=$state/lists" -o "Dir::Cache=$state/cache" "$@" </dev/null >&2
}

# unpack_packages NAME PACKAGE...
# Takes the packages and whichever of their dependencies the system lacks.
unpack_packages() {
  local root work deb
  root=$(unpacked_dir "$1")
  shift
  if [[ -z ${private_lists_updated:-} ]]; then
    private_apt update || say "some package lists could not be updated; trying anyway"
    private_lists_updated=yes
  fi

  # Moved into place last, so that an interrupted run is never taken for a finished one.
  work=$root.partial
  rm -rf "$work"
  mkdir -p "$work/debs/partial" "$work/root"
  private_apt -o "Dir::Cache::Archives=$work/debs" \
    install -y --download-only --no-install-recommends "$@" ||
    die "apt-get could not download: $*"
  for deb in "$work"/debs/*.deb; do
    [[ -f $deb ]] || die "apt-get finds these installed already, but they do not work: $*"
    # The C library only works with the system's own dynamic linker.
    [[ ${deb##*/} == libc6_* ]] || dpkg-deb -x "$deb" "$work/root"
  done
  retarget_links "$work/root" "$root"
  mv "$work/root" "$root"
  rm -rf "$work"
}

# retarget_links TREE DESTINATION
# Packages link to files as if installed at /. Points each link at the tree's copy of its target,
# as it will be at DESTINATION, or else at the system's.
retarget_links() {
  local link target
  while IFS= read -r -d '' link; do
    target=$(readlink "$link")
    [[ $target == /* ]] || target=$(realpath -ms "$(dirname "${link#"$1"}")/$target")
    if [[ -e $1$target || -L $1$target ]]; then target=$2$target; fi
    ln -sfn "$target" "$link"
  done < <(find "$1" -type l -print0)
}

# Prints the LD_LIBRARY_PATH of an unpacked folder.
unpacked_libraries() {
  local root dir path=
  root=$(unpacked_dir "$1")
  for dir in "$root"/{usr/,}lib/*-linux-gnu*{,/pulseaudio}; do
    if [[ -d $dir ]]; then path+=$dir:; fi
  done
  printf '%s\n' "$path$root/usr/lib"
}

# write_launcher NAME COMMAND PROGRAM [ARGUMENT...]
# Puts COMMAND on PATH. It runs PROGRAM, a path within the folder NAME, with that folder's libraries.
write_launcher() {
  local name=$1 launcher root
  root=$(unpacked_dir "$name")
  launcher=$root/launchers/$2
  mkdir -p "$root/launchers"
  {
    echo '#!/usr/bin/env bash'
    # shellcheck disable=SC2016 # The launcher expands these.
    printf 'export LD_LIBRARY_PATH=%q${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}\n' "$(unpacked_libraries "$name")"
    printf 'exec'
    printf ' %q' "$root/$3" "${@:4}"
    printf ' "$@"\n'
  } >"$launcher.$$"
  chmod +x "$launcher.$$"
  mv "$launcher.$$" "$launcher"
  [[ :$PATH: == *":$root/launchers:"* ]] || export PATH=$root/launchers:$PATH
}
