from .reading import read_graph as read_graph
from .results import load as load
