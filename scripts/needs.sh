# Sourced by the other scripts: moves to the project's root and installs what they need.
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
PATH="$PATH:$HOME/.cargo/bin"

# need PACKAGE... installs the Debian or Ubuntu packages that are missing.
need() {
  local package missing=() as_root=()
  if ! command -v apt-get >/dev/null; then
    echo "Not Debian or Ubuntu: if the next step fails, install your system's equivalent of: $*" >&2
    return
  fi
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

need_rust() {
  need build-essential pkg-config
  command -v cargo >/dev/null && return
  # The distributions' own cargo is too old, but the newer ones package rustup.
  if command -v apt-cache >/dev/null && apt-cache show rustup >/dev/null 2>&1; then
    need rustup ca-certificates
    rustup default stable
  else
    echo "Install Rust 1.88 or later from https://rustup.rs, then run this again." >&2
    exit 1
  fi
}

need_rust_and_gdal() {
  need_rust
  need libgdal-dev
}

# need_python_tools NAME REQUIREMENT... installs them apart from the system's, and sets $tools to their folder.
need_python_tools() {
  local folder=target/$1
  shift
  [[ -d $folder ]] || python3 -m venv "$folder"
  tools=$PWD/$folder/bin
  [[ -d $tools ]] || tools=$PWD/$folder/Scripts
  "$tools/python" -m pip install --quiet --disable-pip-version-check "$@"
}

# stage_module PROFILE puts the Python module that cargo has built on PYTHONPATH, without the wait for a wheel.
stage_module() {
  local built=${CARGO_TARGET_DIR:-$PWD/target}/$1
  export PYTHONPATH=$built/module
  rm -rf "$PYTHONPATH"
  mkdir "$PYTHONPATH"
  cp -r python/fracdem "$PYTHONPATH"
  cp "$built/lib_core.so" "$PYTHONPATH/fracdem/_core.abi3.so"
}

# need_conda NAME ARGUMENT... installs packages from conda-forge, and sets $prefix to their folder.
need_conda() {
  prefix=$PWD/target/$1
  shift
  [[ -f $prefix/complete ]] && return
  if ! command -v micromamba >/dev/null; then
    echo "Install micromamba (https://mamba.readthedocs.io), then run this again. It is needed for: $*" >&2
    exit 1
  fi
  echo "Installing $*" >&2
  rm -rf "$prefix"
  micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$@" >&2
  touch "$prefix/complete"
}

# The system's QGIS, and the current long-term release.
need_both_qgis() {
  need qgis python3-qgis python3-pytest
  need_conda qgis-3.44.7 qgis=3.44.7 pytest
  current_qgis=$prefix
}

# These run the Python that has each QGIS.
in_system_qgis() { /usr/bin/python3 "$@"; }
in_current_qgis() { micromamba run --prefix "$current_qgis" python "$@"; }
