#!/usr/bin/env bash
# Installs what the build needs and is missing, on Debian or Ubuntu: system packages, as root or
# through sudo, and Rust, into the home folder.
#
# Other scripts source this one, which leaves them cargo on the PATH, install_packages and install_python.
set -euo pipefail

install_packages() {
    local package missing=() as_root=()
    if ! command -v apt-get >/dev/null; then
        echo "note: this is not Debian or Ubuntu; docs/cluster.md lists what the build needs" >&2
        return
    fi
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "error: installing ${missing[*]} needs root or sudo; without them, see docs/cluster.md" >&2
            exit 1
        fi
        as_root=(sudo)
    fi
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# What the Python package, its tests and the linters need, in a virtual environment beside the build.
python_tools=${CARGO_TARGET_DIR:-$PWD/target}/python
install_python() {
    [[ ! -e $python_tools/complete ]] || return 0
    python3 -m venv "$python_tools"
    "$python_tools/bin/pip" install --quiet --no-compile --disable-pip-version-check \
        gmsh h5netcdf h5py matplotlib mypy numpy pytest ruff tqdm xarray
    touch "$python_tools/complete"
}

has_recent_rust() {
    local manifest needed found
    manifest=$(dirname "${BASH_SOURCE[0]}")/../Cargo.toml
    needed=$(awk -F'"' '/^rust-version/ { print $2 }' "$manifest")
    found=$(cargo --version 2>/dev/null | cut -d' ' -f2) || return 1
    printf '%s\n' "$needed" "$found" | sort --version-sort --check=quiet
}

install_rust() {
    has_recent_rust && return
    export PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    has_recent_rust && return
    if ! command -v rustup >/dev/null; then
        install_packages curl ca-certificates
        curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh -s -- -y --default-toolchain none
    fi
    rustup toolchain install stable
    export RUSTUP_TOOLCHAIN=stable
}

install_packages build-essential pkg-config libclang-dev libopenmpi-dev openmpi-bin libhdf5-openmpi-dev
install_rust

# Where the serial HDF5 is installed too, pkg-config would find that one.
if [[ -z ${HDF5_DIR:-} && $(pkg-config --libs hdf5 2>/dev/null) == *serial* ]]; then
    HDF5_DIR=$(pkg-config --libs-only-L hdf5-openmpi | awk '{ print substr($1, 3) }')
    export HDF5_DIR
fi
