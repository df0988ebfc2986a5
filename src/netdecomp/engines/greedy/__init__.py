"""Greedy MIS and colouring in the order of a decomposition."""

from .sweeps import solve

__all__ = ["solve"]
