#!/usr/bin/env bash
# Other scripts source this one. It lets any user start more ranks than there are cores, which
# Open MPI refuses unless told. These are variables, since other launchers reject its flags.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
