"""The folders beside the checkout match their tables, and every hint gives the right graph."""

import csv
import re
import shlex

import numpy as np
import pytest
from reading_checks import read, refusal
from scipy.sparse.csgraph import connected_components
from shared_files import shared

import netdecomp as nd
from netdecomp.cli import main


def listed(name):
    with open(shared(name), newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def test_the_published_files():
    for row in listed("graphs/manifest.tsv"):
        path = shared("graphs") / row["file"]
        G = nd.read_graph(path)
        found = G.n, G.m, G.max_degree, connected_components(G.to_scipy())[0]
        keys = "nodes", "edges", "max_degree", "components"
        assert found == tuple(int(row[key]) for key in keys), path
        if G.n < 100_000:
            assert read(path.read_bytes()).fingerprint == G.fingerprint, path


def test_the_tricky_files():
    for row in listed("tricky/expected.tsv"):
        path = shared("tricky") / row["file"]
        for name in (path.name, "unnamed"):
            if row["nodes"] == "error":
                refusal(path.read_bytes(), name)
            else:
                G = read(path.read_bytes(), name)
                assert (G.n, G.m) == (int(row["nodes"]), int(row["edges"])), path


def test_the_field_files():
    folder = shared("field-files")
    for row in listed("field-files/manifest.tsv"):
        path = folder / row["file"]
        for G in (nd.read_graph(path), read(path.read_bytes())):
            assert (G.n, G.m) == (int(row["nodes"]), int(row["edges"])), path
        if dual := re.search(r"dual has (\d+) nodes and (\d+) edges", row["notes"]):
            G = nd.read_graph(path, dual=True)
            assert (G.n, G.m) == (int(dual[1]), int(dual[2])), path
        if total := re.search(r"sums to ([\d.]+)", row["notes"]):
            lengths = nd.read_graph(path, weights="length").edge_weights()
            assert np.isclose(lengths.sum(), float(total[1])), path


# What someone who knows the file would choose among the hints of its refusal.
SETTLED_BY = {
    "source_column_is_provenance.csv": "--columns tf,target",
    "several_targets_in_one_cell.csv": "--split ';'",
    "node_layer_node_layer.edges": "--columns 1,3",
    "triples_head_relation_tail_integers.txt": "--columns 1,3",
    "triples_drug_relation_disease.tsv": "--columns 1,3",
    "edge_index_two_rows.txt": "--format edge_index",
    "laplacian_dense.txt": "--format matrix",
    "mesh_numbered_triangles.csv": "--format cells",
    "gephi_adjacency_rows.csv": "--format adjlist",
    "neo4j_apoc_export_all.csv": "--columns _start,_end",
}


def test_the_misread_files_are_right_or_their_hint_is(capsys):
    for row in listed("misread/expected.tsv"):
        if row["file"].startswith("side_") and row["file"] != "side_graph_path4.txt":
            continue  # tables of nodes, which test_node_tables.py reads
        command = ["decompose", "-q", str(shared("misread") / row["file"])]
        if main(command) != 0:
            assert row["may_refuse"] == "yes", row["file"]
            flag, value = shlex.split(SETTLED_BY[row["file"]])
            assert (flag if flag != "--format" else f"{flag} {value}") in capsys.readouterr().err
            with pytest.raises(nd.FileError, match=f"{flag[2:]}=") as caught:
                nd.read_graph(command[-1])
            assert "--" not in caught.value.cause
            assert main([*command, flag, value]) == 0
        assert f"{row['nodes']} nodes, {row['edges']} edges" in capsys.readouterr().out, row["file"]
