#!/usr/bin/env bash
# Times this checkout in turn with an earlier commit and with the FFTW yardstick, and rewrites the
# table of docs/performance.md. `scripts/benchmark.sh --help` says more.
set -euo pipefail
export LC_ALL=C

scripts=$(dirname "${BASH_SOURCE[0]}")
# shellcheck source=/dev/null
source "$scripts/mpi_environment.sh"
exec python3 "$scripts/benchmark.py" "$@"
