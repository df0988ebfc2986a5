"""The memory and the cores that this process may use.

Containers, Slurm and systemd limit both through control groups (cgroups). These form a tree of
folders, and a limit in any folder from the process's own up to the top one applies to it.
"""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

_ROOT = Path("/")


def memory_bytes(root: Path = _ROOT) -> int:
    """The memory that this process may use; 64 GiB where the system does not say.

    `root` is the folder that holds ``proc`` and ``sys``.
    """
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for folder in _cgroups("memory", root):
        for name in ("memory.max", "memory.limit_in_bytes"):  # versions 2 and 1
            limits += _numbers(folder / name)
    return min((limit for limit in limits if limit > 0), default=64 << 30)


def usable_cores(root: Path = _ROOT) -> int:
    """The cores that this process may run on, but no more than its CPU quota, rounded up."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min((cores or 1, *_quotas(root)))


@cache
def _quotas(root: Path) -> tuple[int, ...]:
    """A quota is the microseconds of CPU time that a cgroup gets in each period."""
    pairs = (
        _numbers(folder / "cpu.max")
        or _numbers(folder / "cpu.cfs_quota_us") + _numbers(folder / "cpu.cfs_period_us")
        for folder in _cgroups("cpu", root)
    )
    return tuple(math.ceil(pair[0] / pair[1]) for pair in pairs if len(pair) == 2 and min(pair) > 0)


def _cgroups(controller: str, root: Path) -> Iterator[Path]:
    """The folders of this process's cgroup and of those above it, in both versions of cgroups."""
    mounts = list(_mounts(root))
    for line in _lines(root / "proc/self/cgroup"):
        _, controllers, own = (*line.split(":", 2), "", "")[:3]
        if controllers and controller not in controllers.split(","):
            continue
        for options, top, folder in mounts:
            matches = controller in options if controllers else not options
            if matches and PurePosixPath(own).is_relative_to(top):
                parts = PurePosixPath(own).relative_to(top).parts
                yield from (folder.joinpath(*parts[:depth]) for depth in range(len(parts) + 1))
    # In a container, the usual place holds the container's own limits, whatever /proc says.
    yield from (root / "sys/fs/cgroup", root / "sys/fs/cgroup" / controller)


def _mounts(root: Path) -> Iterator[tuple[list[str], str, Path]]:
    """Each mounted tree's controllers (none in version 2), its top cgroup and its folder."""
    for line in _lines(root / "proc/self/mountinfo"):
        place, _, system = (part.split() for part in line.partition(" - "))
        if len(place) > 4 and len(system) > 2 and system[0] in ("cgroup", "cgroup2"):
            top, folder = (
                re.sub(r"\\([0-7]{3})", lambda m: chr(int(m[1], 8)), p) for p in place[3:5]
            )
            options = system[2].split(",") if system[0] == "cgroup" else []
            yield options, top, root / folder.lstrip("/")


def _lines(path: Path) -> list[str]:
    with suppress(OSError):
        return os.fsdecode(path.read_bytes()).splitlines()
    return []


def _numbers(path: Path) -> list[int]:
    """A file's numbers; none if it is missing or says "max"."""
    with suppress(ValueError):
        return [int(word) for line in _lines(path) for word in line.split()]
    return []
