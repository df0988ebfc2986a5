"""The carving rule on a power graph, which is never built."""

from .engine import decompose

__all__ = ["decompose"]
