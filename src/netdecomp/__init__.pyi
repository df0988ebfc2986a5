# The public names. Type checkers read this list, and so does __init__.py.

from . import congest as congest
from . import generators as generators
from . import mpi as mpi
from . import protocols as protocols
from .applications.blocking import blocks as blocks
from .applications.covers import neighborhood_cover as neighborhood_cover
from .applications.derandomization import derandomize as derandomize
from .applications.local_rules import slocal as slocal
from .applications.program_outputs import verify_outputs as verify_outputs
from .applications.solvers import coloring as coloring
from .applications.solvers import maximal_independent_set as maximal_independent_set
from .applications.spanners import spanner as spanner
from .applications.zones import zones as zones
from .decomposition import carve as carve
from .decomposition import decompose as decompose
from .errors import FileError as FileError
from .errors import InputError as InputError
from .errors import MissingExtraError as MissingExtraError
from .errors import NetdecompError as NetdecompError
from .graph import Graph as Graph
from .graph.ball import Ball as Ball
from .graph.convert import as_graph as as_graph
from .io import load as load
from .io import read_graph as read_graph
from .protocols.balancing import balanced_coloring as balanced_coloring
from .result import Blocks as Blocks
from .result import Carving as Carving
from .result import Coloring as Coloring
from .result import Cover as Cover
from .result import Decomposition as Decomposition
from .result import IndependentSet as IndependentSet
from .result import LocalRun as LocalRun
from .result import Spanner as Spanner
from .result import Trees as Trees
from .result import Zones as Zones
from .verification import Report as Report
from .verification import Violation as Violation
from .verification import verify as verify
from .viz import plot as plot
from .viz import replay as replay

__version__: str
