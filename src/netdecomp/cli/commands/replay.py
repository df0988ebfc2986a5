"""``netdecomp replay``."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from ..._runtime.progress import ProgressCallback
from ...errors import InputError
from ...theory.schedule import CARVING_METHODS
from .. import inputs, options, pipeline, summaries
from ..output import Summary
from ..parser import Commands, add_command

if TYPE_CHECKING:
    from ...congest import Run
    from ...graph import Graph

ORDER = 90


def add_commands(commands: Commands) -> None:
    summary = "make a web page that plays a decomposition, or a saved run of the simulator"
    parser = add_command(commands, "replay", summary, run)
    parser.epilog = "GRAPH may also be a saved run, such as decompose --trace writes."
    inputs.add_graph(parser)
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="an .html file")
    options.add_drawing_options(parser)
    options.add_rule_options(parser, CARVING_METHODS)


class _Steps(pipeline.Steps):
    """Takes a saved run in the place of a graph."""

    saved: Run[Any] | None = None

    def read(self, args: argparse.Namespace, progress: ProgressCallback) -> Any:
        from ...congest import files

        if not files.is_saved_run(args.graph):
            return super().read(args, progress)
        rule = args.patience, args.max_radius, args.ids
        if args.method != CARVING_METHODS[0] or any(value is not None for value in rule):
            raise InputError("--method, --patience, --max-radius and --ids do not apply to a run")
        self.saved = files.load(args.graph)
        return self.saved.graph


def run(args: argparse.Namespace) -> int:
    from ...viz import replay

    steps = _Steps()

    def record(graph: Graph, progress: ProgressCallback) -> Summary:
        keywords = options.drawing_keywords(args, graph)
        saved = Summary({"output": args.output}, [("saved", args.output)])
        if steps.saved is not None:
            stats = replay(steps.saved, args.output, **keywords, progress=progress).run.stats
            return Summary({"stats": stats}, [*summaries.congest_lines(stats)]) + saved
        keywords |= options.rule_keywords(args, graph)
        page = replay(graph, args.output, **keywords, progress=progress)
        return summaries.of(page.decomposition, graph) + saved

    return pipeline.run(args, record, suffixes=(".html", ".htm"), steps=steps)
