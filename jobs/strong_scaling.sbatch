#!/bin/bash
# A strong-scaling study inside one allocation: the same case on 1, 2, 4, ... of its cores.
# Submit it from the checkout, or set SCALING to the path of scripts/scaling.sh.
#
#   sbatch jobs/strong_scaling.sbatch
#   sbatch --nodes=8 jobs/strong_scaling.sbatch --ranks "64 128 256" --threads "1 4" CASE --set time.end=0.01
#
# Arguments go to scripts/scaling.sh. With none it times the first iterations of the production cavity, a steady case.
# KINETIC_HPC names the program.
#SBATCH --job-name=strong-scaling
#SBATCH --output=%x-%j.log
#SBATCH --nodes=2
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --hint=nomultithread
#SBATCH --time=02:00:00
set -euo pipefail

# Load the modules that the program was built with here.

if (($# == 0)); then
    set -- --steps 5 cases/cavity_production.toml
fi
"${SCALING:-scripts/scaling.sh}" --output "output/scaling_$SLURM_JOB_ID" "$@"
