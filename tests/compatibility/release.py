"""Describes the package that is imported, so that a release can be compared with later code.

Run with a release's source on the path, this records it in ``tests/data/release-VERSION``::

    PYTHONPATH=path/to/release/src python tests/compatibility/release.py
"""

import argparse
import dataclasses
import hashlib
import inspect
import json
import pickle
import re
import zipfile
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np

import netdecomp as nd

DATA = Path(__file__).parents[1] / "data"
RECORD = DATA / "release-0.1.0"
PACKAGES = ("", ".congest", ".protocols", ".mpi", ".generators", ".viz", ".io")
SPECIAL_METHODS = ("__bool__", "__contains__", "__getitem__", "__iter__", "__len__", "_repr_html_")


def recorded(name):
    return json.loads((RECORD / f"{name}.json").read_text())


# Names and parameters


def public_names():
    """By dotted path: the module that defines the name, its parameters and its members."""
    found = {}
    for package in (import_module(f"netdecomp{suffix}") for suffix in PACKAGES):
        for name in _exports(package):
            value = getattr(package, name)
            entry = found[f"{package.__name__}.{name}"] = described(value)
            if callable(value) and value.__module__.startswith("netdecomp"):
                entry["module"] = value.__module__
            if inspect.isclass(value):
                entry["bases"] = [base.__name__ for base in value.__mro__[1:] if _is_public(base)]
                entry["members"] = members(value)
    return found


def _exports(package):
    if package.__name__ == "netdecomp.io":
        return ["load", "read_graph"]
    own = (k for k, v in vars(package).items() if getattr(v, "__module__", 0) == package.__name__)
    return sorted(getattr(package, "__all__", own))


def _is_public(cls):
    return cls.__module__ == "builtins" or cls.__name__ in (*nd.__all__, *nd.congest.__all__)


def described(value):
    if isinstance(value, int | str):
        return {"value": value}
    if not (inspect.isroutine(value) or inspect.isclass(value)) or not callable(value):
        return {}
    try:
        parameters = inspect.signature(value).parameters.values()
    except ValueError:  # an exception that takes any arguments
        return {}
    return {"parameters": [_parameter(p) for p in parameters]}


def _parameter(parameter):
    """[name, kind], and the default's text if there is one."""
    default = [] if parameter.default is parameter.empty else [repr(parameter.default)]
    return [parameter.name, parameter.kind.name, *(re.sub(r" at 0x\w+", "", d) for d in default)]


def members(cls):
    """The public methods, properties, fields and instance attributes of a class."""
    names = set()
    for base in (base for base in cls.__mro__ if base.__module__.startswith("netdecomp")):
        names |= {*vars(base), *inspect.get_annotations(base)}
        if (code := getattr(vars(base).get("__init__"), "__code__", None)) is not None:
            names |= set(code.co_names) & set(re.findall(r"self\.(\w+)", inspect.getsource(base)))
    public = sorted(name for name in names if name[0] != "_" or name in SPECIAL_METHODS)
    methods = {name: getattr(cls, name, None) for name in public}
    return {name: described(value) if callable(value) else {} for name, value in methods.items()}


# Commands


def commands():
    """By command: its positional arguments as "1", "2", ... and its flags."""
    (group,) = import_module("netdecomp.cli").build_parser()._subparsers._group_actions
    return {name: _arguments(parser) for name, parser in group.choices.items()}


def _arguments(parser):
    found, position = {}, 0
    for action in parser._actions:
        position += not action.option_strings
        entry = {"nargs": action.nargs, "required": action.required, "default": action.default}
        if action.choices is not None:
            entry["choices"] = sorted(action.choices)
        if not isinstance(action, argparse._HelpAction):
            found |= dict.fromkeys(action.option_strings or [str(position)], entry)
    return json.loads(json.dumps(found))


# Answers


def graphs():
    """Small graphs that depend on no random generator."""
    chords = [(v, (v * v + 3) % 37) for v in range(37)] + [(v, v + 1) for v in range(30)]
    return {
        "grid": nd.generators.grid(6, 7),
        "chords": nd.as_graph([(f"n{u}", f"n{v}") for u, v in chords]),
        "tree": nd.Graph.from_edges(30, [(v, (v - 1) // 3) for v in range(1, 27)]),
    }


def joins(ball):
    return not any(ball.outputs.values())


def agrees_with_all(ball):
    return len(ball.neighbors) > 2 and len(set(ball.outputs.values())) == 1


def _with_lists(G):
    return nd.coloring(G, lists=[range(v % 3, v % 3 + G.max_degree + 1) for v in range(G.n)])


def _with_long_ids(G):
    return nd.decompose(G, ids=[pow(v + 2, 65537, 2**89 - 1) for v in range(G.n)])


def runs():
    """By name: a function that makes a result of a graph by an exact rule."""
    found = {}
    carvings = ("ggr", "rg", "ggr-balanced", "rg-balanced")
    for method in (*carvings, "strong", "sequential", "linial-saks", "elkin-neiman"):
        found[method] = partial(nd.decompose, method=method, seed=1)
        if method != "strong":
            found[f"{method}-power"] = partial(nd.decompose, method=method, power=2, seed=1)
    for method in carvings:
        found[f"{method}-paper"] = partial(nd.decompose, method=method, patience="paper")
        found[f"{method}-impatient"] = partial(nd.decompose, method=method, patience=2)
        found[f"{method}-capped"] = partial(nd.decompose, method=method, max_radius=2)
    for method in ("greedy", "derandomized", "shattering"):
        found[f"mis-{method}"] = partial(nd.maximal_independent_set, method=method)
        found[f"coloring-{method}"] = partial(nd.coloring, method=method)
    return found | {
        "ggr-long-ids": _with_long_ids,
        "ggr-congest": partial(nd.decompose, patience=2, engine="congest"),
        "carving": lambda G: nd.carve(G, living=np.arange(G.n) % 5 > 0),
        "coloring-power": partial(nd.coloring, power=2),
        "coloring-lists": _with_lists,
        "cover": partial(nd.neighborhood_cover, radius=1, patience=2),
        "cover-sequential": partial(nd.neighborhood_cover, radius=2, method="sequential"),
        "cover-capped": partial(nd.neighborhood_cover, radius=1, max_radius=3),
        "spanner": nd.spanner,
        "spanner-sequential": partial(nd.spanner, stretch=3, method="sequential"),
        "slocal": partial(nd.slocal, rule=joins, radius=1),
        "derandomize": partial(nd.derandomize, flag=agrees_with_all, radius=1, allow_failures=True),
        "balanced-coloring": nd.balanced_coloring,
    }


_ANSWERS = ("fingerprint", "color", "cluster", "radius", "in_set", "home", "is_member", "overlap")
_ANSWERS += ("edges", "stretch", "outputs", "order")


def digest(result):
    """A digest of the answer, without the ``params`` and ``stats`` that may gain entries."""
    parts = [getattr(result, name, None) for name in _ANSWERS]
    parts += dataclasses.astuple(result.trees) if hasattr(result, "trees") else []
    text = json.dumps([np.asarray(part).tolist() for part in parts])
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def views(result):
    """What a result shows of itself. This also fills its caches, which are pickled with it."""
    first = result.labels.tolist()[0]
    calls = {"members": [0], "tree": [0], "clusters_of": [0], "by_label": []}
    calls |= {name: [first] for name in ("cluster_of", "color_of", "home_of", "containing")}
    calls["__contains__"] = [first]
    return {
        name: repr(getattr(result, name)(*a)) for name, a in calls.items() if name in dir(result)
    }


# Recording


def _record_objects(archive, results):
    def add(name, content):
        archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)

    G = graphs()["chords"]
    results = {name: made["chords"] for name, made in results.items()}
    others = {
        "balanced-coloring": results.pop("balanced-coloring"),
        "report": nd.verify(nd.generators.path(3), results["ggr"]),
        "error": nd.FileError("roads.gr", "it is cut short", 7),
        "schedule": nd.protocols.Schedule("ggr", 1000, 10),
    }
    add("views.json", json.dumps({name: views(result) for name, result in results.items()}))
    add("graphs.pickle", pickle.dumps({"chords": G, "mesh": nd.generators.mesh(3, 4)}))
    add("results.pickle", pickle.dumps(results))
    add("others.pickle", pickle.dumps(others))


def record(folder):
    folder.mkdir(exist_ok=True)
    results = {name: {g: run(G) for g, G in graphs().items()} for name, run in runs().items()}
    answers = {name: {g: digest(r) for g, r in made.items()} for name, made in results.items()}
    for name, table in (("names", public_names()), ("commands", commands()), ("answers", answers)):
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    with zipfile.ZipFile(folder / "objects.zip", "w") as archive:
        _record_objects(archive, results)


if __name__ == "__main__":
    record(DATA / f"release-{nd.__version__}")
