#!/bin/bash
# One case at several Knudsen numbers, as a job array. Each goes to FOLDER/knudsen_<number>.
#
#   sbatch jobs/knudsen_sweep.sbatch CASE FOLDER [OPTION]...
#   KNUDSEN="0.5 0.05" sbatch --array=0-1 jobs/knudsen_sweep.sbatch CASE FOLDER
#   kinetic-hpc plot FOLDER/knudsen_*
#
# Submitting it again continues the runs that were stopped, and leaves the finished ones alone.
# KINETIC_HPC names the program, and LAUNCHER what starts its ranks.
#SBATCH --job-name=knudsen-sweep
#SBATCH --output=%x-%A_%a.log
#SBATCH --array=0-4
#SBATCH --ntasks=16
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@120
set -euo pipefail

# Load the modules that the program was built with here.

read -ra numbers <<<"${KNUDSEN:-1 1e-1 1e-2 1e-4 1e-8}"
knudsen=${numbers[SLURM_ARRAY_TASK_ID]:?the array has more tasks than there are Knudsen numbers}

# As srun --kill-on-bad-exit: without it, the other ranks may wait for a dead one until the limit.
export SLURM_KILL_BAD_EXIT=1
read -ra launcher <<<"${LAUNCHER:-srun --mpi=pmix}"
"${launcher[@]}" "${KINETIC_HPC:-kinetic-hpc}" "${1:?name a case file}" --restart --threads 1 \
    --output "${2:?name a folder}/knudsen_$knudsen" --set "collision.knudsen=$knudsen" "${@:3}"
