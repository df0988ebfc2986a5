"""The array engine's stages over the ranks of an MPI communicator."""

from .replicated import decompose, solve

__all__ = ["decompose", "solve"]
