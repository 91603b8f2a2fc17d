#!/bin/bash
# Prints, as Markdown, how the memory and processor time of each scheme grow with ten times the
# cells, and fails if a rank holds more than 8 copies of its share of f and 100 MB. Other load on
# the machine hardly changes either. KINETIC_HPC names the program.
set -euo pipefail
# shellcheck source=/dev/null
source "$(dirname "$0")/mpi_environment.sh"
export LC_ALL=C TIMEFORMAT=%U

program=${KINETIC_HPC:-kinetic-hpc}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
points=32 fewest=1000 steps=20
cat >"$work/case.toml" <<END
velocity = { dims = 2, points = $points, max = 6, storage = "whole" }
collision = { model = "bgk", knudsen = 1 }
initial = { density = "1 + 0.2*sin(2*pi*x)", temperature = 1 }
time = { dt = 1e-4, end = "$steps * 1e-4" }
END

# Prints the peak and the estimated megabytes of one of two ranks, and the user seconds of one rank.
measure() {
    local method=$1 order=$2 dims=$3 factor=$4 mesh
    if ((dims == 1)); then
        mesh=(--set "domain.x=[0, $((10 * factor))]" --set "domain.cells=$((fewest * factor))")
    else
        mesh=(--set "domain.x=[0, $factor]" --set "domain.y=[0, 1]" --set "domain.cells=[$((fewest * factor / 25)), 25]")
    fi
    local run=("$program" "$work/case.toml" --output "$work/out" --threads 1 "${mesh[@]}"
        --set "scheme.method=$method" --set "scheme.time_order=$order")
    mpirun -n 2 "${run[@]}" --set time.end=2e-4 </dev/null |
        awk '/^  memory / { estimate = $3 } /^Peak memory/ { printf "%s %s ", $6, estimate }'
    rm -rf "$work/out"
    { time "${run[@]}" --quiet; } 2>&1
    rm -rf "$work/out"
}

echo "| Scheme | Mesh | Peak (MB) | Estimate (MB) | Copies of f | Time, tenfold cells |"
echo "|---|---|--:|--:|--:|--:|"
while read -r method order dims; do
    small=$(measure "$method" "$order" "$dims" 1)
    large=$(measure "$method" "$order" "$dims" 10)
    awk -v name="$method, order $order" -v dims="$dims" -v share="$((8 * points * points * fewest / 2))" '{
        share /= 1e6
        printf "| %s | %dD | %.0f, %.0f | %.0f, %.0f | %.1f | %.1f times |\n",
            name ~ /^direct/ ? "direct" : name, dims, $1, $4, $2, $5, ($4 - $1) / (9 * share), $6 / $3
        exit $1 > 8 * share + 100 || $4 > 80 * share + 100
    }' <<<"$small $large"
done <<END
micro-macro 1 1
micro-macro 2 1
penalized 1 1
penalized 2 1
direct 1 1
micro-macro 1 2
micro-macro 2 2
penalized 1 2
penalized 2 2
direct 1 2
END
