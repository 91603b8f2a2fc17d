#!/usr/bin/env bash
# Sets up, builds, and runs the tests. Arguments go to cargo test.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# shellcheck source=/dev/null
source scripts/setup.sh
install_packages gmsh
cargo test --release --locked --no-fail-fast "$@"
