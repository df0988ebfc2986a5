"""The measurements of ``netdecomp claims``, against direct runs and the oracle."""

import csv
import dataclasses
import json
from collections import Counter

import pytest
from naive import naive_decompose

import netdecomp as nd
from netdecomp.cli import main
from netdecomp.experiments import claims
from netdecomp.methods import bounds_of
from netdecomp.theory.schedule import Schedule

SMALL = ["claims", "-q", "--max-nodes", "64", "--max-simulated", "16", "--families", "grid", "tree"]


@pytest.fixture(scope="module")
def measurements():
    return list(claims.measure_all(claims.cases(["path", "random"], 300, 16)))


@pytest.fixture
def short_timetables(monkeypatch):
    monkeypatch.setattr(claims, "_TIMETABLE_BITS", (4, 8))


def test_every_method_is_measured_within_its_bounds(measurements):
    settings = Counter(
        (m.case.method, m.case.patience) for m in measurements if m.case.study == "size"
    )
    assert (len(settings), set(settings.values())) == (12, {6})
    for m in measurements:
        assert not m.faults
        assert ("rounds" in m.values) == (m.case.n == 16)
        assert m.bounds.keys() == m.values.keys() - {"active_rounds"}
        assert all(m.values[name] <= bound for name, bound in m.bounds.items())


def test_values_are_the_oracles_and_rounds_the_simulators(measurements):
    for m in measurements:
        case = m.case
        if case.study == "size" and case.method in ("ggr", "rg") and case.n <= 64:
            G = claims.FAMILIES[case.family](case.n)
            color, cluster, rows, radius = naive_decompose(
                G.to_networkx(), case.method, case.patience
            )
            color_of = dict(zip(cluster, color, strict=True))
            overlap = max(Counter((color_of[c], v) for c, v, _ in rows).values())
            expected = {"colors": max(color) + 1, "radius": radius, "overlap": overlap}
            if case.simulated:
                stats = nd.decompose(G, case.method, case.patience, engine="congest").stats
                expected |= {name: stats[name] for name in ("rounds", "active_rounds")}
            assert m.values == expected


@pytest.mark.parametrize("method", claims.DETERMINISTIC_METHODS)
def test_a_timetable_is_what_a_real_carving_takes(method):
    stats = nd.decompose(nd.generators.grid(4, 4), method, "paper", engine="congest").stats
    assert claims.timetable_rounds(Schedule(method, 16, 4, "paper")) == stats["rounds_per_color"][0]


def test_only_the_unbalanced_methods_slow_down_with_long_identifiers():
    todo = [case for case in claims.cases(["path"], 64, 64) if case.study == "ids"]
    ends = [case for case in todo if case.id_bits in (16, 64)]
    ends = [case for case in ends if case.patience == "paper" or "balanced" not in case.method]
    rounds = {
        (m.case.method, m.case.patience, m.case.id_bits): m.values["rounds"] / m.values["colors"]
        for m in claims.measure_all(ends)
    }
    for method in claims.DETERMINISTIC_METHODS:
        growth = rounds[method, "paper", 64] / rounds[method, "paper", 16]
        if method.endswith("balanced"):
            assert growth < 1.1
        else:
            assert growth > 2 * rounds[method, 8, 64] / rounds[method, 8, 16] > 6


def test_the_break_even_is_the_first_size_at_which_ggr_leads(monkeypatch):
    def rounds(schedule):
        return 50 * schedule.id_bits if schedule.method == "ggr" else schedule.id_bits**2

    monkeypatch.setattr(claims, "timetable_rounds", rounds)
    rows = claims.timetables()
    assert claims.break_even(rows) == 51
    assert claims.break_even(rows[:4]) is None


def test_the_charts_show_the_measurements(measurements):
    pytest.importorskip("matplotlib")
    from netdecomp.viz.claim_charts import size_chart

    radius_on_paths = size_chart(measurements, "paper").axes[2]
    lines = {line.get_gid(): list(line.get_ydata()) for line in radius_on_paths.lines}
    own = [
        m
        for m in measurements
        if (m.case.study, m.case.family, m.case.method, m.case.patience)
        == ("size", "path", "rg", "paper")
    ]
    assert lines["rg"] == [m.values["radius"] for m in own]
    assert lines["rg-bound"] == [m.bounds["radius"] for m in own]


def test_the_command_saves_charts_and_the_rows_that_it_prints(tmp_path, capsys, short_timetables):
    pytest.importorskip("matplotlib")
    assert main([*SMALL, "--json", "--chart-format", "svg", "-o", str(tmp_path / "new")]) == 0
    summary = json.loads(capsys.readouterr().out)
    names = {"claims.csv", "claims-default.svg", "claims-paper.svg", "claims-scaling.svg"}
    assert {path.name for path in (tmp_path / "new").iterdir()} == names
    with open(tmp_path / "new/claims.csv", newline="") as file:
        assert list(csv.DictReader(file)) == [
            {key: "" if value is None else str(value) for key, value in row.items()}
            for row in summary["measurements"]
        ]


def test_the_tally_counts_graphs(measurements):
    radius = {
        (m.case.method, m.case.family, m.case.n): m.values["radius"]
        for m in measurements
        if m.case.study == "size" and m.case.patience == "paper"
    }
    gaps = [r - radius["rg", family, n] for (m, family, n), r in radius.items() if m == "ggr"]
    expected = sum(gap < 0 for gap in gaps), gaps.count(0), sum(gap > 0 for gap in gaps)
    assert claims.tally(measurements, "paper", "radius") == expected
    assert expected[0] != expected[2]


def test_a_wrong_result_fails_the_command(monkeypatch, capsys, short_timetables):
    def understating(*arguments, **keywords):
        return dataclasses.replace(nd.decompose(*arguments, **keywords), radius=0)

    monkeypatch.setattr(claims, "decompose", understating)
    assert main([*SMALL, "--max-simulated", "0"]) == 1
    output = capsys.readouterr().out
    assert "ggr on the grid graph of 16 nodes" in output
    assert output.rstrip().endswith("FAILED")


def test_bad_options_are_refused_before_the_work(tmp_path, capsys):
    (tmp_path / "file").write_text("kept")
    assert main(["claims", "--max-nodes", "3"]) == 2
    assert main(["claims", "--max-nodes", str(10**12)]) == 2
    assert main(["claims", "-o", str(tmp_path / "file")]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 3
    assert (tmp_path / "file").read_text() == "kept"


@pytest.mark.parametrize("method", claims.DETERMINISTIC_METHODS)
def test_at_the_papers_patience_a_simulated_size_caps_the_depth_bound(method):
    """The manual says that these runs cannot show polylogarithmic growth, for this reason."""
    for bits in range(4, 11):
        params = {"method": method, "patience": "paper", "id_bits": bits}
        assert bounds_of(params, 2**bits).radius(0) == 2**bits - 1
    assert bounds_of(params | {"id_bits": 20}, 2**20).radius(0) < 2**18
