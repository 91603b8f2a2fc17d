#!/usr/bin/env bash
# Times kinetic-hpc in turn with the FFTW yardstick, and rewrites the tables of docs/performance.md.
#
#   scripts/benchmark.sh
#
# Needs a C compiler, FFTW (libfftw3-dev) and two idle cores. Environment:
#   KINETIC_HPC   the program to time (default: build it)
#   ROUNDS        how many times everything is measured (default 3)
#   PAGE          the page to rewrite (default docs/performance.md)
set -euo pipefail
export LC_ALL=C

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
rounds=${ROUNDS:-3}
page=${PAGE:-$root/docs/performance.md}
begin='<!-- scripts/benchmark.sh writes from here -->'
end='<!-- to here -->'

fail() {
    echo "error: $1" >&2
    exit 1
}

[[ $rounds =~ ^[1-9][0-9]*$ ]] || fail "ROUNDS must be a positive whole number"
for marker in "$begin" "$end"; do
    grep -qxF "$marker" "$page" || fail "$page lacks the line $marker"
done
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"${CC:-cc}" -O3 -march=native "$root/scripts/fftw_baseline.c" -lfftw3 -o "$work/yardstick" ||
    fail "cannot compile the yardstick; on Debian or Ubuntu, install libfftw3-dev"
program=${KINETIC_HPC:-}
if [[ -z $program ]]; then
    cargo build --release --locked --manifest-path "$root/Cargo.toml"
    program=${CARGO_TARGET_DIR:-$root/target}/release/kinetic-hpc
fi
# shellcheck source=/dev/null
source "$root/scripts/mpi_environment.sh"
unset KINETIC_HPC_SIMD

case $("$program" bench peak --milliseconds 1) in
*avx512*) paths=(avx512 avx2) ;;
*avx2*) paths=(avx2) ;;
*) paths=(portable) ;;
esac

# Each measurement becomes a line "round name value" for scripts/benchmark.awk.
record() {
    echo "$round $1 $2" >>"$work/records"
}

# bench PATH MILLISECONDS ROW...
bench() {
    KINETIC_HPC_SIMD=$1 "$program" bench --milliseconds "$2" "${@:3}" |
        awk -v round="$round" -v path="$1" 'NR > 2 {
            print round, path "/" $1, $2
            if ($3 != "-") print round, path "/" $1 "/gflops", $3
            if ($4 != "-") print round, path "/" $1 "/gbytes", $4
            if ($NF == "angles") print round, $1 "/angles", $(NF - 1)
        }' >>"$work/records"
}

# operator SHAPE DIMS POINTS: Q(f) gets seven rounds of 0.15 s, as the yardstick does.
operator() {
    local path pairs time
    for path in "${paths[@]}"; do
        bench "$path" 1050 "q-$1"
        if [[ $path == "${paths[0]}" ]]; then
            pairs=$(awk -v name="q-$1/angles" -v dims="$2" \
                '$2 == name { print dims == 2 ? $3 / 2 : $3; exit }' "$work/records")
            time=$("$work/yardstick" "$2" "$3" "$pairs")
            record "yardstick/$1" "$time"
            bench "$path" 1050 "dq-$1"
        fi
    done
}

# solve NAME STEPS THREADS [LAUNCHER...]: the mixed regime on 400 cells, with history and snapshots.
solve() {
    local start=$EPOCHREALTIME
    "${@:4}" "$program" "$root/cases/mixed_eps.toml" --output "$work/output" --threads "$3" \
        --set domain.cells=400 --set time.dt=1.25e-4 --set "time.end=$2*1.25e-4" \
        >"$work/log" 2>&1 </dev/null || fail "the run failed: $(cat "$work/log")"
    record "$1/wall" "$(awk -v from="$start" -v to="$EPOCHREALTIME" 'BEGIN { print to - from }')"
    record "$1/loop" "$(awk '$1 == "total" { print $2 }' "$work/log")"
    rm -r "$work/output"
}

for ((round = 1; round <= rounds; round++)); do
    echo "Round $round of $rounds" >&2
    operator 64x64 2 64
    operator 16x16x16 3 16
    operator 32x32x32 3 32
    operator 32x32 2 32
    solve run 2000 1
    for path in "${paths[@]}"; do
        bench "$path" 350 peak step-mm-boltzmann step-mm-landau
    done
    bench "${paths[0]}" 350 step-2d-bgk step-2d-shakhov copy
    solve threads 400 2
    solve alone 400 1
    solve ranks 400 1 mpirun -n 2
done

processor=$(awk -F': ' '
    /^model name/ { name = $2 } /^cpu family/ { family = $2 }
    END { if (name != "") print name " (family " family ")" }' /proc/cpuinfo)
{
    echo "${processor:-$(uname -m)}, $(nproc) cores, $("$program" --version). Medians of $rounds rounds."
    awk -v rounds="$rounds" -v path_list="${paths[*]}" -f "$root/scripts/benchmark.awk" "$work/records"
} >"$work/tables"
awk -v begin="$begin" -v end="$end" -v tables="$work/tables" '
    $0 == end { inside = 0 }
    !inside
    $0 == begin { inside = 1; print ""; while ((getline line < tables) > 0) print line; print "" }
' "$page" >"$work/page"
cat "$work/page" >"$page"
cat "$work/tables"
