#!/usr/bin/env bash
# Sets up, builds, and runs the tests. Arguments go to cargo test, and leave out those of the Python package.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# shellcheck source=scripts/setup.sh
source scripts/setup.sh
install_packages gmsh python3-venv
export RUSTC_WRAPPER=${RUSTC_WRAPPER:-$PWD/scripts/rustc_for_tests.sh}
if (($# > 0)); then
    exec cargo test --release --locked --no-fail-fast "$@"
fi

install_python &
installing=$! status=0
cargo test --release --locked --no-fail-fast || status=$?
wait "$installing"
KINETIC_HPC=$(realpath "${CARGO_TARGET_DIR:-target}/release/kinetic-hpc") PYTHONPATH=$PWD/python \
    "$python_tools/bin/pytest" --quiet -p no:cacheprovider python/tests
exit "$status"
