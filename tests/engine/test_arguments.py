"""The front door: what it takes, and how it refuses."""

import threading

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import netdecomp as nd
from netdecomp._runtime.threads import Workers

PATH = nx.path_graph(4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ids": [0, 1, 1, 2]}, "nodes 1 and 2 have the duplicate id 1"),
        ({"ids": [0, 1, -5, 2]}, "node 2 has -5"),
        ({"ids": [0, 1, 2]}, "3 entries, but the graph has 4 nodes"),
        ({"ids": [0, 1, 2, 3.5]}, "node 3 has 3.5"),
        ({"ids": {0: 1}}, "no entry for node 1"),
        ({"ids": "abcd"}, "flat sequence of integers"),
        ({"patience": 1}, "patience must be an integer of at least 2, not 1"),
        ({"patience": 2.5}, "not 2.5"),
        ({"patience": "lots"}, "or 'paper'"),
        ({"patience": 2**40}, "at most"),
        ({"max_radius": 0}, "max_radius must be an integer of at least 1"),
        ({"power": 0}, "power must be"),
        ({"threads": 0}, "threads must be"),
        ({"seed": -1}, "seed must be"),
        ({"method": "best"}, "unknown method 'best'; choose one of ggr, rg"),
        ({"engine": "gpu"}, "unknown engine 'gpu'"),
        ({"engine": "mpi", "method": "rg"}, "There are array: ggr, .*mpi: ggr"),
        ({"engine": "congest", "power": 2}, "needs engine 'array'"),
        ({"bandwidth": 8}, "needs engine 'congest'"),
        ({"method": "sequential", "max_radius": 2}, "takes no"),
        ({"progress": "yes"}, "progress must be"),
    ],
)
def test_bad_argument(options, message):
    with pytest.raises(ValueError, match=message) as caught:
        nd.decompose(PATH, **options)
    assert isinstance(caught.value, nd.NetdecompError)


def test_a_matrix_must_be_square():
    with pytest.raises(nd.InputError, match="square"):
        nd.decompose(scipy.sparse.csr_array(np.ones((3, 4))))


@pytest.mark.parametrize(
    ("living", "message"),
    [([True, False], "2 booleans"), ([7], "7"), (3, "must be node labels"), ("ab", "labels")],
)
def test_bad_living_nodes(living, message):
    with pytest.raises(nd.InputError, match=message):
        nd.carve(PATH, living)


def test_living_nodes_as_labels_or_as_a_mask():
    graph = nx.path_graph("abcde")
    by_label, by_mask = (
        nd.carve(graph, {"a", "b", "e"}),
        nd.carve(graph, np.isin(range(5), [0, 1, 4])),
    )
    assert by_label.cluster.tolist() == by_mask.cluster.tolist() == [0, 0, -1, -1, 1]


def test_ids_in_every_form():
    graph, ids = nx.path_graph(40), [(v * 17) % 41 for v in range(40)]
    forms = [ids, iter(ids), dict(enumerate(ids)), np.array(ids), np.array(ids, np.uint64)]
    clusters = {tuple(nd.decompose(graph, ids=form).cluster) for form in forms}
    assert len(clusters) == 1
    assert tuple(nd.decompose(graph).cluster) not in clusters


def test_progress_counts_the_nodes_that_have_a_color():
    calls = []
    d = nd.decompose(nd.generators.grid(40, 40), progress=lambda *call: calls.append(call))
    assert {total for _, _, total in calls} == {1600}
    finished = np.cumsum([0, *d.stats["nodes_per_color"][:-1]])
    assert list(dict.fromkeys(done for _, done, _ in calls)) == finished.tolist()


def test_an_interrupt_leaves_no_thread_behind():
    def interrupt(stage, done, total):
        if stage.endswith("phase 3"):
            raise KeyboardInterrupt

    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        nd.decompose(nd.generators.grid(400, 400), threads=3, progress=interrupt)
    assert threading.active_count() == before


@pytest.mark.parametrize("threads", [1, 3])
def test_workers_keep_the_order_and_pass_errors_on(threads):
    with Workers(threads) as workers:
        assert workers.map(abs, range(0, -50, -1)) == list(range(50))
        with pytest.raises(ZeroDivisionError):
            workers.map(lambda x: 1 / x, range(-25, 25))
