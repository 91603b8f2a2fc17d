#!/bin/bash
# Starts a real one-node Slurm, and runs every script of jobs/ under it.
#
#   sudo KINETIC_HPC=$PWD/target/release/kinetic-hpc scripts/slurm_test.sh
#
# It needs root and the packages slurm-wlm, munge and iproute2. The daemons have namespaces of
# their own: they see no network but a loopback, and they end when this script does.
# For a build with MPICH, set SLURM_MPI_TYPE=pmi2 and put its mpirun first on the PATH.
set -euo pipefail

if [[ ${1:-} != --inside ]]; then
    exec unshare --net --uts --pid --mount-proc --fork --kill-child "$0" --inside
fi

repository=$(realpath "$(dirname "$0")/..")
KINETIC_HPC=$(realpath "${KINETIC_HPC:-$repository/target/release/kinetic-hpc}")
# shellcheck source=/dev/null
source "$repository/scripts/mpi_environment.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
chmod 755 "$work"
cd "$work"
export KINETIC_HPC SCALING=$repository/scripts/scaling.sh SLURM_CONF=$work/slurm.conf TMPDIR=$work
export OMPI_MCA_mpi_yield_when_idle=1 MPIR_CVAR_ENABLE_HEAVY_YIELD=1
export LAUNCHER="srun --mpi=${SLURM_MPI_TYPE:-pmix}"
export OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_oob_tcp_if_include=lo PATH=$PATH:/usr/sbin

fail() {
    tail -n 8 ./*.log >&2
    echo "FAILED: $1" >&2
    exit 1
}

wait_until() {
    local deadline=$((SECONDS + 240))
    until "$@" >/dev/null 2>&1; do
        ((SECONDS < deadline)) || fail "timed out waiting for: $*"
        sleep 0.2
    done
}

start_slurm() {
    hostname localhost
    ip link set lo up
    # The resolver offers IPv4 only where there is an address besides 127.0.0.1.
    ip address add 127.0.0.2/8 dev lo
    mkdir state spool
    (umask 077 && head -c 128 /dev/urandom >munge.key)
    # The node claims four cores, whatever it has.
    cat >slurm.conf <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 Sockets=1 CoresPerSocket=4 ThreadsPerCore=1
PartitionName=all Nodes=localhost Default=YES State=UP
END
    munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
        --pid-file="$work/munged.pid" --seed-file="$work/munge.seed" >munged.log 2>&1 &
    wait_until test -S munge.socket
    slurmctld -D >slurmctld.log 2>&1 &
    slurmd -D -N localhost >slurmd.log 2>&1 &
    wait_until node_is_idle
}

node_is_idle() { [[ $(sinfo --noheader --format=%T) == idle ]]; }
has_left_queue() { [[ -z $(squeue --noheader --jobs="$1") ]]; }
is_requeued() { [[ $(squeue --noheader --jobs="$1" --Format=State,RestartCnt) =~ ^PENDING\ +$2 ]]; }
has_progressed() { [[ -f $1/history.csv ]] && (($(wc -l <"$1/history.csv") > $2)); }

submit() { sbatch --parsable --nodes=1 "$@"; }

assert_ends() {
    wait_until has_left_queue "$1"
    local states
    states=$(squeue --noheader --states=all --jobs="$1" --format=%T | sort -u)
    [[ $states == "$2" ]] || fail "job $1 ended as $states, not $2"
}

assert_same() {
    local file
    for file in "$1"/history.csv "$1"/checkpoint.h5 "$1"/snapshot_*.h5; do
        cmp "$file" "$2/${file##*/}" || fail "$2 differs from $1"
    done
}

# Names that a careless script would split or run.
# shellcheck disable=SC2016
readonly input='a "case" $(touch injected); *.toml' folder='out put `touch injected`'
cat >"$input" <<'END'
title = "$(touch injected) <&> 'quoted'"
domain = { x = [0, 1], cells = 24 }
velocity = { dims = 2, points = 16, max = 6 }
collision = { model = "bgk", knudsen = 0.1 }
initial = { density = "1 + 0.2*sin(2*pi*x)", temperature = 1 }
scheme = { time_order = 2 }
time = { end = 0.2 }
output = { every = 0.1, distribution = true }
END
solve() { "$KINETIC_HPC" "$input" --quiet --threads 1 "$@"; }
jobs=$repository/jobs

test_plain_and_hybrid() {
    solve --output unbroken
    assert_ends "$(submit --ntasks=3 "$jobs/run.sbatch" "$input" --output "$folder/plain")" COMPLETED
    assert_same unbroken "$folder/plain"
    local job
    job=$(submit --ntasks-per-node=2 --cpus-per-task=2 "$jobs/hybrid.sbatch" "$input" --output "$folder/hybrid")
    assert_ends "$job" COMPLETED
    grep -q '2 ranks, 2 threads each' "kinetic-hpc-$job.log" || fail "the hybrid job has another layout"
    assert_same unbroken "$folder/hybrid"
}

test_sweep() {
    local knudsen
    assert_ends "$(submit --ntasks=2 "$jobs/knudsen_sweep.sbatch" "$input" "$folder")" COMPLETED
    for knudsen in 1 1e-1 1e-2 1e-4 1e-8; do
        solve --output "unbroken_$knudsen" --set "collision.knudsen=$knudsen"
        assert_same "unbroken_$knudsen" "$folder/knudsen_$knudsen"
    done
}

test_scaling() {
    local job
    job=$(submit "$jobs/strong_scaling.sbatch" --cores 4 --threads "1 2" --steps 10 "$input")
    assert_ends "$job" COMPLETED
    [[ $(cut -d, -f1,2 "output/scaling_$job/scaling.csv" | xargs) == "ranks,threads 1,1 2,1 4,1 1,2 2,2" ]] ||
        fail "the scaling study has other layouts"
    [[ -s output/scaling_$job/scaling.png ]] || fail "the scaling study has no plot"
}

# The run has no end in sight until it has been requeued twice: by Slurm's own notice of the time
# limit, and by hand. Its case file then gets an end just past where it stands.
test_requeue() {
    local launcher=$1 out=$folder/requeue_${1%% *} job rows time
    sed 's/end = 0.2/end = 1e6/; s/every = 0.1, //' "$input" >long.toml
    job=$(LAUNCHER=$launcher submit --ntasks=2 "$jobs/requeue.sbatch" long.toml --output "$out")
    wait_until has_progressed "$out" 2
    scontrol update JobId="$job" TimeLimit=5
    wait_until is_requeued "$job" 1

    rows=$(wc -l <"$out/history.csv")
    # A requeued job otherwise waits for minutes. Slurm refuses a start in the second of its end.
    scontrol update JobId="$job" TimeLimit=60 NumTasks=3 NumCPUs=3 StartTime=now+3
    wait_until has_progressed "$out" "$rows"
    scancel --batch --signal=USR1 "$job"
    wait_until is_requeued "$job" 2

    time=$(tail -n 1 "$out/history.csv" | cut -d, -f2)
    sed -i "s/end = 1e6/end = \"$time + 0.5\"/" long.toml
    scontrol update JobId="$job" StartTime=now+3
    assert_ends "$job" COMPLETED
    (($(grep -c '^restarting from' "kinetic-hpc-$job.log") == 2)) || fail "job $job did not restart twice"
    rm -rf unbroken_long
    "$KINETIC_HPC" long.toml --quiet --threads 1 --output unbroken_long
    # The first snapshot records the case with its first end.
    rm unbroken_long/snapshot_0000.h5
    assert_same unbroken_long "$out"
}

test_no_requeue() {
    local job
    job=$(submit --ntasks=2 "$jobs/requeue.sbatch" "$input" --output cancelled --set time.end=1e6 --set output.every=1e6)
    wait_until has_progressed cancelled 2
    scancel "$job"
    assert_ends "$job" CANCELLED
    [[ -f cancelled/checkpoint.h5 ]] || fail "the cancelled job left no checkpoint"
    assert_ends "$(submit --ntasks=2 "$jobs/requeue.sbatch" "$input" --set time.dt=1)" FAILED
}

test_dead_rank() {
    local job
    # shellcheck disable=SC2016
    printf '#!/bin/sh\necho $$ >"pid.$SLURM_PROCID"\nexec %q "$@"\n' "$KINETIC_HPC" >signing_in
    chmod +x signing_in
    job=$(KINETIC_HPC=$work/signing_in submit --ntasks=2 "$jobs/run.sbatch" "$input" --output bereft \
        --set time.end=1e6 --set output.every=1e6)
    wait_until has_progressed bereft 2
    kill -KILL "$(<pid.1)"
    assert_ends "$job" FAILED
}

check() {
    "${@:2}"
    [[ ! -e injected ]] || fail "a name was run as a command"
    echo "ok: $1"
}

start_slurm
check "plain and hybrid runs equal a run without Slurm" test_plain_and_hybrid
check "each run of the Knudsen sweep equals a run without Slurm" test_sweep
check "the scaling study writes its table and plot" test_scaling
check "signalled and requeued twice under srun, a run equals the unbroken one" test_requeue "$LAUNCHER"
check "the same under mpirun" test_requeue mpirun
check "neither a cancelled nor a failed job is requeued" test_no_requeue
check "the death of a rank ends its job" test_dead_rank
