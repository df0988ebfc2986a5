"""The limits of nested cgroups, on folders that imitate /proc and /sys."""

import os

import pytest

from netdecomp._runtime import limits, threads

MIB = 2**20
VERSION_2 = "30 24 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
VERSION_1 = """\
31 24 0:27 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory
32 24 0:28 / /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct
33 24 0:29 / /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset"""

# By name: /proc/self/cgroup, /proc/self/mountinfo, files under /sys/fs/cgroup, memory, cores.
SYSTEMS = {
    "systemd, the limit two levels up": (
        "0::/user.slice/job.scope/step",
        VERSION_2,
        {
            "user.slice/memory.max": 64 * MIB,
            "user.slice/cpu.max": "250000 100000",
            "user.slice/job.scope/memory.max": 96 * MIB,
            "user.slice/job.scope/step/memory.max": "max",
            "user.slice/job.scope/step/cpu.max": "max 100000",
            "other.slice/memory.max": MIB,
            "other.slice/cpu.max": "1000 100000",
        },
        64 * MIB,
        3,
    ),
    "Slurm on version 1": (
        "5:memory:/slurm/job_7/step_0\n4:cpu,cpuacct:/slurm/job_7\n3:cpuset:/other\n0::/",
        VERSION_1,
        {
            "memory/memory.limit_in_bytes": 2**63 - 4096,
            "memory/slurm/job_7/memory.limit_in_bytes": 32 * MIB,
            "memory/other/memory.limit_in_bytes": MIB,
            "cpu,cpuacct/cpu.cfs_quota_us": -1,
            "cpu,cpuacct/cpu.cfs_period_us": 100000,
            "cpu,cpuacct/slurm/job_7/cpu.cfs_quota_us": 400000,
            "cpu,cpuacct/slurm/job_7/cpu.cfs_period_us": 100000,
        },
        32 * MIB,
        4,
    ),
    "a container that sees part of the tree, at an odd place": (
        "0::/pods/a b/worker",
        r"30 24 0:26 /pods/a\040b /sys/fs/cgroup/my\040tree ro - cgroup2 none rw",
        {"my tree/worker/memory.max": 16 * MIB, "my tree/cpu.max": "5000 100000"},
        16 * MIB,
        1,
    ),
    "no /proc": ("", "", {"memory.max": 8 * MIB, "cpu.max": "200000 100000"}, 8 * MIB, 2),
    "nonsense": (
        "0\n::\n0::/a",
        f"x - y\n{VERSION_2}",
        {"a/memory.max": "", "cpu.max": "1 0"},
        0,
        0,
    ),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_least_limit_from_the_own_cgroup_upward_applies(name, tmp_path, monkeypatch):
    own, mounts, files, memory, cores = SYSTEMS[name]
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    files = {f"sys/fs/cgroup/{path}": value for path, value in files.items()}
    for path, text in {"proc/self/cgroup": own, "proc/self/mountinfo": mounts, **files}.items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(f"{text}\n")
    assert limits.memory_bytes(tmp_path) == (memory or limits.memory_bytes(tmp_path / "absent"))
    assert limits.usable_cores(tmp_path) == (cores or 64)


def test_a_quota_sets_the_default_threads_but_not_the_callers(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(limits, "_quotas", lambda _: (3,))
    assert (threads.thread_count(None), threads.thread_count(8)) == (3, 8)
