"""The MPI engine: ``"ggr"``, greedy MIS and greedy colouring for graphs larger than one machine.

Every function is collective: all ranks of the communicator call it together. An error on one
rank is raised on all. MPI itself starts only when mpi4py's ``MPI`` is first imported.
"""

from ..engines.mpi.process_group import RankError
from .api import coloring, decompose, maximal_independent_set
from .loading import load
from .reading import distribute, read_graph
from .shards import ColoringShard, DecompositionShard, GraphShard, IndependentSetShard
from .verification import verify

__all__ = [
    "ColoringShard",
    "DecompositionShard",
    "GraphShard",
    "IndependentSetShard",
    "RankError",
    "coloring",
    "decompose",
    "distribute",
    "load",
    "maximal_independent_set",
    "read_graph",
    "verify",
]
