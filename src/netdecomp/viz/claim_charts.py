"""Charts of what `claims` measured."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from ..experiments.claims import DETERMINISTIC_METHODS, QUANTITIES, Measurement
from ..theory.schedule import Patience
from .palette import INK, MUTED

_LOOKS = {
    "ggr": ("#1f6fc5", "o"),
    "rg": ("#d1392f", "s"),
    "ggr-balanced": ("#58b6dd", "^"),
    "rg-balanced": ("#f0a030", "v"),
    "rhg": ("#7a5230", "X"),
    "linial-saks": ("#2f9c6c", "D"),
    "elkin-neiman": ("#8a63b8", "P"),
}
_NAMES = {"colors": "colours", "rounds": "simulated rounds"}
_BOUND: dict[str, Any] = {"linestyle": (0, (3, 2)), "linewidth": 1.1}
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def size_chart(measurements: Sequence[Measurement], patience: Patience) -> Figure:
    """A row for each quantity and a column for each family, against n."""
    shown = [m for m in measurements if m.case.study == "size"]
    shown = [m for m in shown if m.case.patience in (patience, None)]
    families = list(dict.fromkeys(m.case.family for m in shown))
    names = [name for name in QUANTITIES if any(name in m.values for m in shown)]
    size = (max(7.5, 0.6 + 2.85 * len(families)), 1.2 + 2.15 * len(names))
    figure = Figure(size, layout="constrained", facecolor="white")
    grid = figure.subplots(len(names), len(families), sharey="row", squeeze=False)
    for name, row in zip(names, grid, strict=True):
        for family, ax in zip(families, row, strict=True):
            _panel(ax, [m for m in shown if m.case.family == family], "n", name)
        row[0].set_ylabel(_NAMES.get(name, name), color=INK, fontsize=12)
    for family, top, bottom in zip(families, grid[0], grid[-1], strict=True):
        top.set_title(family, color=INK)
        bottom.set_xlabel("nodes", color=MUTED)
    which = "the paper’s patience" if patience == "paper" else f"the default patience, {patience}"
    _finish(figure, f"Measured values and proven bounds at {which}", _LOOKS)
    return figure


def scaling_chart(measurements: Sequence[Measurement], timetables: list[dict[str, Any]]) -> Figure:
    """Radius and rounds against the identifiers' length, and the timetables against n."""
    shown = [m for m in measurements if m.case.study == "ids" and m.case.patience == "paper"]
    figure = Figure((12 if shown else 7.5, 4.2), layout="constrained", facecolor="white")
    *panels, last = figure.subplots(1, 3 if shown else 1, squeeze=False)[0]
    for name, ax in zip(("radius", "rounds"), panels, strict=False):
        _panel(ax, shown, "id_bits", name)
        case = shown[0].case
        ax.set_title(f"{_NAMES.get(name, name)}: {case.family}, {case.n} nodes", color=INK)
        ax.set_xlabel("bits of an identifier", color=MUTED)
    bits = [row["log_n"] for row in timetables]
    for method in DETERMINISTIC_METHODS:
        rounds = [float(row[method]) for row in timetables]
        last.plot(bits, rounds, color=_LOOKS[method][0], **_BOUND | {"linewidth": 1.6})
    last.set_yscale("log")
    ticks = range(32, bits[-1] + 1, 32)
    last.set_xticks(ticks, [_power_of_two(exponent) for exponent in ticks])
    last.set_title("rounds set aside for one carving", color=INK)
    last.set_xlabel("nodes (timetable only, no run)", color=MUTED)
    _tidy(last)
    _finish(
        figure, "Long identifiers and large graphs, at the paper’s patience", DETERMINISTIC_METHODS
    )
    return figure


def _panel(ax: Axes, measurements: Sequence[Measurement], against: str, name: str) -> None:
    measured = [m for m in measurements if name in m.values]
    ticks = sorted({getattr(m.case, against) for m in measured})
    aside = (ticks[-1] / ticks[0]) ** 0.006
    for number, (method, (color, marker)) in enumerate(_LOOKS.items()):
        own = [m for m in measured if m.case.method == method]
        # Methods often tie, so each is set a little aside, and the earlier lies on top.
        x = [getattr(m.case, against) * aside ** (number - 3) for m in own]
        look: dict[str, Any] = {"color": color, "zorder": 3 - number / 10}
        y = [m.values[name] for m in own]
        ax.plot(x, y, marker=marker, markersize=4, linewidth=1.5, gid=method, **look)
        ax.plot(x, [m.bounds[name] for m in own], gid=f"{method}-bound", **_BOUND, **look)
    ax.set_xscale("log")
    ax.set_yscale("log")
    if name != "rounds" and max(m.bounds[name] for m in measured) < 500:
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=12))
    if name != "rounds":
        ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    ticks = ticks[:: 1 + len(ticks) // 6]
    ax.set_xticks(
        ticks, [str(t) if t < 10_000 else _power_of_two(t.bit_length() - 1) for t in ticks]
    )
    _tidy(ax)


def _power_of_two(exponent: int) -> str:
    return "2" + str(exponent).translate(_SUPERSCRIPTS)


def _tidy(ax: Axes) -> None:
    ax.xaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_minor_locator(NullLocator())
    ax.grid(axis="y", color="#e6e9ee")
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color("#c5cbd6")
    ax.tick_params(color="#c5cbd6", labelcolor=MUTED)


def _finish(figure: Figure, title: str, methods: Iterable[str]) -> None:
    key = [Line2D([], [], color=_LOOKS[m][0], marker=_LOOKS[m][1], label=m) for m in methods]
    key.append(Line2D([], [], color=MUTED, label="bound", **_BOUND))
    columns = len(key) if figure.get_figwidth() > 11 else 4
    figure.legend(handles=key, loc="outside lower center", ncols=columns, frameon=False)
    figure.suptitle(title, color=INK, fontsize=14)
