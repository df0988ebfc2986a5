"""Connected clusters under a size cap with a small cut, by a multilevel scheme."""

from .engine import find_blocks

__all__ = ["find_blocks"]
