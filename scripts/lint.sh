#!/usr/bin/env bash
# Checks the format and style of all Rust, shell and Python code, and installs what that needs.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# shellcheck source=/dev/null
source scripts/setup.sh
install_packages shellcheck python3-venv
tools=${CARGO_TARGET_DIR:-target}/python
if [[ ! -x $tools/bin/mypy ]]; then
    python3 -m venv "$tools"
    "$tools/bin/pip" install --quiet ruff mypy numpy
fi

# Not `cargo fmt`, which misses the modules that a macro declares.
find build.rs src tests docs -name '*.rs' -print0 | xargs -0 rustfmt --edition 2024 --check
cargo clippy --release --locked --all-targets -- -D warnings
shellcheck .ci/run scripts/*.sh jobs/*.sbatch
"$tools/bin/ruff" check scripts
"$tools/bin/ruff" format --check scripts
"$tools/bin/mypy" scripts
