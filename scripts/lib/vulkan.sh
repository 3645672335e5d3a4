# shellcheck shell=bash
# The Vulkan loader and Mesa's drivers, which include the software renderer lavapipe.

system_vulkan_drivers() {
  local manifest
  for manifest in {/etc,/usr/local/share,/usr/share}/vulkan/icd.d/*.json; do
    if [[ -f $manifest ]]; then printf '%s\n' "$manifest"; fi
  done
}

has_vulkan_loader() {
  [[ $(PATH=$PATH:/sbin:/usr/sbin ldconfig -p 2>/dev/null) == *libvulkan.so.1* ]]
}

has_mesa_vulkan() { has_vulkan_loader && [[ $(system_vulkan_drivers) == */lvp_icd* ]]; }

install_mesa_vulkan() {
  require_apt "a Vulkan driver" "mesa-vulkan-drivers vulkan-loader" "vulkan-swrast vulkan-icd-loader"
  install_packages vulkan "Mesa's Vulkan driver" mesa-vulkan-drivers libvulkan1
  if is_unpacked vulkan; then use_unpacked_vulkan; fi
}

use_unpacked_vulkan() {
  local root manifest drivers
  root=$(unpacked_dir vulkan)
  # The variable replaces the loader's search, so the system's drivers must be listed too.
  drivers=${VK_ICD_FILENAMES:+$VK_ICD_FILENAMES:}$(system_vulkan_drivers | tr '\n' :)
  for manifest in "$root"/usr/share/vulkan/icd.d/*.json; do
    [[ -f $manifest ]] || continue
    # A bare file name makes the loader look in LD_LIBRARY_PATH instead of /usr/lib.
    sed -i -E 's#("library_path": *")[^"]*/#\1#' "$manifest"
    drivers+=$manifest:
  done
  LD_LIBRARY_PATH=$(unpacked_libraries vulkan)${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
  export LD_LIBRARY_PATH VK_ICD_FILENAMES=${drivers%:}
}

# For use before there is a `farlight doctor` to ask.
ensure_vulkan() {
  if on_macos || has_mesa_vulkan; then return; fi
  # Where Mesa cannot be installed from here, a vendor's driver will do.
  if ! has_apt && [[ -n ${VK_ICD_FILENAMES:-}$(system_vulkan_drivers) ]]; then return; fi
  install_mesa_vulkan
}
