"""``netdecomp claims``."""

from __future__ import annotations

import argparse
import csv
import io
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._runtime.checks import integer
from ...errors import FileError, InputError
from .. import options, pipeline
from ..output import Summary, show, table
from ..parser import Commands, add_command

if TYPE_CHECKING:
    from ...experiments.claims import Measurement

ORDER = 100
_FAMILIES = ("path", "grid", "tree", "random")
_MOST_NODES = 4**12


def add_commands(commands: Commands) -> None:
    summary = "measure colours, radius, overlap and rounds beside their proven bounds"
    parser = add_command(commands, "claims", summary, run)
    parser.add_argument("-o", "--output", metavar="FOLDER", help="for the charts and a .csv file")
    parser.add_argument(
        "--max-nodes",
        type=int,
        default=4**8,
        metavar="N",
        help="graphs have 16, 64, 256, ... nodes, up to N; default: %(default)s",
    )
    parser.add_argument(
        "--max-simulated",
        type=int,
        default=256,
        metavar="N",
        help="count rounds in the simulator up to N nodes; default: %(default)s",
    )
    parser.add_argument(
        "--families",
        nargs="+",
        choices=_FAMILIES,
        default=_FAMILIES,
        metavar="NAME",
        help=f"of {', '.join(_FAMILIES)}; default: all",
    )
    parser.add_argument(
        "--chart-format", choices=("png", "svg", "pdf"), default="png", help="default: png"
    )
    options.add_threads(parser)


def run(args: argparse.Namespace) -> int:
    from ...experiments import claims
    from ...viz.extras import require

    if integer("--max-nodes", args.max_nodes, least=claims.SMALLEST) > _MOST_NODES:
        raise InputError(f"--max-nodes must be at most {_MOST_NODES}, not {args.max_nodes}")
    integer("--max-simulated", args.max_simulated, least=0)
    if args.output is not None:
        require("matplotlib", "claims -o")
        _make_folder(Path(args.output))
    todo = claims.cases(list(dict.fromkeys(args.families)), args.max_nodes, args.max_simulated)
    with pipeline.working(args.quiet) as progress:
        measurements = list(claims.measure_all(todo, args.threads, progress))
        progress("working out the timetables", 0, 0)
        timetables = claims.timetables()
        break_even = claims.break_even(timetables)
        progress("drawing", 0, 0)
        saved = [] if args.output is None else _save(args, measurements, timetables)
    faults = [
        f"{m.case.method} on the {m.case.family} graph of {m.case.n:,} nodes: {fault}"
        for m in measurements
        for fault in m.faults
    ]
    rows = [m.to_row() for m in measurements]
    values = {"ok": not faults, "faults": faults, "measurements": rows, "timetables": timetables}
    lines = [*_largest(measurements), *_contest(measurements, break_even)]
    lines += [*(("saved", name) for name in saved), *(("violation", fault) for fault in faults)]
    lines.append(("verdict", "FAILED" if faults else f"all {len(rows):,} cases verified"))
    values |= {"break_even_log_n": break_even, "saved": saved}
    show(args, summary := Summary(values, lines, ok=not faults))
    return summary.status


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(folder, f"cannot be used as a folder: {error.strerror}") from None
    if not os.access(folder, os.W_OK):
        raise FileError(folder, "cannot be written: the folder is read-only")


def _save(
    args: argparse.Namespace, measurements: Sequence[Measurement], timetables: list[dict[str, Any]]
) -> list[str]:
    from ...experiments.claims import PATIENCES
    from ...io.atomic import atomic_write
    from ...viz import claim_charts
    from ...viz.figures import save_figure

    rows, text = [m.to_row() for m in measurements], io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    paths = [Path(args.output, "claims.csv")]
    with atomic_write(paths[0]) as file:
        file.write(text.getvalue().encode())
    charts = {
        "default": claim_charts.size_chart(measurements, PATIENCES[0]),
        "paper": claim_charts.size_chart(measurements, PATIENCES[1]),
        "scaling": claim_charts.scaling_chart(measurements, timetables),
    }
    for name, figure in charts.items():
        paths.append(Path(args.output, f"claims-{name}.{args.chart_format}"))
        save_figure(figure, paths[-1], dpi=130)
    return [str(path) for path in paths]


def _largest(measurements: Sequence[Measurement]) -> Iterator[tuple[str, str]]:
    """For each family, every quantity on the largest graph on which it was measured."""
    from ...experiments.claims import QUANTITIES

    by_size = [m for m in measurements if m.case.study == "size"]
    for family in dict.fromkeys(m.case.family for m in by_size):
        own = [m for m in by_size if m.case.family == family]
        cells: dict[tuple[str, object], dict[str, str]] = {}
        for m in own:  # by ascending size, so the largest stays
            row = cells.setdefault((m.case.method, m.case.patience or "-"), {})
            row |= {name: f"{m.values[name]:,} ({_short(m.bounds[name])})" for name in m.bounds}
        simulated = max((m.case.n for m in own if m.case.simulated), default=0)
        rounds = f", rounds at {simulated:,}" if simulated else ""
        yield family, f"{own[-1].case.n:,} nodes{rounds}; bounds in brackets"
        rows = (
            [m, str(p), *(row.get(q, "-") for q in QUANTITIES)] for (m, p), row in cells.items()
        )
        yield from table(("method", "patience", "colours", *QUANTITIES[1:]), rows)
        yield "", ""


def _short(bound: int) -> str:
    return f"{bound:,}" if bound < 10**6 else f"{bound:.1e}".replace("e+0", "e").replace("e+", "e")


def _contest(
    measurements: Sequence[Measurement], break_even: int | None
) -> Iterator[tuple[str, str]]:
    from ...experiments.claims import PATIENCES, QUANTITIES, tally

    yield "ggr, rg", "the graphs on which ggr has less / both tie / rg has less"
    rows = (
        [str(p), *(" / ".join(map(str, tally(measurements, p, name))) for name in QUANTITIES)]
        for p in PATIENCES
    )
    yield from table(("patience", "colours", *QUANTITIES[1:]), rows)
    if break_even is not None:
        yield "", f"at the paper's patience, ggr has the shorter timetable from n = 2^{break_even}"
    yield "", ""
