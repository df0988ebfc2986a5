"""``--engine mpi``: the commands as every rank runs them. Only rank 0 prints."""

from __future__ import annotations

import argparse

from ..errors import InputError, NetdecompError
from . import launcher
from .output import BAD_INPUT, INTERRUPTED
from .parser import Parser


def add_options(parser: Parser) -> None:
    group = parser.add_argument_group("with --engine mpi")
    group.add_argument(
        "--resume", action="store_true", help="go on from the checkpoint, if there is one"
    )
    where = group.add_mutually_exclusive_group()
    where.add_argument(
        "--checkpoint",
        metavar="FILE",
        help="written after each colour and removed at the end; default: OUTPUT.checkpoint",
    )
    where.add_argument("--no-checkpoint", action="store_true", help="write none")


def refuse_options(args: argparse.Namespace) -> None:
    """For the other engines, which have no checkpoints."""
    for name in ("resume", "checkpoint", "no_checkpoint"):
        if getattr(args, name, None):
            raise InputError(f"--{name.replace('_', '-')} needs --engine mpi")


def run(args: argparse.Namespace, problem: str) -> int:
    """Run the command ``"decompose"``, ``"mis"``, ``"color"`` or ``"verify"`` on this rank."""
    rank = launcher.rank()
    try:
        from ..engines.mpi.process_group import ProcessGroup, library

        world = library().COMM_WORLD
        group = ProcessGroup(world)  # which refuses tasks that MPI has not connected
        rank = world.rank
        with group:
            from .rank_commands import run_command

            return run_command(group, args, problem)
    except (NetdecompError, KeyboardInterrupt) as error:  # every rank has the same
        if rank == 0:
            raise
        return INTERRUPTED if isinstance(error, KeyboardInterrupt) else BAD_INPUT
