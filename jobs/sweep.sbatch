#!/bin/bash
# A sweep as a job array, in which each task takes one part of the points. The last to end leaves the whole table.
#
#   sbatch jobs/sweep.sbatch CASE FOLDER --over boundary.inlet.pressure=log:0.01:100:40
#   sbatch --array=1-20 jobs/sweep.sbatch CASE FOLDER --over ... [OPTION]...
#
# Submitting it again continues the points that were stopped, and leaves the finished ones alone. To submit only
# some tasks again, say how many parts there are: PARTS=20 sbatch --array=3,7 ...
# KINETIC_HPC names the program, and LAUNCHER what starts its ranks.
#SBATCH --job-name=sweep
#SBATCH --output=%x-%A_%a.log
#SBATCH --array=1-8
#SBATCH --ntasks=16
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@120
set -euo pipefail

# Load the modules that the program was built with here.

# An array may count from 0 or from 1.
parts=${PARTS:-$SLURM_ARRAY_TASK_COUNT}
part=$((SLURM_ARRAY_TASK_ID == 0 ? parts : SLURM_ARRAY_TASK_ID))

# As srun --kill-on-bad-exit: without it, the other ranks may wait for a dead one until the limit.
export SLURM_KILL_BAD_EXIT=1
read -ra launcher <<<"${LAUNCHER:-srun --mpi=pmix}"
"${launcher[@]}" "${KINETIC_HPC:-kinetic-hpc}" sweep "${1:?name a case file}" --threads 1 \
    --output "${2:?name a folder}" --part "$part/$parts" "${@:3}"
