#!/bin/bash
# Measures this machine, and rewrites the measured and the modelled table of docs/performance.md.
# It takes about a minute, and needs two idle cores. KINETIC_HPC names the program.
set -euo pipefail
export LC_ALL=C
# shellcheck source=/dev/null
source "$(dirname "$0")/mpi_environment.sh"

KINETIC_HPC=$(realpath "${KINETIC_HPC:-$(dirname "$0")/../target/release/kinetic-hpc}")
export KINETIC_HPC
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
page=docs/performance.md
# The model is of a step in time.
production=(cases/cavity_production.toml --set 'time={end=7, cfl=0.6}'
    --set "scheme={method='penalized', time_order=1, reconstruction='minmod'}")

# Puts a file between the page's markers of that name.
insert() {
    awk -v start="<!-- $1: scripts/scaling_page.sh writes from here -->" -v source="$work/$1" '
        $0 == "<!-- to here -->" { skipping = 0 }
        !skipping { print }
        $0 == start { skipping = 1; while ((getline line <source) > 0) print line }
    ' "$page" >"$work/page"
    cp "$work/page" "$page"
}

scripts/scaling.sh --ranks "1 2" --threads "1 2" --cores 2 --steps 800 --repeats 3 --output "$work/sweep" \
    cases/mixed_eps.toml --set domain.cells=400 --set time.dt=1.25e-4 >/dev/null
{
    cat "$work/sweep/scaling.md"
    echo
    echo "Measured on $(nproc) cores of: $(lscpu | sed -n 's/^Model name: *//p')."
} >"$work/measured"

# Only its sizes are wanted, and collisions would make the check slow. Boltzmann's cannot reduce an axis.
"$KINETIC_HPC" check "${production[@]}" --set collision.model=none --set velocity.storage=half >"$work/plan" 2>"$work/errors" ||
    { cat "$work/errors" >&2 && exit 1; }
mpirun -n 2 "$KINETIC_HPC" "${production[@]}" --set 'domain.cells=[16, 16]' --threads 1 --wall-time 00:00:12 \
    --output "$work/sample" </dev/null >"$work/sample.log" 2>"$work/errors" || (($? == 75)) ||
    { cat "$work/errors" >&2 && exit 1; }
awk -f scripts/scaling_model.awk "$work/plan" "$work/sample.log" >"$work/model"

insert measured
insert model
cat "$work/measured" "$work/model"
