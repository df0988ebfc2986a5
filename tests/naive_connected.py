"""The carving of Rozhoň, Haeupler and Grunau, read literally: the oracle for ``"rhg"``.

It imports nothing from netdecomp, and asserts the algorithm's guarantees at every step.
"""

from collections import Counter

import networkx as nx


class NaiveConnectedCarving:
    """One carving. `root`, `parent` and `depth` describe the living nodes' trees."""

    def __init__(self, graph, living, ids, patience):
        self.graph, self.ids = graph, ids
        self.b = max(1, max(ids, default=0).bit_length())
        self.L = max(1, (len(graph) - 1).bit_length())
        self.K = 2 * self.b if patience == "paper" else patience
        self.root, self.parent = {v: v for v in living}, dict.fromkeys(living, -1)
        self.states = {}  # by (phase, steps done): each living node's (root, parent, depth)
        for phase in range(self.b):
            self.run_phase(phase)
        self.search()
        for component in nx.connected_components(graph.subgraph(self.root)):
            assert len({self.root[v] for v in component}) == 1, "a component has one terminal"
        if 2 * self.b <= self.K:
            assert 2 * len(self.root) >= len(living), "half survive"

    def search(self):
        living, layer = set(self.root), [v for v in self.root if self.parent[v] < 0]
        self.root, self.depth = {v: v for v in layer}, dict.fromkeys(layer, 0)
        self.parent = dict.fromkeys(layer, -1)
        while reached := (nx.node_boundary(self.graph, layer) & living) - self.root.keys():
            for v in reached:
                nearer = (u for u in self.graph[v] if u in layer)
                u = min(nearer, key=lambda u: (self.ids[self.root[u]], self.ids[u]))
                self.root[v], self.parent[v], self.depth[v] = self.root[u], u, self.depth[u] + 1
            layer = reached
        assert self.root.keys() == living, "every component keeps a terminal"

    def path_up(self, v):
        return [] if v < 0 else [v, *self.path_up(self.parent[v])]

    def run_phase(self, phase):
        self.search()
        first_depth, before, steps = dict(self.depth), len(self.root), 0
        while True:
            self.check_trees()
            assert steps <= self.K * self.L + 1
            assert all(self.depth[v] <= first_depth[v] + 2 * steps for v in self.root)
            state = {v: (self.root[v], self.parent[v], self.depth[v]) for v in self.root}
            self.states[phase, steps] = state
            if not self.step({v for v in self.root if not self.ids[self.root[v]] >> phase & 1}):
                break
            steps += 1
        assert (before - len(self.root)) * self.K <= before, "a phase kills a share of 1/K at most"
        low_bits = {v: self.ids[root] % (2 << phase) for v, root in self.root.items()}
        assert all(low_bits[u] == low_bits[v] for u, v in self.graph.subgraph(self.root).edges)

    def check_trees(self):
        """Each tree is connected within itself, and the depths are true."""
        for v, u in self.parent.items():
            if u < 0:
                assert (self.root[v], self.depth[v]) == (v, 0)
            else:
                assert self.graph.has_edge(u, v)
                assert (self.root[v], self.depth[v]) == (self.root[u], self.depth[u] + 1)

    def step(self, red):
        def best(v):
            choices = red.intersection(self.graph[v])
            return min(choices, key=lambda u: (self.ids[self.root[u]], self.depth[u], self.ids[u]))

        boundary = {v for v in self.root if v not in red and red.intersection(self.graph[v])}
        above = {v: [u for u in self.path_up(v) if u in boundary] for v in self.root}
        proposer = {v: found[-1] for v, found in above.items() if found}
        via = {v: best(v) for v in set(proposer.values())}
        size, offered = Counter(self.root.values()), Counter()
        offered.update(self.root[via[top]] for top in proposer.values())
        shift = {v: self.depth[u] + 1 - self.depth[v] for v, u in via.items()}
        self.parent |= via
        for v, top in proposer.items():
            target = self.root[via[top]]
            if offered[target] * self.K >= size[target]:
                self.root[v], self.depth[v] = target, self.depth[v] + shift[top]
            else:
                del self.root[v], self.parent[v], self.depth[v]
        return bool(proposer)


def naive_connected_carvings(graph, patience=8, ids=None):
    """The carving of each colour."""
    ids, living, carvings = ids or list(range(len(graph))), set(graph), []
    log_n = max(1, (len(graph) - 1).bit_length())
    while living:
        own = patience if len(carvings) < log_n else "paper"
        carvings.append(NaiveConnectedCarving(graph, living, ids, own))
        living = living - carvings[-1].root.keys()
    return carvings
