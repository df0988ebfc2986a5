"""The algorithms that the paper compares with, in the array engine.

At power 1 a colour is carved from the subgraph of the remaining nodes. At a higher power all
lengths are multiplied by it, and distances are those of the whole graph.
"""

from .balls import sequential
from .randomized import elkin_neiman, linial_saks

__all__ = ["elkin_neiman", "linial_saks", "sequential"]
