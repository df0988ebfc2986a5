"""Node programs for the LOCAL model, in which a message may have any length.

`power` carves the power graph G^k. `strong` and `rules` build on it: each cluster gathers its
surroundings at its root, which computes for all its members.
"""

from . import power, rules, strong

__all__ = ["power", "rules", "strong"]
