"""What release 0.1.0 computed and pickled is still the same, and still works."""

import json
import pickle
import zipfile

import numpy as np
import pytest
from compatibility import release

import netdecomp as nd

with zipfile.ZipFile(release.RECORD / "objects.zip") as archive:
    FILES = {name: archive.read(name) for name in archive.namelist()}
ANSWERS, VIEWS = release.recorded("answers"), json.loads(FILES["views.json"])
RULES = {"slocal": release.joins, "derandomize": release.agrees_with_all}


def unpickled(kind, name):
    return pickle.loads(FILES[f"{kind}.pickle"])[name]


@pytest.mark.parametrize("run", ANSWERS)
def test_an_exact_method_gives_the_same_answers(run):
    results = {name: release.runs()[run](G) for name, G in release.graphs().items()}
    assert {name: release.digest(result) for name, result in results.items()} == ANSWERS[run]


@pytest.mark.parametrize("name", ["chords", "mesh"])
def test_a_pickled_graph_has_all_that_a_new_one_has(name):
    old = unpickled("graphs", name)
    new = nd.generators.mesh(3, 4) if name == "mesh" else release.graphs()[name]
    for G in (old, pickle.loads(pickle.dumps(old))):
        for attribute in release.members(nd.Graph):
            if not callable(value := getattr(G, attribute)):
                assert np.array_equal(value, getattr(new, attribute)), attribute
        assert not G.indices.flags.writeable
        assert nd.verify(new, nd.decompose(G))


@pytest.mark.parametrize("run", VIEWS)
def test_a_pickled_result_works_and_verifies(run, tmp_path):
    result = unpickled("results", run)
    assert release.digest(result) == ANSWERS[run]["chords"]
    assert release.views(result) == VIEWS[run]
    report = nd.verify(unpickled("graphs", "chords"), result, rule=RULES.get(run))
    assert report.ok, report
    assert type(result).__name__ in repr(result) and "<table>" in result._repr_html_()
    result.save(tmp_path / "again.npz")
    assert release.digest(nd.load(tmp_path / "again.npz")) == ANSWERS[run]["chords"]


def test_a_pickled_decomposition_still_schedules_a_solver():
    G = unpickled("graphs", "chords")
    found = nd.maximal_independent_set(G, decomposition=unpickled("results", "ggr"))
    assert release.digest(found) == ANSWERS["mis-greedy"]["chords"]


def test_other_pickled_objects_work():
    balanced = unpickled("others", "balanced-coloring")
    assert balanced.red == nd.balanced_coloring(release.graphs()["chords"]).red
    report = unpickled("others", "report")
    assert report.to_dict()["counts"] == {"graph": 1} and "FAILED" in repr(report)
    assert str(unpickled("others", "error")) == "roads.gr, line 7: it is cut short"
    assert unpickled("others", "schedule").phases == 40
