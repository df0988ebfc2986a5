"""What `verify` returns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from .._runtime.text import printable
from .._runtime.types import Int32s


@dataclass(frozen=True)
class Violation:
    """One way in which a result is wrong, with its witness.

    Attributes
    ----------
    kind
        The check that failed, such as ``"separation"``.
    message
        What is wrong, as a sentence.
    nodes
        The labels of the nodes that show it; empty where the fault lies with no node.

    Examples
    --------
    >>> import dataclasses, netdecomp as nd
    >>> c = nd.coloring([("ash", "elm")])
    >>> wrong = dataclasses.replace(c, color=c.color * 0)
    >>> print(*nd.verify([("ash", "elm")], wrong).violations)
    conflict: nodes 'ash' and 'elm' are adjacent, but both have colour 0
    """

    kind: str
    message: str
    nodes: tuple[Any, ...] = ()

    def __str__(self) -> str:
        return f"{self.kind}: {printable(self.message)}"


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """The verdict on a result. It is true when the result is right.

    Attributes
    ----------
    violations
        The first ten of each kind.
    counts
        How many violations of each kind were found in all.
    measured
        What the verifier measured for itself, such as ``"radius"``. Counts are ints, and
        lengths and weights are floats.
    bounds
        What the run promised, under the same names; None where it promised nothing.
        All are upper bounds but that on ``"survivors"``.
    notes
        What was not checked, and why.
    diameters
        The exact weak diameter of each cluster, where that was asked for.

    See Also
    --------
    verify : Returns a report.

    Examples
    --------
    >>> import netdecomp as nd
    >>> G = nd.generators.star(5)
    >>> nd.verify(G, nd.coloring(G))
    colours  2 (at most 5)
    verdict  ok
    """

    violations: tuple[Violation, ...] = ()
    counts: Mapping[str, int] = field(default_factory=dict)
    measured: Mapping[str, Any] = field(default_factory=dict)
    bounds: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    diameters: Int32s | None = None

    @property
    def ok(self) -> bool:
        """Whether every check passed."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        """The report as JSON values."""
        return {
            "ok": self.ok,
            "measured": dict(self.measured),
            "bounds": dict(self.bounds),
            "violations": [
                {"kind": v.kind, "message": v.message, "nodes": [_plain(x) for x in v.nodes]}
                for v in self.violations
            ],
            "counts": dict(self.counts),
            "notes": list(self.notes),
        }

    def lines(self) -> Iterator[tuple[str, str]]:
        """The report as (heading, text) pairs."""
        for name, value in self.measured.items():
            yield (
                name.replace("_", " ").replace("color", "colour"),
                f"{_number(value)}{self._bound_text(name)}",
            )
        for note in self.notes:
            yield "note", note
        for kind, count in self.counts.items():
            shown = [v for v in self.violations if v.kind == kind]
            yield from (("violation", str(v)) for v in shown)
            if count > len(shown):
                yield "violation", f"{kind}: and {count - len(shown):,} more"
        yield "verdict", "ok" if self.ok else "FAILED"

    def _bound_text(self, name: str) -> str:
        if name not in self.bounds:
            return ""
        if (bound := self.bounds[name]) is None:
            return " (no bound applies)"
        return f" (at {'least' if name == 'survivors' else 'most'} {_number(bound)})"

    def __repr__(self) -> str:
        rows = list(self.lines())
        width = max(len(heading) for heading, _ in rows)
        return "\n".join(f"{heading:<{width}}  {text}" for heading, text in rows)


def _number(value: float) -> str:
    return f"{value:,.10g}" if isinstance(value, float) else f"{value:,}"


def _plain(label: Any) -> Any:
    if isinstance(label, tuple):
        return [_plain(part) for part in label]
    return label if isinstance(label, int | str) else str(label)
