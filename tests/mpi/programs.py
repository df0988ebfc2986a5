"""What the ranks run in the tests: ``programs.py NAME ARGUMENT...``. Starting MPI takes a second,
so each program goes through many cases, and leaves files or a JSON value for the tests to judge.
"""

import contextlib
import io
import json
import os
import pickle
import signal
import sys
import time
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
from mpi4py.MPI import COMM_WORLD as WORLD
from mpi4py.MPI import Intracomm

import netdecomp as nd
from netdecomp import cli, mpi
from netdecomp.engines.mpi import partition, process_group
from netdecomp.engines.mpi.process_group import ProcessGroup
from netdecomp.mpi import reading

RANK, SIZE = WORLD.rank, WORLD.size
SOLVERS = {"mis": mpi.maximal_independent_set, "color": mpi.coloring}
PARSER = ("scanning.py", "text.py", "table_layout.py", "edge_list.py", "rows.py", "detection.py")


def given():
    return pickle.loads(Path("given.pickle").read_bytes())


def solve():
    """Each case's decomposition, set and colouring, saved by the ranks."""
    reading.BLOCK, reading._BYTES_PER_READ = 1500, 20_000  # so that there are several rounds
    seen = {}
    for name, (source, nodes, options) in given().items():
        if isinstance(source, Path):
            graph = mpi.read_graph(WORLD, source)
        else:
            graph = mpi.distribute(WORLD, source[RANK::SIZE], nodes[RANK::SIZE])
        d = mpi.decompose(WORLD, graph, **options)
        d.save(f"{name}.npz")
        results = [d]
        for problem, solver in SOLVERS.items():
            results.append(solver(WORLD, graph, decomposition=d))
            results[-1].save(f"{name}.{problem}.npz")
        if (whole := d.gather(root=SIZE - 1)) is not None:
            whole.save(f"{name}.gathered.npz")
        seen[name] = {
            "nodes": len(graph.nodes),
            "notices": graph.notices,
            "reports": [mpi.verify(result).to_dict() for result in results],
        }
    return seen


def replicated():
    """The ordinary functions with ``engine="mpi"``, and then two communicators side by side."""
    for name, (function, graph, options) in given().items():
        getattr(nd, function)(graph, engine="mpi", **options).save(f"{name}.{RANK}.npz")
    half = WORLD.Split(RANK % 2)
    edges = nd.generators.grid(10 + RANK % 2, 9).edges()[half.rank :: half.size]
    return mpi.decompose(half, edges).gather(root=None).cluster.tolist()


def verify():
    graph = mpi.read_graph(WORLD, "graph.txt")
    return {name: mpi.verify(mpi.load(graph, f"{name}.npz")).to_dict() for name in given()}


def in_rounds():
    """Exchanges, and a whole run, under a small limit. Returns the furthest byte of any call."""
    process_group.ROUND_BYTES, reach = 2000, [0]

    class Watched(Intracomm):
        def Ialltoallv(self, *buffers):
            for array, (counts, offsets) in buffers:
                reach[0] = max(reach[0], int(max(np.add(counts, offsets))) * array.itemsize)
            return super().Ialltoallv(*buffers)

    def message(sender, receiver):
        length = [[0, 1, 900], [7, 0, 333], [2, 50, 1201]][sender][receiver]
        return np.arange(2 * length).reshape(length, 2) * 100 + 10 * sender + receiver

    comm, ranks = Watched(WORLD), range(SIZE)
    with ProcessGroup(comm) as group:
        outgoing = [message(RANK, receiver) for receiver in ranks]
        delivery = group.exchange(np.concatenate(outgoing), np.array([*map(len, outgoing)]))
        assert np.array_equal(delivery.rows, np.concatenate([message(s, RANK) for s in ranks]))
        assert np.array_equal(group.reply(delivery, -delivery.rows), -np.concatenate(outgoing))
        assert group.share("x" * 3000 * RANK) == ["x" * 3000 * sender for sender in ranks]
    d = mpi.decompose(comm, given()[RANK::SIZE])
    d.save("d.npz")
    assert mpi.verify(d)
    mpi.coloring(comm, d.graph, decomposition=d).save("c.npz")
    return reach[0]


def false_figures():
    """The kinds of violation in shares that state one more than there is."""
    d = mpi.decompose(WORLD, nd.generators.grid(9, 9).edges()[RANK::SIZE])
    s, c = (solver(WORLD, d.graph, decomposition=d) for solver in SOLVERS.values())
    lies = [(d, "num_colors"), (d, "num_clusters"), (s, "size"), (c, "num_colors")]
    wrong = [replace(shard, **{name: getattr(shard, name) + 1}) for shard, name in lies]
    wrong += [replace(shard, params="x") for shard in (d, s, c)]
    return [mpi.verify(shard).counts for shard in wrong]


def commands():
    """Each command line's exit status and output."""
    seen = {}
    for name, line in given().items():
        with (
            contextlib.redirect_stdout(io.StringIO()) as out,
            contextlib.redirect_stderr(io.StringIO()) as err,
        ):
            status = cli.main([*line.split(), "--engine", "mpi", "--quiet"])
        seen[name] = status, out.getvalue(), err.getvalue()
    return seen


def faults():
    """What each rank raises when the last one alone is at fault."""
    last, edges = RANK == SIZE - 1, nd.generators.grid(12, 12).edges()[RANK::SIZE]

    def fail_in(stage, error):
        def progress(now, done, total):
            if last and now == stage:
                raise error

        return progress

    def interrupt(stage, done, total):
        if last and stage == "colour 0, phase 2":
            signal.raise_signal(signal.SIGINT)

    def from_own_folder():
        graph = mpi.read_graph(WORLD, "graph.txt")
        with contextlib.chdir("elsewhere" if last else "."):
            return mpi.load(graph, "result.npz"), mpi.read_graph(WORLD, "graph.txt")

    def with_little_memory(name):
        with mock.patch.object(reading, "memory_bytes", lambda: 100):
            mpi.read_graph(WORLD, name)

    calls = {
        "large and odd": lambda: with_little_memory("odd.txt"),
        "large and packed": lambda: with_little_memory("graph.txt.gz"),
        "floats": lambda: mpi.decompose(WORLD, edges / 1 if last else edges),
        "ragged": lambda: mpi.decompose(WORLD, [(1, 2), (3,)] if last else edges),
        "too large": lambda: mpi.decompose(WORLD, np.uint64([[2**63 * last, 1]])),
        "bad patience": lambda: mpi.decompose(WORLD, edges, patience=1 if last else 2),
        "other patience": lambda: mpi.coloring(WORLD, edges, patience=3 if last else 2),
        "other graph": lambda: nd.decompose(nd.generators.path(5 + last), engine="mpi"),
        "other name": lambda: mpi.decompose(WORLD, edges).save(f"d{last:d}.npz"),
        "bug": lambda: mpi.coloring(WORLD, edges, progress=fail_in("colouring", KeyError("k"))),
        "memory": lambda: mpi.decompose(
            WORLD, edges, progress=fail_in("colour 1, phase 0", MemoryError())
        ),
        "ctrl-c": lambda: mpi.decompose(WORLD, edges, progress=interrupt),
        "unshared": from_own_folder,
        "none": lambda: mpi.decompose(WORLD, edges),
    }
    seen = {}
    for name, call in calls.items():
        try:
            call()
            seen[name] = None
        except (nd.NetdecompError, KeyboardInterrupt) as error:
            seen[name] = f"{type(error).__name__}: {error}"
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    return seen


def longest_arrays():
    """The longest array that a function of netdecomp holds or returns, in each command."""
    partition._SAMPLES_PER_RANK, reading._BYTES_PER_READ, longest = 64, 1 << 12, [0]
    package = str(Path(nd.__file__).parent)

    def length(value, depth=0):
        if isinstance(value, np.ndarray):
            return max(value.shape, default=0)
        items = (
            value if isinstance(value, tuple | list) else getattr(value, "__dict__", {}).values()
        )
        ours = isinstance(value, tuple | list) or type(value).__module__.startswith("netdecomp")
        return (
            max((length(item, depth + 1) for item in items), default=0) if ours and depth < 3 else 0
        )

    def watch(frame, event, returned):
        # The parser in io/ sees only bytes: the file's head, and a bounded piece at a time.
        name = frame.f_code.co_filename
        if event == "return" and name.startswith(package) and not name.endswith(PARSER):
            longest[0] = max(longest[0], length([returned, *frame.f_locals.values()]))

    seen = {}
    for line in given():
        longest[0] = 0
        sys.setprofile(watch)
        status = cli.main([*line.split(), "--engine", "mpi", "--quiet"])
        sys.setprofile(None)
        seen[line] = status, longest[0]
    return seen


def doomed(moment, *line):
    """A command whose last rank is killed: in a step of the second colour, or while it saves."""
    superstep, save = ProcessGroup._superstep, mpi.DecompositionShard.save
    steps = [0]

    def in_step(group, *arguments):
        steps[0] += os.path.exists("d.npz.checkpoint")
        if steps[0] == 30:
            os.kill(os.getpid(), signal.SIGKILL)
        return superstep(group, *arguments)

    def save_and_die(result, path):
        os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)
        save(result, path)

    if RANK == SIZE - 1 and moment == "step":
        ProcessGroup._superstep = in_step
    elif RANK == SIZE - 1:
        mpi.DecompositionShard.save = save_and_die
    sys.exit(cli.main(line))


def slow(*line):
    """A command that takes its time, and says when it has begun to carve."""
    superstep = ProcessGroup._superstep

    def dawdle(group, *arguments):
        if os.path.exists("d.npz.checkpoint"):
            Path("begun").touch()
            time.sleep(0.2)
        return superstep(group, *arguments)

    ProcessGroup._superstep = dawdle
    sys.exit(cli.main(line))


if __name__ == "__main__":
    returned = WORLD.gather(globals()[sys.argv[1]](*sys.argv[2:]))
    if RANK == 0:
        Path(f"{sys.argv[1]}.json").write_text(json.dumps(returned))
