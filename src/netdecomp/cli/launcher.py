"""What a launcher tells a process through its environment. Reading it does not start MPI."""

import os
from contextlib import suppress

# Those of MPICH and Intel MPI, Open MPI, PMIx, MVAPICH and srun. An mpiexec inside a Slurm job
# inherits Slurm's variable, so that comes last.
_RANK_VARIABLES = (
    "PMI_RANK",
    "OMPI_COMM_WORLD_RANK",
    "PMIX_RANK",
    "MV2_COMM_WORLD_RANK",
    "SLURM_PROCID",
)


def rank() -> int:
    """This process's rank, or 0 if no launcher started it."""
    for name in _RANK_VARIABLES:
        with suppress(KeyError, ValueError):
            return int(os.environ[name])
    return 0
