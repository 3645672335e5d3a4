# shellcheck shell=bash
# Python environments in the cache folder, one for each list in scripts/python/requirements.

run_pip() {
  if python3 -m pip --version >/dev/null 2>&1; then
    python3 -m pip "$@"
  else
    install_packages pip pip python3-pip
    PYTHONPATH=$(unpacked_dir pip)/usr/lib/python3/dist-packages python3 -m pip "$@"
  fi
}

# ensure_venv NAME
# Sets `python` to an interpreter that has the packages of NAME.txt. A new list or Python makes a new environment.
ensure_venv() {
  local root list wanted
  ensure_tool python3 python3 python
  python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' || die "Python 3.11 or newer is needed as python3"
  root=$(cache_dir)/venv-$1
  list=$(repo_root)/scripts/python/requirements/$1.txt
  wanted=$(python3 --version && cat "$list")
  python=$root/bin/python
  [[ -x $python && $(cat "$root/installed" 2>/dev/null) == "$wanted" ]] && return
  say "installing with pip, into $root: $(xargs <"$list")"
  # Debian's Python cannot put pip into an environment unless root installs another package.
  python3 -m venv --clear --without-pip "$root"
  PIP_ROOT_USER_ACTION=ignore run_pip install --quiet --disable-pip-version-check --no-warn-conflicts \
    --only-binary :all: --requirement "$list" \
    --target "$("$python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')" ||
    die "pip could not install the packages in $list"
  printf '%s\n' "$wanted" >"$root/installed"
}
