"""The engine of `zones`: few centres such that every node is within a radius of one.

`sweep` and `votes` each make a first set of centres, and `swaps` makes it smaller. All of them
work through the one search in `search`, and count their work in nodes and arcs, never in time.
"""

from .centers import choose_centers
from .nearest import Nearest, nearest
from .search import Search

__all__ = ["Nearest", "Search", "choose_centers", "nearest"]
