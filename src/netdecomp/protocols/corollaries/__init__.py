"""MIS and (Δ+1)-colouring as node programs: Corollaries 1.2, 1.3, 1.5 and 1.6 of the paper.

`derandomized` holds the first two and `shattering` the others. The package is private: use
`netdecomp.maximal_independent_set` and `netdecomp.coloring`.
"""

from . import derandomized, shattering

__all__ = ["derandomized", "shattering"]
