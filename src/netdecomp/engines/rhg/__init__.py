"""Connected clusters by the carving of Rozhoň, Haeupler and Grunau, in compiled kernels."""

from .engine import carve, decompose

__all__ = ["carve", "decompose"]
