"""The wait for a whole command from an empty kernel cache, and from a full one.

"Plain Numba" is the same command in one process, with Numba's own compiler and cache.
"""

import os
import subprocess
import sys
import tempfile
import time

import harness

COMMANDS = {"decompose": [], "blocks": ["--max-size", "64"], "zones": ["--radius", "4"]}
OURS = "import sys; from netdecomp.cli import script; sys.exit(script())"
# Without its compiler the package falls back, as it does where Numba's private names are missing.
PLAIN = (
    "import sys; sys.modules['netdecomp._runtime.compiler'] = None;"
    f"from netdecomp.cli import first_run; first_run.MOST_PROCESSES = 1; {OURS}"
)


def seconds(program: str, words: list[str], cache: str) -> float:
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-c", program, *words, "--quiet"],
        env=os.environ | {"NUMBA_CACHE_DIR": cache},
        stdout=subprocess.DEVNULL,
        check=True,
    )
    return time.perf_counter() - start


def row(words: list[str], repeats: int) -> list[str]:
    """The least of each time; the runs take turns."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as plain, tempfile.TemporaryDirectory() as ours:
            turns = ((PLAIN, plain), (OURS, ours), (OURS, ours))
            runs.append([seconds(program, words, cache) for program, cache in turns])
    plain, first, later = map(min, zip(*runs, strict=True))
    return [words[0], f"{first:.1f} s", f"{plain:.1f} s", f"{first / plain:.2f}", f"{later:.1f} s"]


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--graph", default="FLA.gr.xz", help="a file of that folder")
    parser.add_argument("--commands", nargs="+", choices=COMMANDS, default=list(COMMANDS))
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("--compile", action="store_true", help="also time netdecomp compile")
    args = parser.parse_args()
    graph = str(args.graphs / args.graph)
    rows = (row([name, graph, *COMMANDS[name]], args.repeats) for name in args.commands)
    harness.print_table(("command", "first run", "plain Numba", "ratio", "later runs"), rows)
    if args.compile:
        with tempfile.TemporaryDirectory() as cache:
            print(f"netdecomp compile: {seconds(OURS, ['compile'], cache):.0f} s")


if __name__ == "__main__":
    main()
