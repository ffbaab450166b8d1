"""Against made-up trees of /proc and cgroups."""

import os
import resource
import sys
from types import SimpleNamespace

import psutil
import pytest

from bpe import Budget
from bpe_core.runtime import machine

MB = 2**20
V1_UNLIMITED = 9223372036854771712

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="cgroups are Linux's")


@pytest.fixture
def host(tmp_path, monkeypatch):
    """Lays out a machine of 64 cores. A mount is its root, its folder, its type and its options."""
    monkeypatch.setattr(machine, "_PROC", str(tmp_path))
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64))

    def lay_out(groups, mounts, files):
        lines = ["22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"]
        for root, folder, kind, options in mounts:
            root, place = (str(path).replace(" ", r"\040") for path in (root, tmp_path / folder))
            lines.append(f"30 22 0:26 {root} {place} rw shared:4 - {kind} cgroup {options}\n")
        for name, text in {"cgroup": groups, "mountinfo": "".join(lines), **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return lay_out


def offered():
    return machine.available_bytes(), machine.available_cores()


def whole_machine():
    return os.sysconf("SC_PHYS_PAGES") * resource.getpagesize(), 64


@pytest.mark.parametrize("tightest", ["v2", "v2/slurm", "v2/slurm/job:7"])
def test_version_2_takes_the_least_on_the_way_up(host, tightest):
    files = {
        "v2/slurm/memory.max": 300 * MB,
        "v2/slurm/cpu.max": "800000 100000",
        "v2/slurm/job:7/memory.max": "max",
        "v2/slurm/job:7/cpu.max": "max 100000",
        "v2/slurm/other/memory.max": MB,
        "memory.max": MB,
        f"{tightest}/memory.max": 200 * MB,
        f"{tightest}/cpu.max": "150000 50000",
    }
    host("0::/slurm/job:7", [("/", "v2", "cgroup2", "rw")], files)
    assert offered() == (200 * MB, 3)
    assert Budget().jobs == 3
    assert Budget(jobs=8).jobs == 8


def test_version_1_has_a_tree_for_each_controller(host):
    mounts = [
        ("/", "set", "cgroup", "rw,cpuset"),
        ("/", "cpu", "cgroup", "rw,cpu,cpuacct"),
        ("/", "memory", "cgroup", "rw,memory"),
        ("/", "unified", "cgroup2", "rw"),
    ]
    files = {
        "memory/job/memory.limit_in_bytes": 200 * MB,
        "memory/job/step/memory.limit_in_bytes": V1_UNLIMITED,
        "memory/user/memory.limit_in_bytes": MB,
        "cpu/user/cpu.cfs_quota_us": 40000,
        "cpu/user/cpu.cfs_period_us": 10000,
        "cpu/user/app/cpu.cfs_quota_us": -1,
        "cpu/user/app/cpu.cfs_period_us": 100000,
    }
    host("5:memory:/job/step\n4:cpu,cpuacct:/user/app\n3:cpuset:/\n0::/", mounts, files)
    assert offered() == (200 * MB, 4)


def test_mount_may_start_below_the_top_and_hold_spaces(host):
    mounts = [("/my box", "c group", "cgroup2", "rw"), ("/my", "other", "cgroup2", "rw")]
    files = {
        "c group/cpu.max": "200000 100000",
        "c group/app/memory.high": 200 * MB,
        "other/memory.max": MB,
    }
    host("0::/my box/app", mounts, files)
    assert offered() == (200 * MB, 2)


@pytest.mark.parametrize(("quota", "cores"), [(1000, 1), (150000, 2), (10**8, 64)])
def test_quota_is_rounded_up_and_adds_no_cores(host, quota, cores):
    host("0::/", [("/", "v2", "cgroup2", "rw")], {"v2/cpu.max": f"{quota} 100000"})
    assert machine.available_cores() == cores


def test_resized_container_is_noticed(host):
    for size in (300 * MB, 200 * MB):
        host("0::/", [("/", "v2", "cgroup2", "rw")], {"v2/memory.max": size})
        assert machine.available_bytes() == size


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        ("nonsense", {"v2/memory.max": MB}),
        ("0::/../outside", {"v2/memory.max": MB, "outside/memory.max": MB}),
        ("0::/", {"v2/memory.max": "", "v2/cpu.max": "1 0", "v2/cpu.cfs_quota_us": 5}),
        ("0::/gone", {"v2/memory.max/folder": MB}),
    ],
)
def test_what_cannot_be_read_or_does_not_apply_is_no_limit(host, groups, files):
    host(groups, [("/", "v2", "cgroup2", "rw")], files)
    assert offered() == whole_machine()


def test_without_proc_memory_is_the_present_one_and_not_the_peak(host, monkeypatch):
    assert offered() == whole_machine()
    monkeypatch.setattr(psutil.Process, "memory_info", lambda self: SimpleNamespace(rss=MB))
    assert machine.resident_bytes() == MB


def test_peak_stands_in_where_psutil_fails_too(host, monkeypatch):
    def fail():
        raise psutil.NoSuchProcess(os.getpid())

    monkeypatch.setattr(psutil, "Process", fail)
    assert machine.resident_bytes() > MB
