#!/bin/bash
# One run, with one rank a core.
#
#   sbatch jobs/run.sbatch CASE [OPTION]...
#
# The options go to kinetic-hpc. Those of sbatch override the lines below:
#
#   sbatch --ntasks=100 --time=10 jobs/run.sbatch cases/sod.toml --set collision.knudsen=1e-4
#
# KINETIC_HPC names the program, and LAUNCHER what starts its ranks.
#SBATCH --job-name=kinetic-hpc
#SBATCH --output=%x-%j.log
#SBATCH --ntasks=64
#SBATCH --time=01:00:00
# Two minutes before the limit, the run writes a checkpoint and stops with status 75.
#SBATCH --signal=USR1@120
set -euo pipefail

# Load the modules that the program was built with here.

# As srun --kill-on-bad-exit: without it, the other ranks may wait for a dead one until the limit.
export SLURM_KILL_BAD_EXIT=1
read -ra launcher <<<"${LAUNCHER:-srun --mpi=pmix}"
"${launcher[@]}" "${KINETIC_HPC:-kinetic-hpc}" "${1:?name a case file}" --threads 1 "${@:2}"
