"""The command line: parse, call the library, print.

Each command is a file in `commands`, and runs through `pipeline`.
"""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext

from .. import __version__
from ..errors import NetdecompError
from . import commands, first_run
from .output import BAD_INPUT, INTERNAL_ERROR, INTERRUPTED, flush_or_discard, notice
from .parser import Parser


def build_parser() -> Parser:
    parser = Parser(
        prog="netdecomp",
        description="Split a graph into low-diameter clusters, coloured so that clusters of one"
        " colour never touch.",
        epilog="Exit status: 0 done, 1 verification failed, 2 bad input or output,"
        " 3 internal error, 130 interrupted.",
    )
    parser.add_argument("--version", action="version", version=f"netdecomp {__version__}")
    commands.add_all(parser.add_subparsers(title="commands", metavar="COMMAND", required=True))
    return parser


def script() -> int:
    """`main` in a process of its own, whose settings and streams it may change."""
    # The collector would walk all of NumPy and Numba again and again, and once more at exit.
    gc.set_threshold(200_000)
    # No command needs OpenBLAS's threads, and it stops the process if one of them cannot start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        return main(own_process=True)
    except Exception:  # Python's own status would be 1, which says that verification failed
        sys.excepthook(*sys.exc_info())
        return INTERNAL_ERROR
    finally:
        flush_or_discard(sys.stdout)
        flush_or_discard(sys.stderr)
        gc.freeze()


def main(argv: Sequence[str] | None = None, *, own_process: bool = False) -> int:
    """Run one command and return the exit status.

    Only a command that has its `own_process` starts others to help it compile.
    """
    try:
        args = build_parser().parse_args(argv)
        with first_run.shared_compiling(args) if own_process else nullcontext():
            return int(args.run(args))
    except (NetdecompError, OSError) as error:
        notice(f"error: {error}")
        return BAD_INPUT
    except MemoryError:
        notice("error: the graph does not fit in this machine's memory")
        return BAD_INPUT
    except KeyboardInterrupt:
        notice("interrupted")
        return INTERRUPTED
