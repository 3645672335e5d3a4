# shellcheck shell=bash
# The browser for the browser tests, and the SwiftShader Vulkan driver that comes with it.

# Being on PATH is not enough: Ubuntu has a stub that only asks for the snap.
browser_runs() { "$1" --version >/dev/null 2>&1; }

find_chromium() {
  local name
  for name in chromium chromium-browser google-chrome google-chrome-stable \
    "/Applications/Chromium.app/Contents/MacOS/Chromium" \
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"; do
    if browser_runs "$name"; then
      command -v "$name"
      return
    fi
  done
  return 1
}

# Ubuntu's package installs a snap, which needs snapd and cannot be unpacked.
apt_has_chromium() {
  has_apt && [[ "$(os_release ID) $(os_release ID_LIKE)" != *ubuntu* ]]
}

# Exports FARLIGHT_CHROMIUM. Needs the npm packages.
ensure_chromium() {
  if [[ -n ${FARLIGHT_CHROMIUM:-} ]]; then
    browser_runs "$FARLIGHT_CHROMIUM" || die "FARLIGHT_CHROMIUM does not run: $FARLIGHT_CHROMIUM"
    FARLIGHT_CHROMIUM=$(absolute "$(command -v "$FARLIGHT_CHROMIUM")")
  elif FARLIGHT_CHROMIUM=$(find_chromium); then
    :
  elif apt_has_chromium; then
    install_packages chromium Chromium chromium
    if is_unpacked chromium; then use_unpacked_chromium; fi
    FARLIGHT_CHROMIUM=$(find_chromium) || die "Chromium is installed but does not run. Try: chromium --version"
  else
    use_playwright_chromium
  fi
  export FARLIGHT_CHROMIUM
}

use_unpacked_chromium() {
  local root
  root=$(unpacked_dir chromium)
  # Not usr/bin/chromium: that script looks for the browser in /usr/lib.
  write_launcher chromium chromium usr/lib/chromium/chromium
  # Chromium cannot lay out text without a font configuration.
  if [[ ! -f /etc/fonts/fonts.conf ]]; then
    cat >"$root/fonts.conf" <<'XML'
<fontconfig>
  <dir>/usr/share/fonts</dir>
  <dir prefix="relative">usr/share/fonts</dir>
  <cachedir prefix="xdg">fontconfig</cachedir>
  <include ignore_missing="yes" prefix="relative">etc/fonts/conf.d</include>
</fontconfig>
XML
    export FONTCONFIG_FILE=$root/fonts.conf
  fi
}

playwright() { in_repo npx --no-install playwright-core "$@"; }

use_playwright_chromium() {
  FARLIGHT_CHROMIUM=$(in_repo node -p 'require("playwright-core").chromium.executablePath()')
  if [[ ! -x $FARLIGHT_CHROMIUM ]]; then
    say "installing Playwright's build of Chromium: $FARLIGHT_CHROMIUM"
    playwright install --no-shell chromium ||
      die "Playwright could not download Chromium. Install Chromium or Chrome, or set FARLIGHT_CHROMIUM."
  fi
  if ! browser_runs "$FARLIGHT_CHROMIUM" && has_apt; then
    # The ALSA library has a different name in each release; libatopology2 depends on the right one.
    install_packages chromium-libraries "Chromium's libraries" \
      libnss3 libgbm1 libgtk-3-0 libatopology2 fonts-liberation
    if is_unpacked chromium-libraries; then
      LD_LIBRARY_PATH=$(unpacked_libraries chromium-libraries)${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
      export LD_LIBRARY_PATH
    fi
  fi
  browser_runs "$FARLIGHT_CHROMIUM" ||
    die "$FARLIGHT_CHROMIUM does not run. Install Chromium or Chrome, or set FARLIGHT_CHROMIUM."
}

# Prints the path of SwiftShader's Vulkan manifest, if there is one.
find_swiftshader() {
  local dir
  on_macos && return 1
  for dir in "$(dirname "$(readlink -f "$FARLIGHT_CHROMIUM")")" /usr/lib{,64}/chromium{,-browser} \
    "$(unpacked_dir chromium)/usr/lib/chromium"; do
    if [[ -f $dir/vk_swiftshader_icd.json ]]; then
      printf '%s\n' "$dir/vk_swiftshader_icd.json"
      return
    fi
  done
  return 1
}
