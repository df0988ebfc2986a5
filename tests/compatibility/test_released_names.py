"""A program or a script that was written against release 0.1.0 finds every name and flag."""

import inspect
import pkgutil
from importlib import import_module

import pytest
from compatibility.release import commands, described, members, recorded

NAMES, COMMANDS = recorded("names"), recorded("commands")
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def breaks(old, new):
    """The ways in which a call with the `old` parameters would go wrong with the `new` ones."""
    old, new = ([p for p in each if not p[0].startswith("_")] for each in (old, new))  # private
    found = []
    places = {name: place for place, (name, *_) in enumerate(new)}
    for place, (name, kind, *default) in enumerate(old):
        if kind.startswith("VAR_"):
            if kind not in [parameter[1] for parameter in new]:
                found.append(f"*{name} is gone")
        elif name not in places:
            found.append(f"{name} is gone")
        else:
            _, new_kind, *new_default = new[places[name]]
            if kind in POSITIONAL and places[name] != place:
                found.append(f"{name} has moved")
            if new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
                found.append(f"{name} is now {new_kind}")
            if default and default != new_default:
                found.append(f"{name} has another default")
    known = [name for name, *_ in old]
    required = [name for name, kind, *default in new if not default and "VAR_" not in kind]
    return found + [f"{name} is new and required" for name in required if name not in known]


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        (lambda G, k=1, extra=0, *, seed=None, more=0: 0, []),
        (lambda G, extra=0, k=1, *, seed=None: 0, ["k has moved"]),
        (lambda G, *, k=1, seed=None: 0, ["k is now KEYWORD_ONLY"]),
        (lambda G, k=2, *, seed=None: 0, ["k has another default"]),
        (lambda G, k=1, *, size: 0, ["seed is gone", "size is new and required"]),
    ],
)
def test_additions_are_allowed_and_changes_are_not(later, expected):
    released = described(lambda G, k=1, *, seed=None: 0)
    assert breaks(released["parameters"], described(later)["parameters"]) == expected


def assert_kept(old, new, name):
    assert old.get("value") == new.get("value"), name
    if "parameters" in old:
        assert breaks(old["parameters"], new["parameters"]) == [], name


@pytest.mark.parametrize("path", NAMES)
def test_a_name_keeps_its_parameters_members_and_module(path):
    package, _, name = path.rpartition(".")
    old, value = NAMES[path], getattr(import_module(package), name)
    assert_kept(old, described(value), path)
    if "module" in old:
        assert pkgutil.resolve_name(f"{old['module']}:{name}") is value
    if inspect.isclass(value):
        assert set(old["bases"]) <= {base.__name__ for base in value.__mro__}
        present = members(value)
        assert old["members"].keys() <= present.keys()
        for member, entry in old["members"].items():
            assert_kept(entry, present[member], f"{path}.{member}")


@pytest.mark.parametrize("package", ["", ".congest", ".protocols", ".mpi", ".viz"])
def test_a_star_import_brings_the_same_names(package):
    exec(f"from netdecomp{package} import *", imported := {})
    paths = (path.rpartition(".") for path in NAMES)
    assert {name for home, _, name in paths if home == f"netdecomp{package}"} <= imported.keys()


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_keeps_its_flags(command):
    old, new = COMMANDS[command], commands()[command]
    assert old.keys() <= new.keys()
    for flag, now in new.items():
        then = old.get(flag, {**now, "required": False})
        assert now["required"] <= then["required"], flag
        assert (now["nargs"], now["default"]) == (then["nargs"], then["default"]), flag
        if "choices" in now:
            assert set(then.get("choices", ())) <= set(now["choices"]), flag
