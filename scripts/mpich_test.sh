#!/usr/bin/env bash
# Runs the tests against MPICH and a parallel HDF5 from conda-forge, which micromamba installs under
# the target folder. The build for them is kept there too. Arguments go to cargo test.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

home=$(realpath -m "${CARGO_TARGET_DIR:-target}/mpich")
stack=$home/stack
if [[ ! -x $stack/bin/h5pcc ]]; then
    if ! command -v micromamba >/dev/null; then
        echo "error: this script needs micromamba, to install MPICH and HDF5" >&2
        exit 1
    fi
    micromamba create --yes --quiet --prefix "$stack" --override-channels --channel conda-forge \
        mpich 'hdf5=*=mpi_mpich_*'
fi

# The wrapper would look for conda's own compiler.
export MPICH_CC=${CC:-cc} MPICC=$stack/bin/mpicc HDF5_DIR=$stack PATH=$stack/bin:$PATH
CARGO_TARGET_DIR=$home cargo test --release --locked --no-fail-fast "$@"
