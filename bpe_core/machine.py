"""What the machine or container offers, and what this process takes."""

import math
import os
import re
import resource
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

_PROC = "/proc/self"


def resident_bytes() -> int:
    """This process's memory now."""
    try:
        with open(f"{_PROC}/statm", "rb") as statm:
            return int(statm.read().split()[1]) * resource.getpagesize()
    except OSError:
        import psutil

        try:
            return int(psutil.Process().memory_info().rss)
        except (OSError, psutil.Error):  # On Linux it needs /proc too, so only the peak is known.
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            return peak if sys.platform == "darwin" else peak * 1024


def available_bytes() -> int:
    """The least of the machine's memory, its cgroups', and a third of `ulimit -v`."""
    limits = [os.sysconf("SC_PHYS_PAGES") * resource.getpagesize()]
    # Past memory.high a process is not killed, but slowed to a crawl.
    for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
        for path in _cgroup_files(_PROC, "memory", name):
            with suppress(ValueError):  # It says "max".
                limits.append(int(_read(path)))
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        # The cache reserves addresses well ahead of what it fills.
        limits.append(address_space // 3)
    return min(limits)


def available_cores() -> int:
    """The cores that this process may run on, or fewer if a CPU quota cannot keep them busy."""
    if sys.platform == "linux":
        return min([len(os.sched_getaffinity(0)), *_cpu_quotas()])
    return os.cpu_count() or 1


def _cpu_quotas() -> Iterator[int]:
    """In cores, rounded up so that none of a quota is left unused."""
    settings = [_read(path) for path in _cgroup_files(_PROC, "cpu", "cpu.max")]
    for path in _cgroup_files(_PROC, "cpu", "cpu.cfs_quota_us"):
        settings.append(f"{_read(path)} {_read(path.removesuffix('quota_us') + 'period_us')}")
    for setting in settings:
        with suppress(ValueError):
            quota, period = map(int, setting.split())
            if quota > 0 and period > 0:  # No quota is "max" in version 2, and -1 in version 1.
                yield math.ceil(quota / period)


@cache
def _cgroup_files(proc: str, controller: str, name: str) -> list[str]:
    """The files of this name in the process's cgroup and in those above it, which bind it too.

    They are looked for once, and read each time: a container can be resized while it runs.
    """
    paths = [os.path.join(folder, name) for folder in _cgroup_folders(proc, controller)]
    return [path for path in dict.fromkeys(paths) if os.path.exists(path)]


def _cgroup_folders(proc: str, controller: str) -> Iterator[str]:
    groups = {}
    for controllers, group in re.findall(r"(?m)^\d+:([^:\n]*):(.*)", _read(f"{proc}/cgroup")):
        if not controllers or controller in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = group
    mounts = r"(?m)^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S* (\S+)$"
    for root, place, kind, options in re.findall(mounts, _read(f"{proc}/mountinfo")):
        if kind in groups and (kind == "cgroup2" or controller in options.split(",")):
            # A container's mount starts at its own cgroup, and not at the top of the hierarchy.
            above, steps = _steps(_unescape(root)), _steps(groups[kind])
            if steps[: len(above)] == above and ".." not in steps[len(above) :]:
                for depth in range(len(above), len(steps) + 1):
                    yield os.path.join(_unescape(place), *steps[len(above) : depth])


def _steps(group: str) -> list[str]:
    return [step for step in group.split("/") if step]


def _unescape(field: str) -> str:
    """In mountinfo, spaces and backslashes are written in octal."""
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field)


def _read(path: str) -> str:
    """Nothing, if the file cannot be read."""
    try:
        with open(path, "rb", buffering=0) as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""
