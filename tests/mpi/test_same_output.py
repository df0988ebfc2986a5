"""Under a real mpiexec, the ranks write what the array engine writes."""

import random

import examples
import networkx as nx
import numpy as np
import pytest
from mpi_launch import assert_same_file, run_program
from shared_files import SHARED

import netdecomp as nd

NO_NODES = np.empty(0, np.int64)
OPTIONS = [{}, {"patience": 2}, {"max_radius": 2}, {"patience": "paper"}, {"max_radius": 1}]
REAL = {
    "as20000102.txt": {},  # read in parts; it has hubs, loops and both directions
    "rome99.gr": {"max_radius": 4},
    "asoiaf-all-edges.csv": {"patience": 3},  # names for labels
    "hep-th.graph": {},  # isolated nodes
}
RANKS = {"one_rank": 1, "two_ranks": 2, "three_ranks": 3, "four_ranks": 4}


def case(graph, **options):
    return np.array(graph.edges, np.int64).reshape(-1, 2), np.array(graph.nodes, np.int64), options


def make_cases():
    """By name: the edges or a file, the declared nodes, and the options."""
    rng = np.random.default_rng(9)
    cases = {name: case(graph) for name, graph in examples.degenerate_graphs().items()}
    for seed in range(5):
        cases[f"seed {seed}"] = case(examples.seeded_graph(seed, 90), **OPTIONS[seed % 5])
    hub = nx.path_graph(200)
    hub.add_edges_from((77, v) for v in range(0, 200, 3))
    cases["hub"] = case(hub)
    grid = nd.generators.grid(130, 131).edges()  # several chunks on each rank
    cases["grid"] = grid, NO_NODES, {}
    cases["lagging"] = nd.generators.path(1500).edges(), NO_NODES, {"patience": 3}
    small = nd.generators.grid(24, 25).edges()
    labels = rng.integers(-(2**63), 2**63 - 1, 600, endpoint=True)
    labels[:2] = -(2**63), 2**63 - 1
    cases["wide labels"] = rng.permutation(labels[small]), NO_NODES, {}
    cases["dense"] = rng.integers(-150, 150, (6000, 2)).astype(np.int16), NO_NODES, {"patience": 2}
    for name, options in REAL.items():
        if (path := SHARED / "graphs" / name).exists():
            cases[name] = path, None, options
    return cases


CASES = make_cases()


def graph_of(name):
    source, nodes, _ = CASES[name]
    if nodes is None:
        return nd.read_graph(source)
    labels = np.unique(np.append(source, nodes))
    plain = nd.Graph.from_edges(len(labels), np.searchsorted(labels, source))
    return nd.Graph(plain.indptr, plain.indices, labels, plain.notices)


@pytest.fixture(scope="module", params=RANKS)
def run(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    return folder, run_program(RANKS[request.param], "solve", folder, CASES)


# One test for all cases: under xdist, each test that uses `run` may start the ranks anew.
def test_files_reports_and_notices_are_the_array_engines(run, subtests):
    folder, by_rank = run
    for name, (_, _, options) in CASES.items():
        with subtests.test(name):
            graph = graph_of(name)
            d = nd.decompose(graph, **options)
            s = nd.maximal_independent_set(graph, decomposition=d)
            c = nd.coloring(graph, decomposition=d)
            for suffix, result in {"": d, ".gathered": d, ".mis": s, ".color": c}.items():
                assert_same_file(folder / f"{name}{suffix}.npz", result)
            for seen in by_rank:
                assert seen[name]["reports"] == [nd.verify(graph, r).to_dict() for r in (d, s, c)]
                notices = [text for text in seen[name]["notices"] if "rank 0 read" not in text]
                assert notices == list(graph.notices)
            assert sum(seen[name]["nodes"] for seen in by_rank) == graph.n

    def owned(name):
        return [seen[name]["nodes"] for seen in by_rank]

    assert min(owned("hub")) > 3, "the hub must have neighbours on every rank"
    assert max(owned("grid")) < 1.1 * 130 * 131 / len(by_rank)
    assert owned("single node").count(0) == len(by_rank) - 1
    if "as20000102.txt" in CASES:
        assert "rank 0 read" not in str(by_rank[0]["as20000102.txt"]["notices"])
        assert ("rank 0 read" in str(by_rank[0]["rome99.gr"]["notices"])) == (len(by_rank) > 1)


def test_the_ordinary_functions_and_other_communicators(tmp_path):
    calls, rng = {}, random.Random(4)
    for seed in range(5):
        graph = nd.as_graph(examples.seeded_graph(seed))
        options = {"ids": examples.seeded_ids(seed, graph.n), **OPTIONS[seed % 5]}
        calls[f"d{seed}"] = "decompose", graph, options
    lists = [rng.sample(range(100), len(graph.neighbors(v)) + 1) for v in range(graph.n)]
    calls["set"] = "maximal_independent_set", graph, {}
    calls["colours"] = "coloring", graph, {"max_radius": 2}
    calls["lists"] = "coloring", graph, {"lists": dict(enumerate(lists))}
    calls["names"] = "decompose", nd.as_graph([("b", "a"), ("c", "b")]), {}
    calls["empty"] = "decompose", nd.as_graph(nx.Graph()), {}
    halves = run_program(3, "replicated", tmp_path, calls)
    for name, (function, graph, options) in calls.items():
        for rank in range(3):
            assert_same_file(
                tmp_path / f"{name}.{rank}.npz", getattr(nd, function)(graph, **options)
            )
    for rank, cluster in enumerate(halves):
        assert cluster == nd.decompose(nd.generators.grid(10 + rank % 2, 9)).cluster.tolist()


def test_large_exchanges_go_in_rounds_that_keep_every_offset_small(tmp_path):
    graph = nd.generators.mesh(30, 30)
    reach = run_program(
        3, "in_rounds", tmp_path, np.random.default_rng(0).permutation(graph.edges())
    )
    assert 1000 < max(reach) <= 2000 + 3 * 32  # the limit, and a row for each rank from rounding
    assert_same_file(tmp_path / "d.npz", d := nd.decompose(graph))
    assert_same_file(tmp_path / "c.npz", nd.coloring(graph, decomposition=d))


def test_no_rank_holds_an_array_of_length_n(tmp_path):
    n = 50_000
    ring = np.column_stack([np.arange(n), np.roll(np.arange(n), 1)])  # rank 0 sees the last node
    np.savetxt(tmp_path / "ring.txt", ring, fmt="%d")
    in_shares = [
        "decompose ring.txt -o d.npz",
        "verify ring.txt d.npz",
        "color ring.txt -o c.npz --decomposition d.npz",
        "verify ring.txt c.npz",
    ]
    gathered = "mis ring.txt -o s.json --decomposition d.npz"
    by_rank = run_program(6, "longest_arrays", tmp_path, [*in_shares, gathered])
    for seen in by_rank:
        for status, longest in map(seen.get, in_shares):
            assert status == 0
            assert n // 5 < longest < 0.8 * n  # the longest has four cells for each own node
    assert by_rank[0][gathered][1] >= n
