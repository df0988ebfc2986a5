"""The commands mis and color, and the files of --lists and --ids."""

import json
from pathlib import Path

import pytest

import netdecomp as nd
from netdecomp.cli import main
from netdecomp.io.node_tables import node_ids, node_lists
from netdecomp.methods import SOLVER_METHODS

PATH = nd.as_graph([("a", "b"), ("b", "c")])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("path.txt").write_text("a b\nb c\n")
    Path("cycle.txt").write_text("".join(f"{v} {v % 20 + 1}\n" for v in range(1, 21)))


@pytest.fixture
def command(capsys):
    def run(line, status=0):
        assert main(line.split()) == status
        out, err = capsys.readouterr()
        return out if status == 0 else err

    return run


@pytest.mark.parametrize("method", SOLVER_METHODS)
@pytest.mark.parametrize("name", ["mis", "color"])
def test_commands_save_what_the_library_returns(name, method, command):
    keywords = {"seed": 3} if method == "degree" else {"seed": 3, "patience": 2}
    options = f"--method {method} " + " ".join(f"--{k} {v}" for k, v in keywords.items())
    summary = json.loads(command(f"{name} cycle.txt {options} -o out.npz --json"))
    solve = nd.maximal_independent_set if name == "mis" else nd.coloring
    result = solve(nd.read_graph("cycle.txt"), method, **keywords)
    result.save("library.npz")
    assert Path("out.npz").read_bytes() == Path("library.npz").read_bytes()
    assert summary["stats"] == result.stats
    if name == "mis":
        assert summary["size"] == len(result.nodes)
    else:
        assert summary["num_colors"] == result.num_colors
    command("verify cycle.txt out.npz")


def test_readable_summaries(command):
    assert "greedy, array engine\nset            2 nodes" in command("mis path.txt")
    assert "3; equal colours are more than 2 apart" in command("color path.txt --power 2")
    constants = "iterations=0,restart-iterations=0,instances=1,instance_iterations=1"
    out = command(f"mis cycle.txt --method shattering --constants {constants} --bandwidth 30")
    for text in ("20 nodes left in 1 component", "(no instance)", "ruling set", "30 bits"):
        assert text in out


def test_node_weights(command):
    Path("weights.csv").write_text("node,cost,gain\na,9,1\nb,1,2.5\nc,9,1\n")
    line = "mis path.txt --node-weights weights.csv --node-weights-columns node,gain"
    assert "1 node, of total weight 2.5" in command(f"{line} --method degree -o set.npz")
    assert nd.load("set.npz").nodes == ["b"]
    assert "takes no node_weights; the methods that do are degree" in command(line, 2)
    assert "takes no --node-weights" in command(f"{line} --engine mpi", 2)
    assert "is an input" in command(f"{line} --method degree -o weights.csv", 2)


def test_balance(command):
    line = "color cycle.txt --method degree --power 2 --balance"
    summary = json.loads(command(f"{line} --json -o even.npz"))
    assert [summary[key] for key in ("num_colors", "smallest_class", "largest_class")] == [4, 5, 5]
    assert "5 to 5" in command("verify cycle.txt even.npz")
    assert "takes no --balance" in command("color cycle.txt --balance --engine mpi", 2)


def test_a_saved_decomposition_and_lists(command):
    Path("lists.txt").write_text("a 5 9\nb 5 7 9\nc 7 8\n")
    command("decompose path.txt -o d.npz")
    command("color path.txt --decomposition d.npz --lists lists.txt -o c.json")
    assert nd.load("c.json").color.tolist() == [5, 7, 8]
    assert "of another graph" in command("mis cycle.txt --decomposition d.npz", 2)
    assert "holds no decomposition" in command("mis path.txt --decomposition c.json", 2)
    assert "is an input" in command("mis path.txt --decomposition d.npz -o d.npz", 2)
    assert isinstance(nd.load("d.npz"), nd.Decomposition)


def test_short_lists_are_refused_by_name(command):
    Path("lists.txt").write_text("a 5 9\nb 5 7\nc 7 8\n")
    assert "node 'b' is too short" in command("color path.txt --lists lists.txt -o c.npz", 2)
    assert not Path("c.npz").exists()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("l.txt", b"# channels\nc 7\t8\r\n\na 5 9\nb 5 7 9"),
        ("l.csv", b"\xef\xbb\xbfnode,colours\na,5,9,\nb,5,7,9\nc,7,8,\n"),
        ("l.csv", b'node,colours\na,"[5, 9]"\nb,"[5, 7, 9]"\nc,"[7, 8]"\n'),
        ("l.csv", "node;colours\na;5 9\nb;5 7 9\nc;7 8\n".encode("utf-16")),
        ("l.csv", b",0,1,2\na,5,9,\nb,5,7,9.0\nc,7,8,\n"),
        ("l.json", b'{"b": [5, 7, 9], "a": [5, 9], "c": [7, 8]}'),
    ],
)
def test_forms_of_list_files(name, content):
    Path(name).write_bytes(content)
    assert node_lists(PATH, name) == [[5, 9], [5, 7, 9], [7, 8]]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("l.txt", "a 1\nb 2\n", "l.txt: there is no list for node 'c'"),
        ("l.txt", "z 1\na 1\n", "line 1: the graph has no node 'z'"),
        ("l.txt", "a 1\nb 2\na 3\n", "line 3: node 'a' has a second list"),
        ("l.txt", "a 1\nb 2 red\n", "line 2: node 'b' has 'red', not a non-negative"),
        ("l.csv", 'a,5,"1,200"\n', "line 1: node 'a' has '1,200'"),
        ("l.txt", "a -1\n", "line 1: node 'a' has '-1'"),
        ("l.json", '{"a": [1],\n"b" [2]}', "line 2: is not valid JSON"),
        ("l.json", "[[1], [2], [3]]", "must hold one object"),
        ("l.json", '{"a": [true]}', "node 'a' has True"),
        ("l.json", '{"a": [1], "a": [2]}', "a second list"),
        pytest.param("l.json", "[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_bad_list_files(name, content, message):
    Path(name).write_text(content)
    with pytest.raises(nd.FileError, match=message):
        node_lists(PATH, name)


def test_identifier_files(command):
    Path("ids.json").write_text(json.dumps({"a": 2**90, "b": 0, "c": 7}))
    Path("ids.csv").write_text(f"node,id\nc,7\nb,0\na,{2**90}\n")
    assert node_ids(PATH, "ids.json") == node_ids(PATH, "ids.csv") == [2**90, 0, 7]
    Path("ids.txt").write_text("a 1\nb 2 3\nc 4\n")
    assert "line 2: node 'b' needs one id, but has 2" in command("mis path.txt --ids ids.txt", 2)
    assert "absent.txt" in command("mis path.txt --ids absent.txt", 2)
