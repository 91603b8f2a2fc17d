#!/bin/bash
# One run, with several threads a rank. This needs fewer ghost cells and fewer copies of the
# collision tables than one rank a core.
#
#   sbatch jobs/hybrid.sbatch CASE [OPTION]...
#   sbatch --nodes=4 --ntasks-per-node=8 --cpus-per-task=16 jobs/hybrid.sbatch CASE
#
# Ranks a node times cores a rank should fill a node, with no rank larger than a memory (NUMA)
# domain. KINETIC_HPC names the program, and LAUNCHER what starts its ranks.
#SBATCH --job-name=kinetic-hpc
#SBATCH --output=%x-%j.log
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=8
#SBATCH --cpus-per-task=8
#SBATCH --hint=nomultithread
#SBATCH --time=01:00:00
# Two minutes before the limit, the run writes a checkpoint and stops with status 75.
#SBATCH --signal=USR1@120
set -euo pipefail

# Load the modules that the program was built with here.

# Some releases of srun do not inherit --cpus-per-task from the job.
export SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK
# As srun --kill-on-bad-exit: without it, the other ranks may wait for a dead one until the limit.
export SLURM_KILL_BAD_EXIT=1
read -ra launcher <<<"${LAUNCHER:-srun --mpi=pmix}"
"${launcher[@]}" "${KINETIC_HPC:-kinetic-hpc}" "${1:?name a case file}" \
    --threads "$SLURM_CPUS_PER_TASK" "${@:2}"
