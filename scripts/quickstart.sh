#!/usr/bin/env bash
# Sets up, builds, runs the mixed-regime case with one MPI rank a core, and draws the result.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# shellcheck source=/dev/null
source scripts/setup.sh
cargo build --release --locked
program=${CARGO_TARGET_DIR:-target}/release/kinetic-hpc

# shellcheck source=/dev/null
source scripts/mpi_environment.sh
mpirun --bind-to none -n "$(nproc)" "$program" cases/mixed_eps.toml
"$program" plot output/mixed_eps
echo "The program is $program. To put it on your PATH: cargo install --locked --path ."
