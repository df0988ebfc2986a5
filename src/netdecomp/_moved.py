"""Modules of earlier releases under their old names, for imports and for pickles."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "applications.color_lists": "engines.greedy.color_lists",
    "applications.strong": "engines.strong",
    "assembly": "engines.assembly",
    "ball": "graph.ball",
    "baselines": "engines.baselines",
    "bounds": "theory.bounds",
    "carving": "engines.carving",
    "convert": "graph.convert",
    "derived": "result",
    "identifiers": "graph.identifiers",
    "mpi.team": "engines.mpi.process_group",
    "progress": "_runtime.progress",
    "request": "engines.request",
    "schedule": "theory.schedule",
    "search": "engines.search",
    "shifts": "engines.shifts",
    "viz.claims": "experiments.claims",
}
"""Each old name within the package, and the module that holds its contents now."""

_PREFIX = f"{__package__}."


class _Importer:
    """Answers an import of an old name with the present module."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever stands in sys.modules once this has run.
        present = _PREFIX + MOVED[module.__name__.removeprefix(_PREFIX)]
        sys.modules[module.__name__] = import_module(present)


def install() -> None:
    """Make the old names importable. Files that exist take precedence."""
    sys.meta_path.append(_Importer())
