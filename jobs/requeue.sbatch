#!/bin/bash
# A run that is longer than the queue's time limit. Before each limit it writes a checkpoint and
# puts itself back in the queue, until it has finished. A failure is not requeued.
#
#   sbatch jobs/requeue.sbatch CASE [OPTION]...
#
# To checkpoint and requeue now: scancel --batch --signal=USR1 JOB. To end it: scancel JOB.
# KINETIC_HPC names the program, and LAUNCHER what starts its ranks: srun, mpiexec or mpirun.
#SBATCH --job-name=kinetic-hpc
#SBATCH --output=%x-%j.log
#SBATCH --open-mode=append
#SBATCH --ntasks=64
#SBATCH --time=12:00:00
#SBATCH --requeue
# The notice must be longer than three steps and a checkpoint.
#SBATCH --signal=B:USR1@300
set -euo pipefail

# Load the modules that the program was built with here.

# scancel sends SIGTERM, which also gives a checkpoint and status 75, but must not requeue.
cancelled=false
trap 'cancelled=true' TERM
trap 'kill -USR1 "${run:-}" || true' USR1

export SRUN_CPUS_PER_TASK=${SLURM_CPUS_PER_TASK:-1}
# As srun --kill-on-bad-exit: without it, the other ranks may wait for a dead one until the limit.
export SLURM_KILL_BAD_EXIT=1
read -ra launcher <<<"${LAUNCHER:-srun --mpi=pmix}"
# Intel's mpirun is a script, which the signal would kill. The mpiexec beside it passes signals on.
found=$(command -v "${launcher[0]}" || true)
if [[ $found == */mpirun && $(head -c 2 "$found") == '#!' && -x ${found%/*}/mpiexec ]]; then
    launcher[0]=${found%/*}/mpiexec
fi
"${launcher[@]}" "${KINETIC_HPC:-kinetic-hpc}" "${1:?name a case file}" --restart \
    --threads "$SRUN_CPUS_PER_TASK" "${@:2}" &
run=$!

# A signal cuts `wait` short, so it is repeated until the run has gone.
while kill -0 "$run" 2>/dev/null; do
    wait "$run" || true
done
status=0
wait "$run" || status=$?

if ((status == 75)) && ! $cancelled; then
    echo "Requeueing job $SLURM_JOB_ID."
    exec scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
