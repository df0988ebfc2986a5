"""Tables with a row for each node: weights, sets, lists, identifiers and positions."""

import itertools
import json
import random

import numpy as np
import pandas as pd
import pytest
from shared_files import shared

import netdecomp as nd
from netdecomp.io import node_tables

PATH = nd.as_graph([(0, 1), (1, 2), (2, 3)])
TOWNS = nd.as_graph([("Mill", "Old Quay"), ("Old Quay", "Zoë")])
WEIGHTS = [2.5, 0.0, 7.0, 1.0]
POINTS = [[4.5, 50.5], [4.25, 51.0], [-1.0, 52.0], [0.0, 53.5]]
LISTS = [[10, 11], [20, 21], [30, 31], [40, 41]]
IDS = [2, 0, 3, 1]


@pytest.fixture
def saved(tmp_path):
    def save(text, name="nodes.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def centers(graph, *arguments, **keywords):
    return node_tables.node_set(graph, "centers", *arguments, **keywords)


KINDS = {
    "weights": (node_tables.node_weights, {"weight": WEIGHTS}, WEIGHTS),
    "ids": (node_tables.node_ids, {"identifier": IDS}, IDS),
    "lists": (node_tables.node_lists, {"colours": list(map(str, LISTS))}, LISTS),
    "positions": (
        node_tables.node_positions,
        {"stop_lat": [y for _, y in POINTS], "stop_lon": [x for x, _ in POINTS]},
        POINTS,
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_columns_go_by_their_headings_in_any_order(kind, saved):
    read, values, expected = KINDS[kind]
    rng = random.Random(0)
    for node, index, sep in itertools.product(["node", "stop_id"], [True, False], ",;\t"):
        frame = pd.DataFrame(
            {node: range(4), "name": list("abcd"), "degree": [1, 2, 2, 1], **values}
        )
        frame = frame[rng.sample(list(frame), frame.shape[1])].iloc[[3, 1, 0, 2]]
        text = frame.reset_index(drop=True).to_csv(index=index, sep=sep)
        assert np.array_equal(read(PATH, saved(text)), expected), text


@pytest.mark.parametrize(
    "text",
    [
        "0 2.5\n1 0\n2 7\n3 1\n",
        "2.5\n0\n7\n1\n",
        "load\n2.5\n0\n7\n1\n",
        "Loads of 2024\n\nbus;MW\n3;1\n2;7\n1;0\n0;2,5\n",
        "bus_id,load\nint,MW\n3,1\n2,7\n1,0\n0,2.5\n",
        ",0\n3,1\n2,7\n1,0\n0,2.5\n",
        "# weight node\n2.5 0\n0 1\n7 2\n1 3\n",
        '"node" "load"\n"1" 3 1\n"2" 2 7\n"3" 1 0\n"4" 0 2.5\n',
        "0,Mill,2.5\n1,Oak,0\n2,Elm,7\n3,Ash,1\n9,Far,4\n",
        "node,w\n0.0,2.5\n1.0,0\n2.0,7\n3.0,1\n",
    ],
)
def test_forms_of_weight_files(text, saved):
    assert node_tables.node_weights(PATH, saved(text)).tolist() == WEIGHTS


def test_the_labels_tell_which_column_names_the_nodes(saved):
    path = saved("Id,Label,size\n0,Zoe\u0308,3\n1,Mill,1\n2,Old Quay,2\n")
    assert node_tables.node_weights(TOWNS, path, "size").tolist() == [1, 2, 3]


def test_a_long_table_is_read_as_a_short_one_is(saved):
    rng, graph = np.random.default_rng(0), nd.generators.path(5000)
    weights, order = rng.random(graph.n), rng.permutation(graph.n)
    frame = pd.DataFrame({"y": 1 - weights, "weight": weights, "node": graph.labels, "x": weights})
    text = frame.iloc[order].reset_index(drop=True).to_csv()
    for extra in ("", "5000,1,1,9999,1\n"):
        assert np.array_equal(node_tables.node_weights(graph, saved(text + extra)), weights)
        assert np.array_equal(
            node_tables.node_positions(graph, saved(text + extra)), frame[["x", "y"]]
        )
    assert np.array_equal(
        node_tables.node_weights(graph, saved(frame.weight.to_csv(index=False))), weights
    )
    with pytest.raises(nd.FileError, match="line 5002: node '7' has a second weight"):
        node_tables.node_weights(graph, saved(text + "5000,1,1,7,1\n"))


def test_the_misread_side_files():
    folder = shared("misread")
    assert node_tables.node_lists(PATH, folder / "side_lists_pandas_row_numbers.csv")[0] == [
        10,
        11,
        12,
    ]
    first = {"pandas_row_numbers": [0.5, 0.5], "node_id_and_name": [50.5, 4.1]}
    first |= {"stop_lat_stop_lon": [4.1, 50.5], "gtfs_stops": [4.1, 50.5]}
    for name, point in first.items():
        assert node_tables.node_positions(PATH, folder / f"side_xy_{name}.csv")[0].tolist() == point


def test_weights_in_memory(saved):
    by_label = dict(reversed(list(enumerate(WEIGHTS))))
    for value in (WEIGHTS, by_label, pd.Series(by_label), saved(json.dumps(by_label), "w.json")):
        weights = node_tables.node_weights(PATH, value)
        assert weights.dtype == np.float64 and weights.tolist() == WEIGHTS


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ([1, -1, 1, 1], "node 1 has the weight -1"),
        ([1, 1, np.nan, 1], "node 2 has the weight nan"),
        ([1, 1, 1, "x"], "node 3 has the weight 'x'"),
        ({0: 1, 1: 1, 2: 1}, "no weight for node 3"),
        ([1, 1], "must be 4 numbers"),
        (5, "must be 4 numbers"),
        ("0,1\n1,-2\n2,1\n3,1\n", "line 2: node 1 has the weight -2"),
        ("node,weight\n0,1\n1,\n2,1\n3,1\n", "line 3: node 1 has the weight nan"),
        ("0,1\n1,heavy\n2,1\n3,1\n", "line 2: .* not 'heavy' for node '1'"),
        (",node,weight\n0,0,1\n1,1,1\n2,2,1\n3,7,1\n", "no weight for node '3'"),
        ("0,1\n1,1\n2,1\n3,1\n1,5\n", "line 5: node '1' has a second weight"),
    ],
)
def test_bad_weights(value, message, saved):
    with pytest.raises(nd.InputError, match=message):
        node_tables.node_weights(PATH, saved(value) if isinstance(value, str) else value)


@pytest.mark.parametrize(
    ("read", "text", "column", "expected"),
    [
        (
            node_tables.node_weights,
            "node,area,load\n0,1,2.5\n1,1,0\n2,1,7\n3,1,1\n",
            "load",
            WEIGHTS,
        ),
        (node_tables.node_weights, ",hut,w\n0,3,1\n1,2,7\n2,1,0\n3,0,2.5\n", "hut,w", WEIGHTS),
        (node_tables.node_weights, "0,3,1\n1,2,7\n2,1,0\n3,0,2.5\n", "2,3", WEIGHTS),
        (node_tables.node_ids, "v,old,new\n0,5,2\n1,6,0\n2,7,3\n3,8,1\n", ("v", "new"), IDS),
        (
            node_tables.node_lists,
            "node,floor,c1,c2\n0,1,10,11\n1,1,20,21\n2,2,30,31\n3,2,40,41\n",
            "node,c1,c2",
            LISTS,
        ),
        (
            node_tables.node_positions,
            "id,h,a,b\n" + "".join(f"{v},9,{y},{x}\n" for v, (x, y) in enumerate(POINTS)),
            "b,a",
            POINTS,
        ),
        (centers, ",hut\n0,3\n1,2\n", "hut", [2, 3]),
        (centers, "beds,hut\n1,3\n0,2\n", "hut", [2, 3]),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(read, text, column, expected, saved):
    with pytest.raises(nd.FileError, match=r"cannot tell .* give --x-columns NODE"):
        read(PATH, saved(text), option="--x-columns")
    with pytest.raises(nd.FileError) as caught:
        read(PATH, saved(text))
    assert "--" not in caught.value.cause
    assert np.array_equal(read(PATH, saved(text), column), expected)


@pytest.mark.parametrize(
    ("graph", "text"),
    [
        (PATH, "2\n1\n2\n"),
        (PATH, "1, 2\n"),
        (PATH, "1e+00\n2.0\n"),
        (PATH, "depot\n1\n2\n"),
        (PATH, ",node_id,capacity\n0,2,3\n1,1,0\n"),
        (PATH, "2,North\n1,South\n"),
        (TOWNS, "# open\nOld Quay\nZoë\n"),
        (TOWNS, "name\nOld Quay\nZoë\n"),
        (TOWNS, "beds,town\n3,Old Quay\n4,Zoë\n"),
    ],
)
def test_forms_of_sets(graph, text, saved):
    assert centers(graph, saved(text)).tolist() == [1, 2]


def test_sets_in_memory_and_unknown_nodes(saved):
    for value in (["Zoë", "Mill"], {"Mill", "Zoë"}, np.array([True, False, True])):
        assert centers(TOWNS, value).tolist() == [0, 2]
    assert centers(TOWNS, saved('["Zoë"]', "c.json")).tolist() == [2]
    with pytest.raises(nd.InputError, match="centers: there is no node 'Pier'"):
        centers(TOWNS, ["Pier"])
    with pytest.raises(nd.FileError, match="line 1: the graph has no node 'Mil'"):
        centers(TOWNS, saved("Mil\nZoë\n"))
    for text, message in (("1x\n2\n", "no node '1x'"), ("", "lists no nodes")):
        with pytest.raises(nd.FileError, match=message):
            centers(PATH, saved(text))
    with pytest.raises(nd.InputError, match="collection"):
        centers(PATH, 2)


@pytest.mark.parametrize("header", ["depot_id,nearest_node", "trucks,site", ",depot"])
def test_a_heading_tells_the_centres_from_other_small_numbers(header, saved):
    assert centers(PATH, saved(header + "\n0,3\n1,2\n")).tolist() == [2, 3]


def test_a_table_of_all_nodes_is_no_set(saved):
    path = saved("node,cluster,center\n0,0,1\n1,0,1\n2,1,3\n3,1,3\n")
    with pytest.raises(nd.FileError, match="a row for every node"):
        centers(PATH, path)
    assert centers(PATH, path, "center").tolist() == [1, 3]
    assert centers(PATH, saved(",node\n0,3\n1,2\n2,1\n3,0\n")).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("header", ["id,N,E", "id,Breite,Länge"])
def test_north_before_east(header, saved):
    rows = "".join(f"\n{v},{y},{x}" for v, (x, y) in enumerate(POINTS))
    assert node_tables.node_positions(PATH, saved(header + rows)).tolist() == POINTS
