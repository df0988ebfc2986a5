"""Whether a result is right, read from the manual's definitions by brute force.

It takes NetworkX graphs on 0..n-1. With the verifier it shares the table's lists of engines and
the `Schedule`, which `tests/verification/test_bounds.py` holds against the literal carving.
"""

import itertools
import math
from collections import Counter
from types import SimpleNamespace

import networkx as nx
import numpy as np

import netdecomp as nd
from netdecomp.methods import TABLE
from netdecomp.theory.schedule import CARVING_METHODS, Schedule


class Wrong(Exception):
    pass


def need(condition):
    if not condition:
        raise Wrong


def is_right(graph, result, **given):
    G = nd.as_graph(graph)
    try:
        need(isinstance(result.fingerprint, str) and result.fingerprint == G.fingerprint)
        need(isinstance(result.labels, np.ndarray) and result.labels.tolist() == sorted(graph))
        need(isinstance(result.params, dict) and isinstance(result.stats, dict))
        DEFINITIONS[type(result).__name__](graph, result, **given)
    except Wrong:
        return False
    return True


def listed(array, length=None, kinds="iu"):
    need(isinstance(array, np.ndarray) and array.ndim == 1 and array.dtype.kind in kinds)
    need(length in (None, len(array)))
    return array.tolist()


def whole(value, least):
    need(type(value) is int and value >= least)
    return value


def word(value, known):
    need(isinstance(value, str) and value in known)
    return value


def ball(graph, v, radius):
    return set(nx.single_source_shortest_path_length(graph, v, radius))


# Parameters and bounds


def options(params, task):
    """(method, patience, cap, power), if the table has such a run."""
    rows = {row.name: row for row in TABLE if row.task == task}
    row = rows[word(params.get("method"), rows)]
    power = whole(params.get("power", 1), 1)
    engine = word(params.get("engine", next(iter(row.runners))), row.runners)
    need(power == 1 or ("power" in row.options and engine != "mpi"))
    patience, cap = params.get("patience"), params.get("max_radius")
    for name, least in (("patience", 2), ("max_radius", 1), ("seed", 0)):
        if (value := params.get(name)) is not None:
            need(name == "seed" or name in row.options)
            if not (name == "patience" and isinstance(value, str) and value == "paper"):
                need(whole(value, least) < 2**31 or name != "patience")
    return row.name, patience or (8 if cap is None else min(4 * cap, 2**31 - 1)), cap, power


def promises(params, n):
    """The table of bounds in docs/reference/verification.md. Those by colour are functions."""
    bounds = SimpleNamespace(colors=math.inf, strong=False, gaps=False, half=lambda c: False)
    bounds.radius = bounds.overlap = lambda c: math.inf
    if isinstance(params.get("method"), str) and params["method"] == "given":
        own_options(params, "given")
        bounds.power, bounds.gaps = params.get("power", 1), True
        return bounds
    method, patience, cap, k = options(params, "decompose")
    bounds.power, log, floor = k, math.ceil(math.log2(n)), math.floor(math.log2(n))
    if method in (*CARVING_METHODS, "rhg"):
        plan = Schedule(method, n, whole(params.get("id_bits"), log), patience, cap)
        X, S = plan.phases, plan.steps_per_phase
        trees = 3 * X + 2 if method.startswith("ggr") else X + 1
        bounds.radius = lambda c: min(k * X * S(c), cap or n)
        bounds.overlap = lambda c: trees + (k - 1) * X * S(c)
        if method == "rhg":
            bounds.strong, bounds.radius = True, lambda c: 2 * X * S(c)
        if cap is None:
            bounds.colors = floor + 1 + (0 if patience == "paper" else log)
            bounds.half = lambda c: (
                patience == "paper" or c >= log or patience >= plan.paper_patience
            )
    elif method in ("strong", "sequential"):
        bounds.colors, bounds.strong = floor + 1, k == 1
        bounds.radius, bounds.half = (lambda c: k * floor), (lambda c: True)
    elif method == "linial-saks":
        bounds.radius, bounds.overlap = (lambda c: k * (log + 1)), (lambda c: k * (log + 2))
    else:
        assert method == "elkin-neiman"
        bounds.strong, bounds.overlap = k == 1, lambda c: 1
        bounds.radius = lambda c: k * math.ceil(2 * math.log(n) / math.log(4 / 3))
    return bounds


def own_options(params, method):
    word(params.get("method"), [method])
    word(params.get("engine", "array"), ["array"])
    need(params.get("patience") is None and params.get("max_radius") is None)
    return whole(params.get("power", 1), 1)


# Clusters and trees


def members_of(cluster, least=0):
    """The node sets of clusters 0, 1, ..., none of them empty."""
    need(min(cluster) >= least and set(cluster) - {-1} == set(range(len(set(cluster) - {-1}))))
    return [{v for v, own in enumerate(cluster) if own == c} for c in range(max(cluster) + 1)]


def rows_of(trees):
    need(isinstance(trees, nd.Trees))
    node = listed(trees.node)
    columns = listed(trees.cluster, len(node)), node, listed(trees.parent, len(node))
    return list(zip(*columns, strict=True))


def depths(graph, rows, members, pruned=True):
    """For each cluster, the depth of each node of its tree."""
    need({c for c, _, _ in rows} == set(range(len(members))))
    found = []
    for c, own in enumerate(members):
        arcs = [(p, v) for owner, v, p in rows if owner == c]
        need(all(v in graph and (p == -1 or graph.has_edge(p, v)) for p, v in arcs))
        tree = nx.DiGraph(arcs)
        need(-1 in tree and tree.out_degree(-1) == 1 and len(tree) == len(arcs) + 1)
        need(nx.is_arborescence(tree) and own <= set(tree))
        need(not pruned or all(v in own for v in tree if not tree.out_degree(v)))
        found.append({v: d - 1 for v, d in nx.shortest_path_length(tree, -1).items() if v >= 0})
    return found


def radii(result, trees, members):
    """Each cluster's radius; the greatest must be the stated one."""
    found = [max(tree[v] for v in own) for tree, own in zip(trees, members, strict=True)]
    need(whole(result.radius, 0) == max(found, default=0))
    return found


def colored_clusters(graph, result, color, members, bounds):
    need(all(len({color[v] for v in own}) == 1 for own in members))
    shade = [color[min(own)] for own in members]
    for c, own in enumerate(members):
        near = set().union(*(ball(graph, v, bounds.power) for v in own))
        need(all(color[u] != shade[c] for u in near - own))
    trees = depths(graph, rows_of(result.trees), members)
    need(all(r <= bounds.radius(shade[c]) for c, r in enumerate(radii(result, trees, members))))
    overlap = Counter((v, shade[c]) for c, tree in enumerate(trees) for v in tree)
    need(all(count <= bounds.overlap(c) for (_, c), count in overlap.items()))
    need(not bounds.strong or [set(tree) for tree in trees] == members)
    return trees


def decomposition(graph, result, bounds=None):
    n = len(graph)
    bounds, color = bounds or promises(result.params, n), listed(result.color, n)
    need(min(color) >= 0 and max(color) < min(bounds.colors, 2**31 - 1))
    need(bounds.gaps or len(set(color)) == max(color) + 1)
    for c in set(color):
        need(not bounds.half(c) or 2 * color.count(c) >= sum(later >= c for later in color))
    return colored_clusters(graph, result, color, members_of(listed(result.cluster, n)), bounds)


def carving(graph, result):
    n = len(graph)
    word(result.params.get("method"), (*CARVING_METHODS, "rhg"))
    bounds, cluster = promises(result.params, n), listed(result.cluster, n)
    living = {v for v, alive in enumerate(listed(result.living, n, "b")) if alive}
    members = members_of(cluster, least=-1)
    trees = colored_clusters(graph, result, [min(c, 0) for c in cluster], members, bounds)
    need(bounds.power == 1 and set().union(*trees) <= living)
    need(not bounds.half(0) or 2 * sum(map(len, members)) >= len(living))


def cover(graph, result):
    n, params = len(graph), result.params
    word(params.get("method"), (*CARVING_METHODS, "sequential"))
    bounds, reach = promises(params, n), whole(params.get("ball_radius"), 1)
    home, rows = listed(result.home, n), rows_of(result.trees)
    flags = listed(result.is_member, len(rows), "b")
    kept = [(c, v) for (c, v, _), flag in zip(rows, flags, strict=True) if flag]
    members = [{v for owner, v in kept if owner == c} for c in range(len(members_of(home)))]
    need(
        bounds.power == 2 * reach and all(ball(graph, v, reach) <= members[home[v]] for v in graph)
    )
    colors = whole(result.stats.get("colors"), 0)
    overlap = max(Counter(v for _, v in kept).values())
    need(whole(result.overlap, 0) == overlap <= colors <= min(bounds.colors, len(members)))
    deepest = max(bounds.radius(c) for c in range(colors)) + reach
    radius = max(radii(result, depths(graph, rows, members), members))
    need(radius <= min(deepest, params.get("max_radius") or n))


def spanner(graph, result):
    n, params = len(graph), result.params
    word(params.get("method"), ("strong", "sequential"))
    options({name: params[name] for name in ("method", "engine") if name in params}, "decompose")
    k = math.ceil(math.log2(n))
    if params.get("stretch") is not None:
        k = min(k, (whole(params["stretch"], 1) + 1) // 2)
    need(isinstance(result.edges, np.ndarray) and result.edges.shape[1:] == (2,))
    need(result.edges.dtype.kind in "iu")
    kept = nx.Graph(result.edges.tolist())
    need(all(graph.has_edge(*edge) for edge in kept.edges))
    need(len(result.edges) == len(kept.edges) < n * next(g for g in range(n + 1) if g**k >= n))
    cluster, rows = listed(result.cluster, n), rows_of(result.trees)
    trees = depths(graph, rows, members := members_of(cluster), pruned=False)
    need(all(p == -1 or kept.has_edge(v, p) for _, v, p in rows))
    radius = max(radii(result, trees, members))
    need(radius < k and all(max(tree.values()) <= radius + 1 for tree in trees))
    need(whole(result.stretch, 0) <= 2 * k - 1)
    for u, v in graph.edges:
        both = [tree for tree in (trees[cluster[u]], trees[cluster[v]]) if u in tree and v in tree]
        need(any(tree[u] + tree[v] <= result.stretch for tree in both))
        assert nx.shortest_path_length(kept, u, v) <= result.stretch


# Blocks and zones


def connected_clusters(graph, result, method):
    """The trees' depths, and the edges' weights by pair if the result used weights."""
    bounds = promises({"method": "given"}, len(graph))
    bounds.power, bounds.strong, bounds.gaps = own_options(result.params, method), True, False
    trees, weights = decomposition(graph, result, bounds), None
    if result.params.get("weights") is not None:
        word(result.params["weights"], [nd.as_graph(graph, weights=True).weights_digest])
        weights = {(u, v): weight for u in graph for _, v, weight in graph.edges(u, "weight")}
    return trees, weights


def number(value, least):
    need(type(value) in (int, float) and least <= value < math.inf)
    return value


def blocks(graph, result):
    trees, costs = connected_clusters(graph, result, "blocks")
    cap, weight = number(result.params.get("max_size"), 1), [1] * len(graph)
    if result.node_weights is None:
        need(cap == int(cap))
    else:
        weight = [number(value, 0) for value in listed(result.node_weights, len(graph), "f")]
    sizes = [sum(weight[v] for v in tree) for tree in trees]
    for tree in trees:
        need(tree == nx.shortest_path_length(graph.subgraph(tree), min(tree, key=tree.get)))
    cut = [(u, v) for u, v in graph.edges if result.cluster[u] != result.cluster[v]]
    need(all(sizes[result.cluster[u]] + sizes[result.cluster[v]] > cap for u, v in cut))
    need(max(sizes) <= cap and whole(result.stats.get("cut_edges"), 0) == len(cut))
    if costs is not None:
        stated = result.stats.get("cut_weight")
        need(type(stated) is float and stated == sum(abs(costs[edge]) for edge in cut))


def zones(graph, result):
    trees, lengths = connected_clusters(graph, result, "zones")
    center, distance = listed(result.center, len(trees)), listed(result.distance, len(graph), "iuf")
    need(center == [min(tree, key=tree.get) for tree in trees])

    def length(u, v, _=None):
        return 1 if lengths is None else lengths[u, v]

    nearest = nx.multi_source_dijkstra_path_length(graph, center, weight=length)
    need(dict(enumerate(distance)) == nearest)
    need(
        all(p < 0 or distance[v] == distance[p] + length(v, p) for _, v, p in rows_of(result.trees))
    )
    need(max(distance) <= number(result.params.get("radius"), 0))
    existing = set(listed(result.existing))
    allowed = set(graph if result.candidates is None else listed(result.candidates))
    need(existing <= set(center) <= existing | allowed and allowed <= set(graph))


# Solutions


def solver_power(params):
    if "method" in params:
        return options(params, "solve")[3]
    word(params.get("engine", "array"), ("array", "congest", "mpi"))
    return whole(params.get("power", 1), 1)


def independent_set(graph, result):
    chosen = [v for v, joins in enumerate(listed(result.in_set, len(graph), "b")) if joins]
    need(solver_power(result.params) == 1)
    need(nx.is_dominating_set(graph, chosen) and not graph.subgraph(chosen).edges)


def coloring(graph, result):
    n, power = len(graph), solver_power(result.params)
    color, evened = listed(result.color, n), result.params.get("balance", False)
    near = {v: ball(graph, v, power) - {v} for v in graph}
    need(type(evened) is bool and all(color[u] != color[v] for v in graph for u in near[v]))
    if result.list_indptr is None and result.list_colors is None:
        most = max(degree for _, degree in graph.degree)
        most = min(n - 1, sum(most * (most - 1) ** i for i in range(min(power, n))))
        need(all(0 <= color[v] <= (most if evened else len(near[v])) for v in graph))
        return
    starts, lists = listed(result.list_indptr, n + 1), listed(result.list_colors)
    need(starts == sorted(starts) and (starts[0], starts[-1]) == (0, len(lists)))
    need(all(color[v] in lists[starts[v] : starts[v + 1]] for v in graph) and min(lists) >= 0)


def local_run(graph, result, rule):
    """`rule` may read only the ``center`` and the ``outputs`` of its ball."""
    decomposition(graph, result)
    n, params, stats = len(graph), result.params, result.stats
    task = word(params.get("task"), ("slocal", "derandomize"))
    radius = whole(params.get("ball_radius"), 0)
    reads = radius * (1 if task == "slocal" else 2)
    whole(params.get("power"), reads)
    order, outputs = listed(result.order, n), listed(result.outputs, n, "biufOU")
    need(sorted(order) == sorted(graph))
    need(order == sorted(order, key=lambda v: (result.color[v], result.cluster[v])))
    rounds = (int(result.color.max()) + 1) * (reads + 1 + 2 * result.radius)
    need(whole(stats.get("local_rounds_bound"), 0) == rounds)

    def applied(v, known):
        seen = {u: known[u] for u in ball(graph, v, radius) if u in known}
        return rule(SimpleNamespace(center=v, outputs=seen))

    if task == "slocal":
        for turn, v in enumerate(order):
            need(applied(v, {u: outputs[u] for u in order[:turn]}) == outputs[v])
        return
    need(all(output in (0, 1) for output in outputs) and result.outputs.dtype.kind != "f")
    failures = sum(applied(v, dict(enumerate(outputs))) for v in graph)
    expected = 0
    for v in graph:
        near = ball(graph, v, radius)
        draws = list(itertools.product((0, 1), repeat=len(near)))
        expected += sum(applied(v, dict(zip(near, d, strict=True))) for d in draws) / len(draws)
    need(whole(stats.get("failures"), 0) == failures <= expected)
    need(type(stats.get("expected_failures")) is float and stats["expected_failures"] == expected)


DEFINITIONS = {
    "Blocks": blocks,
    "Carving": carving,
    "Coloring": coloring,
    "Cover": cover,
    "Decomposition": decomposition,
    "IndependentSet": independent_set,
    "LocalRun": local_run,
    "Spanner": spanner,
    "Zones": zones,
}
