#!/usr/bin/env bash
# Checks the format and style of all Rust, shell and Python code, and installs what that needs.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# shellcheck source=scripts/setup.sh
source scripts/setup.sh
install_packages shellcheck python3-venv
install_python

# Not `cargo fmt`, which misses the modules that a macro declares.
find build.rs src tests docs -name '*.rs' -print0 | xargs -0 rustfmt --edition 2024 --check
cargo clippy --release --locked --all-targets -- -D warnings
shellcheck .ci/run scripts/*.sh jobs/*.sbatch
"$python_tools/bin/ruff" check examples python scripts
"$python_tools/bin/ruff" format --check examples python scripts
MYPYPATH=python "$python_tools/bin/mypy" examples python/kinetic_hpc scripts
