"""Results: their files, the CSV export and the views by label."""

import csv
import dataclasses
import datetime
import io
import json
import os
import random
import zipfile
import zlib
from decimal import Decimal
from pathlib import Path

import networkx as nx
import numpy as np
import polars as pl
import pytest

import netdecomp as nd
from netdecomp.cli import main
from netdecomp.io import npz
from netdecomp.result import Result

SAVED = Path(__file__).parents[1] / "data" / "results-v1"
"""Files of format version 1. Never write them again: every release must open these."""

NUMBERED = nx.relabel_nodes(nx.cycle_graph(24), lambda v: 3 * v - 5)
NAMED = nx.relabel_nodes(nx.path_graph(24), {0: "Zoë", 1: (1, "a"), 2: 2**70, 3: 2.5})
GRAPHS = {"npz": NUMBERED, "json": NAMED}
MAKERS = {
    "Decomposition": nd.decompose,
    "Blocks": lambda G: nd.blocks(G, 5, node_weights=[1.5] * len(G)),
    "Zones": lambda G: nd.zones(G, 2, centers=list(G)[:1]),
    "Carving": lambda G: nd.carve(G, list(G)[2:]),
    "IndependentSet": nd.maximal_independent_set,
    "Coloring": lambda G: nd.coloring(G, lists={v: [4, 9, 2**40] for v in G}),
    "Cover": lambda G: nd.neighborhood_cover(G, 1),
    "Spanner": nd.spanner,
    "LocalRun": lambda G: nd.slocal(G, lambda ball: [None, {"a": (1.5, True)}], 1),
}


def contents(value):
    """All fields as plain values, with each array's type."""
    if dataclasses.is_dataclass(value):
        return {f.name: contents(getattr(value, f.name)) for f in dataclasses.fields(value)}
    return (value.dtype, repr(value.tolist())) if isinstance(value, np.ndarray) else value


def test_every_kind_is_covered():
    exported = [getattr(nd, name) for name in nd.__all__ if name[0].isupper()]
    assert {kind.__name__ for kind in exported if issubclass(kind, Result)} == set(MAKERS)


@pytest.mark.parametrize("suffix", ["npz", "json"])
@pytest.mark.parametrize("kind", MAKERS)
def test_a_result_comes_back_as_it_was(kind, suffix, tmp_path):
    first, second = tmp_path / f"a.{suffix}", tmp_path / f"b.{suffix}"
    for G in (NUMBERED, NAMED, nx.Graph()):
        result = MAKERS[kind](G)
        result.save(first)
        loaded = nd.load(first)
        assert type(loaded).__name__ == kind and contents(loaded) == contents(result)
        loaded.save(second)
        assert first.read_bytes() == second.read_bytes()
        assert repr(loaded).startswith(f"<{kind}: {len(G)} nodes")
        assert "<table>" in loaded._repr_html_()


@pytest.mark.parametrize("suffix", ["npz", "json"])
@pytest.mark.parametrize("kind", MAKERS)
def test_files_of_version_1_still_open_and_verify(kind, suffix):
    result = nd.load(SAVED / f"{kind}.{suffix}")
    assert type(result).__name__ == kind
    assert result.fingerprint == nd.as_graph(GRAPHS[suffix]).fingerprint
    assert nd.verify(GRAPHS[suffix], result).ok


@pytest.mark.parametrize("suffix", ["npz", "json"])
def test_equal_runs_save_equal_bytes(suffix, tmp_path):
    edges, files = list(NAMED.edges), set()
    for threads in (1, 2):
        random.Random(threads).shuffle(edges)
        nd.decompose(edges, threads=threads).save(path := tmp_path / f"{threads}.{suffix}")
        files.add(path.read_bytes())
    assert len(files) == 1


@pytest.mark.parametrize("suffix", ["npz", "json"])
def test_labels_are_kept_exactly(suffix, tmp_path):
    labels = ["=SUM(A1)", "1", 1, "", "a\0", "\ud800", -(7**900), float("inf"), b"\xff", None, ()]
    labels += [((1,), "x"), frozenset([1, "a"]), datetime.date(2020, 2, 29), Decimal("0.10")]
    d = nd.decompose([(label, 0) for label in labels])
    d.save(path := tmp_path / f"d.{suffix}")
    assert list(map(repr, nd.load(path).labels)) == list(map(repr, d.labels))


def test_a_failed_save_leaves_the_old_file(tmp_path):
    (path := tmp_path / "d.json").write_text("old")
    with pytest.raises(nd.InputError, match="cannot be saved exactly"):
        nd.decompose([(object(), 1)]).save(path)
    with pytest.raises(nd.FileError, match="must end in"):
        nd.decompose(NUMBERED).save(tmp_path / "d.txt")
    with pytest.raises(nd.FileError, match="cannot be written"):
        nd.decompose(NUMBERED).save(tmp_path / "absent" / "d.npz")
    assert os.listdir(tmp_path) == ["d.json"] and path.read_text() == "old"


def test_other_programs_read_the_files(tmp_path):
    d = nd.decompose(NUMBERED)
    d.save(tmp_path / "d.npz")
    d.save(tmp_path / "d.json")
    with np.load(tmp_path / "d.npz", allow_pickle=False) as arrays:
        assert json.loads(arrays["header"].tobytes())["radius"] == d.radius
        assert arrays["trees.parent"].tolist() == d.trees.parent.tolist()
    assert json.loads((tmp_path / "d.json").read_text())["cluster"] == d.cluster.tolist()


def test_the_archive_can_be_written_in_shares():
    values = np.arange(1000, dtype="<i4")
    npz.write(whole := io.BytesIO(), {"a": values})
    layout, shared, crc = npz.Layout({"a": (values.dtype, values.shape)}), io.BytesIO(), 0
    shared.seek(layout.offsets["a"])
    for share in np.split(values, [1, 1, 700]):
        shared.write(share.tobytes())
        crc = npz.crc32_join(crc, zlib.crc32(share), share.nbytes)
    for offset, piece in layout.frame({"a": crc}):
        shared.seek(offset)
        shared.write(piece)
    assert crc == zlib.crc32(values) and shared.getvalue() == whole.getvalue()
    assert zipfile.ZipFile(shared).testzip() is None


def test_the_export_is_text_to_a_spreadsheet(tmp_path):
    formulas = ["=SUM(A1)", "+1", "-x", "@a", " =1", "\t1", "'=SUM(A1)"]
    others = [-5, "'t Hart", 'a,"b"\nc', "a;=1", "Zoë", (1, 2)]
    d = nd.decompose([(label, "hub") for label in formulas + others])
    d.save(tmp_path / "d.csv")
    with open(tmp_path / "d.csv", encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["node", "color", "cluster"]
    assert rows == [
        ["'" * (label in formulas) + str(label), str(d.color_of(label)), str(d.cluster_of(label))]
        for label in d.labels
    ]
    assert '"a;=1"' in (tmp_path / "d.csv").read_text(encoding="utf-8")
    with pytest.raises(nd.FileError, match="only an export"):
        nd.load(tmp_path / "d.csv")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2, "labels": None}, "newer"),
        ({"version": "1"}, "damaged"),
        ({"format": "other"}, "not a netdecomp result"),
        ({"kind": "Graph"}, "unknown kind"),
        ({"kind": "Carving"}, "lacks 'living'"),
        ({"radius": None}, "radius"),
        ({"params": []}, "params"),
        ({"labels": [1, 2]}, "not 2"),
        ({"color": [0] * 23}, "23 entries"),
        ({"color": [0.5] * 24}, "not int32"),
        ({"color": [2**32] * 24}, "not int32"),
        ({"cluster": [24] * 24}, "outside"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(change, cause, tmp_path, capsys):
    values = json.loads((SAVED / "Decomposition.json").read_text())
    (path := tmp_path / "d.json").write_text(json.dumps(values | change))
    (graph := tmp_path / "g").write_text("1 2\n")
    assert main(["verify", "-q", str(graph), str(path)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert str(path) in line and cause in line


def test_nothing_is_unpickled(tmp_path):
    np.savez(tmp_path / "d.npz", header=np.array([{}]))
    with pytest.raises(nd.FileError, match="pickled"):
        nd.load(tmp_path / "d.npz")


def test_a_result_given_as_the_graph():
    for suffix in GRAPHS:
        with pytest.raises(nd.FileError, match="is a saved result"):
            nd.read_graph(SAVED / f"Decomposition.{suffix}")


@pytest.mark.parametrize("suffix", ["npz", "json"])
@pytest.mark.parametrize("kind", MAKERS)
def test_a_mutated_result_loads_or_gives_our_error(kind, suffix, tmp_path, rounds=60):
    data, rng, refused = (SAVED / f"{kind}.{suffix}").read_bytes(), random.Random(kind), 0
    original = contents(nd.load(SAVED / f"{kind}.{suffix}"))
    for _ in range(rounds):
        i, piece = rng.randrange(len(data)), rng.choice([b"", b"-", b"9", b"[", b"\xff", b"e9"])
        (path := tmp_path / "r").write_bytes(data[:i] + piece + data[i + 1 :] * (i % 8 > 0))
        try:
            result = nd.load(path)
        except nd.FileError:
            refused += 1
        else:
            assert result._repr_html_()
            assert suffix == "json" or contents(result) == original  # the archive has checksums
    assert refused


def test_the_views_agree_with_the_arrays():
    G = nx.grid_2d_graph(9, 9)
    d, sets = nd.decompose(G, patience=2), nd.decompose(G, patience=2).to_sets()
    assert nx.community.is_partition(G, sets) and len(sets) == d.num_clusters > 1
    for v, label in enumerate(d.labels):
        assert (d.color_of(label), d.cluster_of(label)) == (d.color[v], d.cluster[v])
        assert label in sets[d.cluster[v]] and d.cluster[v] in d.clusters_of(d.color[v])
    assert sum(len(d.clusters_of(color)) for color in range(d.num_colors)) == d.num_clusters
    for cluster, members in enumerate(sets):
        tree = d.tree(cluster)
        assert d.members(cluster) == sorted(members) and members <= tree.keys()
        assert sum(not G.has_edge(node, parent) for node, parent in tree.items()) == 1
    for view, argument in ((d.members, -1), (d.tree, len(sets)), (d.clusters_of, 0.0)):
        with pytest.raises(nd.InputError, match="numbered from 0"):
            view(argument)


def test_results_go_back_to_networkx_and_to_tables():
    G = nx.DiGraph([("b", "a", {"weight": 3}), ("a", "c")])
    c = nd.coloring(G)
    copy = c.to_networkx(G)
    assert copy.edges["b", "a"] == {"weight": 3} and not G.nodes["a"]
    expected = {label: c.color_of(label) for label in "abc"}
    assert dict(copy.nodes(data="color")) == expected
    assert dict(c.to_networkx(nd.as_graph(G)).nodes(data="color")) == expected
    assert dict(c.to_pandas().itertuples(index=False)) == expected
    assert dict(pl.DataFrame(c.to_table()).rows()) == expected
    assert sorted(map(sorted, c.to_sets())) == [["a"], ["b", "c"]]
    with pytest.raises(nd.InputError, match="another graph"):
        c.to_networkx([("a", "b"), ("b", "c")])


def test_the_views_of_a_set_and_of_a_carving():
    s = nd.maximal_independent_set(NAMED)
    assert nx.is_dominating_set(NAMED, s.nodes) and not NAMED.subgraph(s.nodes).edges
    assert {v for v in [*NAMED, "absent"] if v in s} == set(s.nodes)
    carving = nd.carve(NAMED, list(NAMED)[1:])
    assert carving.cluster_of("Zoë") == -1
    assert set().union(*carving.to_sets()) == {v for v in NAMED if carving.cluster_of(v) >= 0}


def test_a_notebook_shows_labels_as_text():
    d = nd.decompose([("<script>x</script>", "b")])
    page = dataclasses.replace(d, params={"<i>": "<u>"})._repr_html_()
    assert "&lt;script&gt;" in page and not any(tag in page for tag in ("<script", "<i>", "<u>"))
