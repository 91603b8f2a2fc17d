#!/usr/bin/env bash
# Sets up, builds, and runs the tests. Arguments go to cargo test, and leave out those of the Python package.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# shellcheck source=scripts/setup.sh
source scripts/setup.sh
install_packages gmsh python3-venv
if (($# > 0)); then
    exec cargo test --release --locked --no-fail-fast "$@"
fi

install_python &
installing=$! status=0
# Some tests only wait, for a signal or a lock.
export RUST_TEST_THREADS=${RUST_TEST_THREADS:-$(($(nproc) + 1))}
cargo test --release --locked --no-fail-fast || status=$?
wait "$installing"
KINETIC_HPC=$(realpath "${CARGO_TARGET_DIR:-target}/release/kinetic-hpc") PYTHONPATH=$PWD/python \
    "$python_tools/bin/pytest" --quiet -p no:cacheprovider python/tests
exit "$status"
