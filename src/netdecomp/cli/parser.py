"""The parser of arguments, and how a command joins it."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any, NoReturn, TypeAlias

from . import launcher
from .output import BAD_INPUT, notice, print_text


class Parser(argparse.ArgumentParser):
    """Reports a usage error in one line, like every other error."""

    def error(self, message: str) -> NoReturn:
        if launcher.rank() == 0:  # under mpiexec, once is enough
            notice(f"error: {message} (see {self.prog} --help)")
        raise SystemExit(BAD_INPUT)

    def _print_message(self, message: str, file: Any = None) -> None:
        print_text(message)  # --help and --version; argparse would hide a failure to write


Commands: TypeAlias = "argparse._SubParsersAction[Parser]"


def add_command(
    commands: Commands, name: str, summary: str, run: Callable[[argparse.Namespace], int]
) -> Parser:
    """A new command, which has ``--json`` and ``--quiet``."""
    parser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    parser.add_argument("--json", action="store_true", help="print the summary as JSON")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    parser.set_defaults(run=run, makes_result=False, dry_run=False)  # see `first_run`
    return parser
