#!/bin/bash
# Times one case on several numbers of ranks and threads. See docs/performance.md.
set -euo pipefail
export LC_ALL=C

usage() {
    cat <<'END'
Usage: scripts/scaling.sh [OPTION]... CASE [--set table.key=VALUE]...

  --ranks "1 2 4"   numbers of ranks [default: 1, 2, 4, ... up to all the cores]
  --threads "1 2"   numbers of threads a rank [default: 1]
  --steps N         stop each run after N steps, or iterations of a steady case
  --repeats N       keep the fastest of N runs [default: 1]
  --cores N         skip layouts that need more [default: this machine's, or the Slurm job's]
  --output DIR      for scaling.csv, scaling.md, scaling.png, ranks.md and the logs [default: output/scaling]

ranks.md has what each rank spent outside MPI, which holds with more ranks than cores too.
Inside a Slurm job the ranks are started by srun, and otherwise by mpirun.
KINETIC_HPC names the program.
END
}

refuse() {
    echo "error: $1" >&2
    exit 2
}

# A number that lscpu gives for this node, or 0.
hardware() {
    lscpu | awk -F: -v name="$1" '{ sub(/^ +/, "") } $1 == name { value = $2 } END { print value + 0 }'
}

# Slurm counts hardware threads, but under --hint=nomultithread only one a core.
cores_of_job() {
    local siblings counted physical first=${SLURM_JOB_CPUS_PER_NODE%%[!0-9]*}
    siblings=$(hardware "Thread(s) per core")
    physical=$(($(hardware "Core(s) per socket") * $(hardware "Socket(s)")))
    counted=$siblings
    [[ ${SLURM_HINT:-${SBATCH_HINT:-}} != *nomultithread* ]] || counted=1
    counted=${SLURM_THREADS_PER_CORE:-$counted}
    # A whole node may be counted with all its threads despite the hint.
    if ((physical > 0 && first > physical * counted)); then
        counted=$siblings
    fi
    # Such as "128(x3),64".
    awk -v RS=, -F'[(x)]+' -v counted="$((counted > 0 ? counted : 1))" '
        { sum += ($1 > counted ? int($1 / counted) : 1) * ($2 + 0 ? $2 : 1) }
        END { print sum }' <<<"$SLURM_JOB_CPUS_PER_NODE"
}

# The cores that have a hardware thread on which this script may run.
cores_of_affinity() {
    local allowed
    # Such as "0-3,8".
    allowed=$(taskset -cp $$ | awk '{ print $NF }')
    lscpu -p=CPU,CORE,SOCKET | awk -F, -v allowed="$allowed" '
        BEGIN {
            for (count = split(allowed, ranges); count > 0; count--) {
                last = split(ranges[count], ends, "-")
                for (cpu = ends[1] + 0; cpu <= ends[last] + 0; cpu++) is_allowed[cpu] = 1
            }
        }
        $1 in is_allowed && !seen[$2, $3]++ { cores++ }
        END { print (cores ? cores : 1) }'
}

# Physical cores, since a second hardware thread adds little to vector code.
count_cores() {
    if [[ -n ${SLURM_JOB_ID:-} ]]; then cores_of_job; else cores_of_affinity; fi
}

launch() {
    local ranks=$1 threads=$2
    if [[ -n ${SLURM_JOB_ID:-} ]]; then
        # On as few nodes as hold it, as a job of this size would be.
        local nodes=$(((ranks * threads * SLURM_JOB_NUM_NODES + cores - 1) / cores))
        srun --mpi="${SLURM_MPI_TYPE:-pmix}" --kill-on-bad-exit \
            --nodes="$((nodes < ranks ? nodes : ranks))" \
            --ntasks="$ranks" --cpus-per-task="$threads" "${@:3}"
    elif ((threads > 1 || ranks > $(nproc))); then
        OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1 mpirun -n "$ranks" --bind-to none "${@:3}"
    else
        mpirun -n "$ranks" "${@:3}"
    fi
}

# The seconds of each phase and of the whole, from a run's log. A moment solve and an estimate count as transport.
seconds_in() {
    awk -v OFS=, '/^Time, / { timing = 1 } timing && $3 ~ /^s,?$/ { s[$1] = $2 } END {
        print s["collision"], s["transport"] + s["moments"] + s["estimate"], s["exchange"], s["reduction"], s["output"], s["total"]
    }' "$1"
}

program=${KINETIC_HPC:-kinetic-hpc}
rank_counts='' thread_counts=1 steps='' repeats=1 cores='' output=output/scaling
while [[ ${1:-} == -* ]]; do
    case $1 in
        --ranks) rank_counts=${2:-} ;;
        --threads) thread_counts=${2:-} ;;
        --steps) steps=${2:-} ;;
        --repeats) repeats=${2:-} ;;
        --cores) cores=${2:-} ;;
        --output) output=${2:-} ;;
        -h | --help) usage && exit ;;
        *) refuse "unknown option $1; see --help" ;;
    esac
    shift 2 || refuse "$1 needs a value"
done
(($# > 0)) || refuse "name a case file; see --help"
command -v "$program" >/dev/null || refuse "cannot find $program: put it on the PATH, or set KINETIC_HPC"
cores=${cores:-$(count_cores)}
read -ra counts <<<"$rank_counts $thread_counts $steps $repeats $cores"
for count in "${counts[@]}"; do
    [[ $count =~ ^[1-9][0-9]*$ ]] || refuse "$count is not a positive whole number"
done
if [[ -z $rank_counts ]]; then
    for ((ranks = 1; ranks < cores; ranks *= 2)); do rank_counts+="$ranks "; done
    rank_counts+=$cores
fi

if [[ -n $steps ]]; then
    plan=$("$program" check "$@")
    end=$(awk -v steps="$steps" '/^  step +dt = / { print (steps - 0.01) * $4 }' <<<"$plan")
    if [[ -n $end ]]; then
        set -- "$@" --set "time.end=$end" --set "output.every=$end"
    else
        set -- "$@" --set "steady.iterations=$steps"
    fi
fi

mkdir -p -- "$output"
output=$(realpath -- "$output")
# The runs write to the file system that is being measured, and leave nothing there.
scratch=$(mktemp -d "$output/run.XXXXXX")
trap 'rm -rf "$scratch"' EXIT

: >"$scratch/times"
for ((repeat = 1; repeat <= repeats; repeat++)); do
    for threads in $thread_counts; do
        for ranks in $rank_counts; do
            ((ranks * threads <= cores)) || continue
            log=$output/ranks_${ranks}_threads_$threads.log
            echo "$ranks rank(s) x $threads thread(s)" >&2
            if ! launch "$ranks" "$threads" "$program" "$@" --threads "$threads" \
                --output "$scratch/out" </dev/null >"$log" 2>&1 &&
                ! grep -q "^Gave up after $steps iteration" "$log"; then
                cat "$log" >&2
                exit 1
            fi
            echo "$ranks,$threads,$(seconds_in "$log")" >>"$scratch/times"
            ((threads > 1)) || cp "$scratch/out/summary.json" "$scratch/$(printf %09d "$ranks").json"
            rm -rf "$scratch/out"
        done
    done
done
[[ -s $scratch/times ]] || refuse "no layout fits in $cores core(s); raise --cores to oversubscribe"

sort -t, -k2,2n -k1,1n -k8,8g "$scratch/times" |
    awk -v csv="$output/scaling.csv" -f "$(dirname "$0")/scaling_table.awk" | tee "$output/scaling.md"
if compgen -G "$scratch/*.json" >/dev/null; then
    echo
    awk -f "$(dirname "$0")/scaling_ranks.awk" "$scratch"/*.json | tee "$output/ranks.md"
fi
"$program" chart "$output/scaling.csv" --x cores --log-x --group threads --from-zero \
    --y speedup --y efficiency --y collision_cost,transport_cost \
    --y exchange_cost,reduction_cost,output_cost \
    --y-label speed-up --y-label efficiency --y-label "core time / baseline" --y-label "core time / baseline" \
    --title "Strong scaling of $(basename -- "$1")" --output "$output/scaling.png"
