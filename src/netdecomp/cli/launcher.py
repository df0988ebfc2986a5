"""What mpiexec tells a process through its environment. Reading it does not start MPI."""

import os
from contextlib import suppress

# What MPICH and Intel MPI, Open MPI, PMIx and MVAPICH tell a process that they start.
_RANK_VARIABLES = ("PMI_RANK", "OMPI_COMM_WORLD_RANK", "PMIX_RANK", "MV2_COMM_WORLD_RANK")
_SIZE_VARIABLES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "MV2_COMM_WORLD_SIZE")


def rank() -> int:
    """This process's rank, or 0 if no launcher started it."""
    return _from_environment(_RANK_VARIABLES, 0)


def size() -> int:
    """How many processes the launcher started, or 1 if there is none."""
    return _from_environment(_SIZE_VARIABLES, 1)


def _from_environment(names: tuple[str, ...], default: int) -> int:
    for name in names:
        with suppress(KeyError, ValueError):
            return int(os.environ[name])
    return default
