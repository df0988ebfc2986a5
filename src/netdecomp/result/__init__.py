"""What the algorithms return: a module for each kind of result."""

from .base import Result, check_array
from .blocks import Blocks
from .carving import Carving
from .clustering import Clustering
from .coloring import Coloring
from .cover import Cover
from .decomposition import Decomposition
from .groups import Groups
from .independent_set import IndependentSet
from .local_run import LocalRun
from .spanner import Spanner
from .trees import Trees
from .zones import Zones

__all__ = [
    "Blocks",
    "Carving",
    "Clustering",
    "Coloring",
    "Cover",
    "Decomposition",
    "IndependentSet",
    "LocalRun",
    "Result",
    "Spanner",
    "Trees",
    "Zones",
    "check_array",
]

_Groups = Groups  # its name in results that version 0.1.0 pickled
