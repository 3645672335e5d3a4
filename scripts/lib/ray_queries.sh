# shellcheck shell=bash
# A Vulkan driver with ray queries, for the tests. Lavapipe has them since Mesa 24.1, and Debian 12 in its backports.

# has_ray_queries [VARIABLE=VALUE...]
has_ray_queries() { env "$@" "$FARLIGHT_BIN" doctor --ray-queries on >/dev/null 2>&1; }

# Prints the address of Debian's archive, as this system knows it.
debian_archive() {
  # shellcheck disable=SC2016 # apt expands it.
  apt-get indextargets --format '$(REPO_URI)' 'Release: bookworm' 'Identifier: Packages' | head -n 1 | grep . ||
    sed -nE 's/^(URIs:|deb( \[.*\])?) +([^ ]+).*/\3/p' /etc/apt/sources.list.d/debian.sources /etc/apt/sources.list 2>/dev/null | head -n 1
}

# Nothing is installed, and the system's sources stay as they are.
unpack_backported_mesa() {
  local root work deb private
  root=$(unpacked_dir newer-mesa)
  work=$root.partial
  rm -rf "$work"
  mkdir -p "$work"/{lists/partial,sources,debs,root}
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $(debian_archive) bookworm-backports main" >"$work/backports.list"
  private=(-o "Dir::Etc::SourceList=$work/backports.list" -o "Dir::Etc::SourceParts=$work/sources"
    -o "Dir::State::Lists=$work/lists" -o "APT::Sandbox::User=$(id -un)")
  say "unpacking Mesa from Debian's backports, into $root"
  private_apt "${private[@]}" update || die "Debian's backports could not be reached"
  (cd "$work/debs" && private_apt "${private[@]}" -t bookworm-backports download mesa-vulkan-drivers libdrm2) ||
    die "apt-get could not download Mesa from Debian's backports"
  for deb in "$work"/debs/*.deb; do dpkg-deb -x "$deb" "$work/root"; done
  # A bare file name makes the loader look in LD_LIBRARY_PATH.
  echo '{"file_format_version": "1.0.0", "ICD": {"api_version": "1.4.0", "library_path": "libvulkan_lvp.so"}}' >"$work/root/lvp_icd.json"
  mv "$work/root" "$root"
  rm -rf "$work"
}

# Sets `ray_query_driver` to the arguments with which `env` selects such a driver. Fails if none can be had.
# shellcheck disable=SC2034 # The caller reads it.
find_ray_query_driver() {
  local manifest
  ray_query_driver=()
  has_ray_queries && return
  [[ $(os_release VERSION_CODENAME) == bookworm ]] || return 1
  is_unpacked newer-mesa || unpack_backported_mesa
  manifest=$(unpacked_dir newer-mesa)/lvp_icd.json
  ray_query_driver=(-u FARLIGHT_ADAPTER "VK_ICD_FILENAMES=$manifest" "VK_DRIVER_FILES=$manifest"
    "LD_LIBRARY_PATH=$(unpacked_libraries newer-mesa)${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}")
  has_ray_queries "${ray_query_driver[@]}" || die "the Mesa in $(unpacked_dir newer-mesa) does not work; delete it and try again"
}
