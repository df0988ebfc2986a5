"""The command line: parse, call the library, print.

Each command is a file in `commands`, and runs through `pipeline`.
"""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Sequence

from .. import __version__
from ..errors import NetdecompError
from . import commands
from .output import BAD_INPUT, INTERRUPTED, notice
from .parser import Parser


def build_parser() -> Parser:
    parser = Parser(
        prog="netdecomp",
        description="Split a graph into low-diameter clusters, coloured so that clusters of one"
        " colour never touch.",
        epilog="Exit status: 0 done, 1 verification failed, 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"netdecomp {__version__}")
    commands.add_all(parser.add_subparsers(title="commands", metavar="COMMAND", required=True))
    return parser


def script() -> int:
    """`main` in a process of its own, where it may spare the garbage collector.

    That would walk all of NumPy and Numba again and again while they load, and once more at exit.
    """
    gc.set_threshold(200_000)
    status = main()
    gc.freeze()
    return status


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return the exit status."""
    try:
        args = build_parser().parse_args(argv)
        status = int(args.run(args))
        sys.stdout.flush()
        return status
    except NetdecompError as error:
        notice(f"error: {error}")
        return BAD_INPUT
    except MemoryError:
        notice("error: the graph does not fit in this machine's memory")
        return BAD_INPUT
    except KeyboardInterrupt:
        notice("interrupted")
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
