"""The array engine: the paper's ball carving in compiled kernels, on threads."""

from .engine import carve, decompose

__all__ = ["carve", "decompose"]
