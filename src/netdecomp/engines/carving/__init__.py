"""The array engine: the paper's ball carving in compiled kernels, on threads.

Read rule.py first, then stages.py for one step and ball_carving.py for the loops around it.

Time follows the number of proposals, about four for each node of a grid. A third of it goes to
reading the neighbours' words, which waits for memory once a step's nodes lie far apart. The rest
is spread over counting, moving, listing and ranking. Measured, and not worth pursuing:

- Vector gathers of the words take longer than the plain loop.
- Counting proposals without atomic additions saves at most 5%.
- Chunks of 2^13 to 2^15 nodes take the same time.
- A graph that fits in the cache is only about a quarter quicker for each node. So running several
  steps on one tile, or renumbering the nodes for locality, has little to gain.
"""

from .engine import carve, decompose

__all__ = ["carve", "decompose"]
