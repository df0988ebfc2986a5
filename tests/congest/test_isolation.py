"""The corollaries and baselines use nothing but a node's own knowledge and its mail.

test_carving.py shows the same for the carvings.
"""

import random
from functools import partial

import networkx as nx
import pytest
from node_replay import assert_nodes_act_alone

import netdecomp as nd

GRAPH = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 7))
IDS = random.Random(0).sample(range(64), len(GRAPH))
SURVIVORS = {"seed": 3, "constants": {"iterations": 1, "restart_iterations": 0}}
RUNS = {
    "deterministic mis": (nd.maximal_independent_set, "derandomized", {}),
    "deterministic colouring": (nd.coloring, "derandomized", {}),
    "randomised mis": (nd.maximal_independent_set, "shattering", SURVIVORS),
    "randomised colouring": (nd.coloring, "shattering", SURVIVORS),
    "linial-saks": (nd.decompose, "linial-saks", {"engine": "congest"}),
    "elkin-neiman": (nd.decompose, "elkin-neiman", {"engine": "congest"}),
}


@pytest.mark.parametrize("name", RUNS)
def test_a_node_acts_on_its_inbox_alone_and_every_bit_is_counted(name, monkeypatch):
    solve, method, options = RUNS[name]
    call = partial(solve, GRAPH, method, ids=IDS, bandwidth=24, **options)
    stats = assert_nodes_act_alone(call, GRAPH, IDS, monkeypatch)
    assert stats["bandwidth"] == 24
    assert method != "shattering" or stats["stages"]["instances"]["messages"]
