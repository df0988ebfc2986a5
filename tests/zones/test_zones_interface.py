"""What surrounds `zones`: inputs, errors, files, the checker, the command and the example."""

import csv
import dataclasses
import json
import runpy
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import netdecomp as nd
from netdecomp.cli import main

ROAD = [("a", "b", 2), ("b", "c", 2), ("c", "d", 1), ("d", "e", 2), ("e", "f", 2)]
GRAPH = nd.as_graph(ROAD, weights=True)


def streets():
    """As OSMnx has them: directed, with parallel edges and a loop."""
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for i in range(4):
        graph.add_node(10**10 + i, x=5 + i / 1000, y=52.0, street_count=2)
    for u, v, length in (0, 1, 70.5), (1, 0, 70.5), (1, 2, 300), (1, 2, 80), (3, 2, 90), (3, 3, 9):
        graph.add_edge(10**10 + u, 10**10 + v, length=length, oneway=False, osmid=7)
    return graph


def saved_as_osmnx_does(graph, path):
    graph = graph.copy()
    for *_, data in [*graph.nodes(data=True), *graph.edges(data=True)]:
        data.update({name: str(value) for name, value in data.items()})
    nx.write_graphml(graph, path)
    return path


def test_an_osmnx_graph_from_memory_and_from_graphml(tmp_path):
    for source in streets(), saved_as_osmnx_does(streets(), tmp_path / "town.graphml"):
        z = nd.zones(source, 151, weights="length")
        assert z.distance.tolist() == [150.5, 80, 0, 90] and z.center_of(10**10) == 10**10 + 2


@pytest.mark.parametrize("length", [None, -1.5, float("nan")])
@pytest.mark.parametrize("saved", [False, True])
def test_a_bad_length_names_its_edge(length, saved, tmp_path):
    source = streets()
    source.add_edge(10**10, 10**10 + 3, **({} if length is None else {"length": length}))
    source = saved_as_osmnx_does(source, tmp_path / "town.graphml") if saved else source
    with pytest.raises(nd.InputError, match=r"edge \('?10000000000'?, '?10000000003'?\)"):
        nd.zones(source, 100, weights="length")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        *(({"radius": r}, "radius must be") for r in (-1, np.nan, np.inf, "2", True, 10**400)),
        ({"effort": -1}, "effort must be"),
        ({"threads": 0}, "threads must be"),
        ({"centers": ["z"]}, "centers: .*'z'"),
        ({"candidates": 3}, "candidates must be"),
        ({"candidates": ["a"]}, r"node 'f' \(4 nodes in all.*at least 9\.0"),
        ({"candidates": []}, r"6 nodes in all.*no path"),
    ],
)
def test_bad_arguments(keywords, message):
    with pytest.raises(nd.InputError, match=message):
        nd.zones(GRAPH, **{"radius": 2, **keywords})


@pytest.mark.parametrize("suffix", [".npz", ".json"])
@pytest.mark.parametrize("nodes", [{}, {"centers": ["a"], "candidates": ["b", "e"]}])
def test_saved_zones_verify_and_serve_as_a_decomposition(suffix, nodes, tmp_path):
    z = nd.zones(GRAPH, 2, **nodes)
    z.save(tmp_path / f"z{suffix}")
    loaded = nd.load(tmp_path / f"z{suffix}")
    assert repr(loaded) == repr(z) and loaded.node_attributes() == z.node_attributes()
    assert nd.verify(GRAPH, loaded, diameters=True).ok
    assert nd.verify(GRAPH, nd.maximal_independent_set(GRAPH, decomposition=loaded)).ok


def test_the_checker_finds_each_fault():
    z = nd.zones(GRAPH, 4, centers=["b"], candidates=["e"])
    assert z.distance.tolist() == [2, 0, 2, 2, 0, 2]

    def faults(result=z, graph=GRAPH, **changes):
        report = nd.verify(graph, dataclasses.replace(result, **changes))
        return {violation.kind for violation in report.violations}

    assert faults() == set()
    assert faults(params={**z.params, "radius": np.nextafter(2, 0)}) == {"distance"}
    assert faults(params={**z.params, "radius": "far"}) == {"params"}
    assert faults(distance=np.array([np.nextafter(2, 0), 0, 2, 2, 0, 2])) == {"distance"}
    assert faults(distance=np.array([2, 0, 2, 2, 0, np.nan])) == {"distance"}
    assert faults(distance=z.distance + 1) == {"distance"}
    assert faults(distance=z.distance[1:]) == {"form"}
    assert faults(center=z.center[::-1]) == {"center"}
    assert faults(center=z.center + 9) == {"range"}
    assert faults(existing=np.array([0, 1])) == {"center"}
    assert faults(candidates=np.array([5])) == {"center"}
    assert faults(graph=nd.as_graph([edge[:2] for edge in ROAD])) == {"weights"}
    assert faults(graph=nd.as_graph(GRAPH, weights=[1] * 5)) == {"weights"}

    # Node d hangs from c in b's zone: within the radius, but e is nearer.
    cluster, color, parent = z.cluster.copy(), z.color.copy(), z.trees.parent.copy()
    cluster[3], color[3], parent[3] = cluster[2], color[2], 2
    moved = {"cluster": cluster, "color": color, "trees": nd.Trees(cluster, z.trees.node, parent)}
    assert faults(**moved, radius=2, distance=np.array([2, 0, 2, 3, 0, 2.0])) == {"nearest"}


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("road.csv").write_text("from,to,km\n" + "".join(f"{u},{v},{w}\n" for u, v, w in ROAD))
    Path("old.txt").write_text("a\n")
    Path("sites.csv").write_text("rent,place\n5,b\n7,e\n")
    command = ["zones", "road.csv", "--weights", "km", "--radius", "2"]
    files = ["--centers", "old.txt", "--candidates", "sites.csv", "--candidates-columns", "place"]
    assert main([*command, *files, "-o", "z.csv"]) == 0
    assert "3, of which 1 existed and 2 are new" in capsys.readouterr().out
    with open("z.csv") as file:
        header, *rows = csv.reader(file)
    assert header == ["node", "color", "cluster", "center", "distance"]
    assert [(row[0] + row[3], float(row[4])) for row in rows] == [
        *(("aa", 0), ("bb", 0), ("cb", 2), ("de", 2), ("ee", 0), ("fe", 2))
    ]
    assert main([*command, "-o", "z.npz", "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert (summary["num_clusters"], summary["greatest_distance"]) == (2, 2)
    assert main(["verify", "road.csv", "z.npz", "--weights", "km"]) == 0
    assert main(["verify", "road.csv", "z.npz"]) == 1
    assert main([*command, "--candidates", "old.txt"]) == 2
    assert "node 'f' (4 nodes" in capsys.readouterr().err


def test_the_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["depots.py"])
    runpy.run_path(str(Path(__file__).parents[2] / "examples/depots.py"), run_name="__main__")
    assert "depots serve" in capsys.readouterr().out
    assert np.loadtxt("depots.csv", delimiter=",", skiprows=1)[:, 4].max() <= 800
    assert Path("depots.png").read_bytes().startswith(b"\x89PNG")
