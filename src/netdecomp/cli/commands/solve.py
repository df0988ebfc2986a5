"""``netdecomp mis`` and ``netdecomp color``."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from ...errors import FileError, InputError
from ...methods import ENGINES, SOLVER_METHODS, lookup
from .. import distributed, inputs, options, pipeline, summaries
from ..node_flags import add_node_table, read_node_table
from ..output import Line, Summary
from ..parser import Commands, Parser, add_command

if TYPE_CHECKING:
    from ...graph import Graph
    from ...result import Coloring, IndependentSet, Result

ORDER = 40

_WHICH_METHOD = (
    "Which --method? Pick degree for {best}. The default, greedy, is the paper's scheme: pick it"
    " to reuse a decomposition, to run on MPI, or for an answer that no release will change."
    " Pick derandomized or shattering to count CONGEST rounds and messages on a small graph."
)


def add_commands(commands: Commands) -> None:
    summary = "find a maximal independent set"
    parser = add_command(commands, "mis", summary, partial(_run, problem="mis"))
    parser.epilog = _WHICH_METHOD.format(best="a larger set in less time")
    _add_options(parser)
    add_node_table(
        parser, "node_weights", "for degree: look for a heavy set; a table of NODE, WEIGHT"
    )
    summary = "colour the nodes with at most Δ+1 colours, or from lists"
    parser = add_command(commands, "color", summary, partial(_run, problem="color"))
    parser.epilog = _WHICH_METHOD.format(best="fewer colours")
    _add_options(parser)
    add_node_table(
        parser,
        "lists",
        "the colours that each node may take: a line 'NODE COLOUR...' for each node,"
        " the same as .csv, or a .json object",
    )
    parser.add_argument(
        "--balance", action="store_true", help="even out the classes' sizes, with no new colour"
    )
    parser.add_argument(
        "--power", type=int, default=1, metavar="K", help="nodes within distance K differ"
    )


def _add_options(parser: Parser) -> None:
    inputs.add_graph(parser)
    options.add_output(parser)
    options.add_rule_options(parser, SOLVER_METHODS)
    parser.add_argument("--engine", choices=ENGINES, help="default: the method's own")
    parser.add_argument("--decomposition", metavar="FILE", help="greedy: use this saved one")
    randomised = options.methods_taking("solve", "seed")
    parser.add_argument("--seed", type=int, metavar="N", help=f"for {randomised}; default: 0")
    parser.add_argument(
        "--constants",
        type=_constants,
        metavar="NAME=N,...",
        help="for shattering, such as iterations=1,restart_iterations=0; or the preset"
        " 'every-stage', with which a small graph reaches every stage",
    )
    parser.add_argument(
        "--bandwidth", type=int, metavar="BITS", help="per edge and round, for simulated methods"
    )
    options.add_threads(parser)
    distributed.add_options(parser)


def _constants(text: str) -> dict[str, int] | str:
    if text == "every-stage":
        return text
    pairs = (item.partition("=") for item in text.split(","))
    try:
        return {name.strip().replace("-", "_"): int(value) for name, _, value in pairs}
    except ValueError:
        expected = "expected NAME=N,NAME=N,... or every-stage"
        raise argparse.ArgumentTypeError(f"{expected}, not {text!r}") from None


def _run(args: argparse.Namespace, problem: str) -> int:
    if args.engine == "mpi":
        for name in ("balance", "node_weights"):
            if getattr(args, name, None):
                flag = name.replace("_", "-")
                raise InputError(f"--engine mpi takes no --{flag}; drop one of the two")
        return distributed.run(args, problem)
    distributed.refuse_options(args)
    method = lookup("solve", args.method)  # its checks come before a long read
    method.engine(args.engine)
    names = (
        "decomposition",
        "constants",
        "bandwidth",
        "patience",
        "max_radius",
        "ids",
        "node_weights",
    )
    method.refuse_unused(**{name: getattr(args, name, None) for name in names})
    from ...applications.solvers import coloring, maximal_independent_set

    return pipeline.run(args, maximal_independent_set if problem == "mis" else coloring, _keywords)


def _keywords(args: argparse.Namespace, graph: Graph) -> dict[str, Any]:
    from ...io import load
    from ...result import Decomposition

    names = ("engine", "seed", "constants", "bandwidth", "threads", "power", "balance")
    keywords = options.rule_keywords(args, graph)
    keywords |= {name: getattr(args, name) for name in names if name in args}
    for name in ("lists", "node_weights"):
        if name in args:
            keywords[name] = read_node_table(args, name, graph)
    if args.decomposition is not None:
        keywords["decomposition"] = given = load(args.decomposition)
        if not isinstance(given, Decomposition):
            raise FileError(args.decomposition, "holds no decomposition; save one with decompose")
    return keywords


@summaries.register("IndependentSet")
def _describe_set(result: IndependentSet, graph: Graph) -> Summary:
    return _of_set(result, int(result.in_set.sum()))


@summaries.register("IndependentSetShard")
def _describe_share_of_set(result: Any, graph: Any) -> Summary:
    return _of_set(result, result.size)


def _of_set(result: Result, size: int) -> Summary:
    from ...graph.core import counted

    text = counted(size, "node")
    if "weight" in result.stats:
        text += f", of total weight {result.stats['weight']:,.10g}"
    return Summary({"size": size}, [*_lines(result, ("set", text))])


@summaries.register("Coloring")
@summaries.register("ColoringShard")
def _describe_coloring(result: Coloring, graph: Graph) -> Summary:
    colors, power = result.num_colors, result.params["power"]
    if power > 1:
        text = f"{colors:,}; equal colours are more than {power} apart"
    else:
        text = f"{colors:,}; the greatest degree is {graph.max_degree:,}"
    values = {"num_colors": colors, "max_degree": graph.max_degree}
    answer = [("colours", text)]
    if result.params.get("balance") and colors:
        import numpy as np

        sizes = np.unique(result.color, return_counts=True)[1]
        values |= {"smallest_class": int(sizes.min()), "largest_class": int(sizes.max())}
        answer.append(("class sizes", f"{sizes.min():,} to {sizes.max():,}"))
    return Summary(values, [*_lines(result, *answer)])


def _lines(result: Result, *answer: Line) -> Iterator[Line]:
    """The method, the lines that give the `answer`, and what the run counted."""
    from ...graph.core import counted

    params, stats = result.params, result.stats
    seed = "" if params["seed"] is None else f", seed {params['seed']}"
    yield "method", f"{params['method']}{seed}, {params['engine']} engine"
    yield from answer
    if counts := stats.get("decomposition"):
        clusters, colors = counts["clusters"], counts["colors"]
        text = f"{counted(clusters, 'cluster')} in {counted(colors, 'colour')}"
        yield "decomposition", f"{text}, radius {counts['radius']:,}"
    if "component_sizes" in stats:
        sizes = stats["component_sizes"]
        text = f"{counted(sum(sizes), 'node')} left in {counted(len(sizes), 'component')}"
        yield "shattered", text + (f", the largest of {max(sizes):,}" if sizes else "")
        causes = sorted({cause for attempt in stats["attempts"] for cause in attempt["failures"]})
        yield "repeats", f"{stats['repeats']:,}" + (f" ({', '.join(causes)})" if causes else "")
    yield from summaries.congest_lines(stats)
