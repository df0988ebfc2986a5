"""The commands under ``--engine mpi``, and the verifier that works in shares."""

import gzip
import json
import os
import random
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from definitions import is_right
from mpi_launch import assert_same_file, run_program, write_edges
from spoiling import spoiled

import netdecomp as nd
from netdecomp import cli

GRID = nd.generators.grid(20, 20)
REFUSED = {
    "decompose absent.txt": "absent.txt: there is no such file",
    "decompose graph.txt --method rg": "no method 'rg'",
    "mis graph.txt --method shattering": "no method 'shattering'",
    "decompose graph.txt --power 2": "takes no --power",
    "decompose graph.txt --threads 2": "takes no --threads",
    "color graph.txt --lists graph.txt": "takes no --lists",
    "decompose graph.txt --patience 1": "patience must be",
    "decompose graph.txt --resume": "--resume needs a checkpoint",
    "decompose graph.txt -o absent/d.npz": "does not exist",
    "decompose graph.txt -o pipe.npz": "not a regular file",
    "decompose graph.txt --checkpoint absent/c": "no writable folder",
    "decompose graph.txt --checkpoint graph.txt": "is no checkpoint",
    "decompose graph.txt -o x.npz --checkpoint x.npz": "is also the output",
    "mis graph.txt --decomposition array.npz --patience 3": "but one was given",
    "mis graph.txt --decomposition set.npz": "holds no decomposition",
    "mis graph.txt --decomposition touching.npz": "is not valid",
    "mis names.txt --decomposition array.npz": "for another graph",
    "verify graph.txt graph.txt": "is no .npz archive",
    "verify graph.txt d.json": "only from .npz",
    "verify graph.txt carving.npz": "reads only decompositions",
    "verify graph.txt power.npz": "cannot verify power=2",
    "verify graph.txt array.npz --diameters": "takes no --diameters",
}


def test_commands_match_the_array_engines_and_refuse_in_one_line(
    tmp_path, monkeypatch, capsys, subtests
):
    monkeypatch.chdir(tmp_path)
    edges, d = GRID.edges().tolist(), nd.decompose(GRID)
    write_edges("graph.txt", edges)
    files = {
        "table.csv": "\ufeffweight;Target;Source\r\n"
        + "\r\n".join(f"0.5;{u + 1};{v + 1}" for u, v in [*edges, (3, 3), edges[0]]),
        "comments.txt": "# a graph\n" + "".join(f"{u}\t{v}\n\n# more\n" for u, v in edges),
        "names.txt": "".join(f"={u} ={v}\n" for u, v in edges),
        "late_name.txt": "".join(f"{u} {v}\n" for u, v in edges) + "7 seven\n",
        "two.txt": "a b\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_bytes(text.encode())
    (tmp_path / "packed.txt.gz").write_bytes(gzip.compress(files["comments.txt"].encode()))
    d.save("array.npz")
    os.mkfifo("pipe.npz")
    (tmp_path / "c.npz").touch(mode=0o640)
    replace(d, color=np.zeros_like(d.color)).save("touching.npz")
    nd.maximal_independent_set(GRID).save("set.npz")
    nd.carve(GRID).save("carving.npz")
    nd.decompose(GRID, power=2).save("power.npz")
    alike = [
        *(f"decompose {name} -o {name}.npz" for name in [*files, "packed.txt.gz"]),
        "decompose graph.txt --max-radius 3 --patience 5 -o d.json",
        "decompose names.txt -o d.csv",
        "mis graph.txt --patience 2 -o s.csv",
        "color table.csv --columns 2,3 -o c.npz",
        "color graph.txt --decomposition power.npz -o p.npz",
        "verify names.txt names.txt.npz",
        "verify graph.txt array.npz",
    ]
    failed = ["verify graph.txt touching.npz", "verify table.csv array.npz"]
    lines = {line: f"{line} --json" for line in [*alike, *failed, *REFUSED]}
    first, *others = run_program(3, "commands", tmp_path, lines)

    for line, (status, out, err) in first.items():
        with subtests.test(line):
            assert [seen[line] for seen in others] == [[status, "", ""]] * 2
            if line in REFUSED:
                assert (status, out, err.count("error")) == (2, "", 1)
                assert REFUSED[line] in err
            elif line in failed:
                assert (status, json.loads(out)["ok"]) == (1, False)
            else:
                assert status == 0, err
                check_against_array_engine(line, json.loads(out), capsys)
    assert not list(tmp_path.glob("*.checkpoint")) + list(tmp_path.glob(".*"))
    assert (tmp_path / "pipe.npz").is_fifo() and os.stat("c.npz").st_mode & 0o777 == 0o640
    assert nd.read_graph("graph.txt").fingerprint == GRID.fingerprint


def check_against_array_engine(line, summary, capsys):
    capsys.readouterr()
    assert cli.main([*line.replace("-o ", "-o array.").split(), "--json", "--quiet"]) == 0
    expected = json.loads(capsys.readouterr().out)
    summary["notices"] = [text for text in summary["notices"] if "rank 0 read" not in text]
    for key in expected.keys() - {"params", "stats", "seconds", "compile_seconds"}:
        assert summary[key] == expected[key]
    if (output := line.partition("-o ")[2]).endswith(".csv"):
        with open(output, "rb") as found, open(f"array.{output}", "rb") as twin:
            assert found.read() == twin.read()
    elif output:
        assert_same_file(output, nd.load(f"array.{output}"))


def corruptions():
    """By name: a result, and the kind of violation that it must be charged with, or None."""
    d, rng = nd.decompose(GRID), np.random.default_rng(2)
    trees, n = d.trees, GRID.n
    s, c = nd.maximal_independent_set(GRID), nd.coloring(GRID)

    def put(array, place, value):
        changed = array.copy()
        changed[place] = value
        return changed

    def rows(chosen):
        return replace(d, trees=nd.Trees(*(a[chosen] for a in vars(trees).values())))

    def hung(row, parent):
        return replace(d, trees=replace(trees, parent=put(trees.parent, row, parent)))

    def run_with(**params):
        return replace(d, params={**d.params, **params})

    every = np.arange(len(trees))
    deep = next(  # a member whose parent is a member, but no root
        v
        for v in range(n)[::-1]
        if (p := trees.parent[v]) >= 0 and d.cluster[p] == d.cluster[v] and trees.parent[p] >= 0
    )
    stub = next(  # a row that hangs from a tree, on another rank if there are three
        (tree, u, v)
        for tree, v in zip(trees.cluster, trees.node, strict=True)
        for u in GRID.neighbors(v)
        if v < n // 3 < u - 10 and u not in trees.node[trees.cluster == tree]
    )
    cases = {
        "shuffled rows": (rows(rng.permutation(every)), None),
        "strong": (nd.decompose(GRID, method="sequential"), None),
        "other method": (nd.decompose(GRID, method="rg", patience="paper"), None),
        "one colour": (replace(d, color=np.zeros_like(d.color)), "separation"),
        "two-coloured cluster": (replace(d, color=put(d.color, deep, 5)), "membership"),
        "many colours": (replace(d, color=d.color + 50), "colors"),
        "cluster out of range": (replace(d, cluster=put(d.cluster, 200, n)), "range"),
        "node out of range": (
            replace(d, trees=replace(trees, node=put(trees.node, 9, n))),
            "range",
        ),
        "parent out of range": (hung(5, -2), "range"),
        "member missing": (rows(every != 399), "tree"),
        "relays missing": (rows(every < n), "tree"),
        "row twice": (rows(np.append(every, 133)), "tree"),
        "far parent": (hung(399, 0), "tree"),
        "second root": (hung(deep, -1), "tree"),
        "cycle": (hung(trees.parent[deep], deep), "tree"),
        "empty colour": (replace(d, color=d.color + 1), "colors"),
        "under half": (
            replace(run_with(patience="paper"), color=d.color.max() - d.color),
            "survivors",
        ),
        "dead branch": (
            replace(d, trees=nd.Trees(*map(np.append, vars(trees).values(), stub))),
            "tree",
        ),
        "above its degree": (replace(c, color=put(c.color, 0, 4)), "colors"),
        "given": (replace(d, color=d.color * 7, params={"method": "given"}), None),
        "no such engine": (run_with(engine="gpu"), "params"),
        "no such solver": (replace(s, params={"method": "magic"}), "params"),
        "wrong radius": (replace(d, radius=d.radius - 1), "radius"),
        "too deep": (run_with(max_radius=2), "radius"),
        "not strong": (run_with(method="sequential", patience=None), "strong"),
        "overlapping": (run_with(method="sequential", patience=None), "overlap"),
        "no such run": (run_with(method="magic"), "params"),
        "all in the set": (replace(s, in_set=np.ones(n, bool)), "independence"),
        "one left out": (replace(s, in_set=put(s.in_set, s.in_set.argmax(), False)), "maximality"),
        "equal colours": (replace(c, color=put(c.color, 140, c.color[120])), "conflict"),
        "colour too large": (replace(c, color=put(c.color, 399, 5)), "colors"),
    }
    for i in range(25):  # these may or may not do harm
        row = rng.integers(len(trees))
        cases[f"rehung {i}"] = hung(row, rng.choice(GRID.neighbors(trees.node[row]))), ...
    return cases


def test_the_verifier_in_shares_agrees_with_the_whole_one(tmp_path, subtests):
    cases = corruptions()
    write_edges(tmp_path / "graph.txt", GRID.edges())
    for name, (result, _) in cases.items():
        result.save(tmp_path / f"{name}.npz")
    first, *others = run_program(3, "verify", tmp_path, list(cases))
    assert others == [first, first]
    for name, (result, kind) in cases.items():
        with subtests.test(name):
            expected = nd.verify(GRID, result).to_dict()
            assert first[name]["counts"].keys() == expected["counts"].keys()
            if expected["ok"]:
                assert first[name] == expected
            if kind is not ...:
                assert kind in expected["counts"] if kind else expected["ok"]
    assert first["all in the set"]["counts"] == {"independence": GRID.m}
    assert first["no such run"]["counts"] == {"params": 1}
    assert {120, 140} in [set(found["nodes"]) for found in first["equal colours"]["violations"]]


def test_the_verifier_in_shares_judges_spoiled_results_by_the_definitions(tmp_path):
    graph, rng, expected = nx.lollipop_graph(3, 14), random.Random(0), {}
    write_edges(tmp_path / "graph.txt", graph.edges)
    results = nd.decompose(graph, patience=2), nd.maximal_independent_set(graph), nd.coloring(graph)
    for result in results:
        for field, other in spoiled(graph, result, rng, tries=4):
            name = f"{field}-{len(expected)}"
            if field in ("labels", "fingerprint") or not loads(other, tmp_path / f"{name}.npz"):
                continue
            if other.params.get("power") not in (2, 3, 10**30) and not field.startswith("list"):
                expected[name] = is_right(graph, other)
    reports = run_program(2, "verify", tmp_path, list(expected))[0]
    assert {name: report["ok"] for name, report in reports.items()} == expected
    assert min(Counter(expected.values())[verdict] for verdict in (True, False)) > 50


def loads(result, path):
    try:
        result.save(path)
        return nd.load(path).params.keys() == result.params.keys()
    except (nd.InputError, AttributeError):
        return False


def test_a_share_must_state_its_true_figures(tmp_path):
    kinds = ["num_colors", "num_clusters", "size", "num_colors", "params", "params", "params"]
    assert run_program(2, "false_figures", tmp_path) == [[{kind: 1} for kind in kinds]] * 2


def test_checkpoint_options_need_the_engine(capsys):
    assert cli.main(["decompose", "graph.txt", "--resume"]) == 2
    assert "--resume needs --engine mpi" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("preparation", "message"),
    [
        ("sys.modules['mpi4py'] = None", "'mpich' extra"),
        ("from mpi4py import MPI; os.environ['PMI_SIZE'] = '2'", "another MPI"),
    ],
)
def test_a_missing_or_mismatched_mpi_is_explained(preparation, message):
    pytest.importorskip("mpi4py")
    code = f"import os, sys; {preparation}; from netdecomp import cli; sys.exit(cli.main())"
    line = [sys.executable, "-c", code, "decompose", "graph.txt", "--engine", "mpi"]
    run = subprocess.run(line, capture_output=True, text=True, env=dict(os.environ), timeout=120)
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert message in run.stderr


def test_tasks_that_srun_starts_as_singletons_are_refused(tmp_path):
    pytest.importorskip("mpi4py")
    write_edges(tmp_path / "graph.txt", GRID.edges())
    code = (
        "import os, sys; from mpi4py import MPI; os.environ.update({}); from netdecomp import cli"
    )

    def task(**variables):
        line = [sys.executable, "-c", f"{code.format(variables)}; sys.exit(cli.main())"]
        line += ["decompose", "graph.txt", "--engine", "mpi", "-o", "d.npz", "--quiet"]
        run = subprocess.run(line, capture_output=True, text=True, cwd=tmp_path, timeout=300)
        return run.returncode, run.stderr

    status, message = task(SLURM_STEP_NUM_TASKS="2", SLURM_PROCID="0")
    assert (status, message.count("\n")) == (2, 1) and "--mpi=pmix" in message
    assert task(SLURM_STEP_NUM_TASKS="2", SLURM_PROCID="1") == (2, "")
    assert os.listdir(tmp_path) == ["graph.txt"]
    # One rank that mpiexec starts from within a step of several tasks is no singleton.
    assert task(SLURM_STEP_NUM_TASKS="2", SLURM_PROCID="0", PMI_SIZE="1") == (0, "")
