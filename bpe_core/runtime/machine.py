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
# What NumPy's wheels map as they load: their libraries, and a buffer for each thread of OpenBLAS.
_NUMPY_CODE, _NUMPY_DATA, _BLAS_BUFFER = 42 * 2**20, 8 * 2**20, 33 * 2**20
_MOST_BLAS_THREADS = 64
_USUAL_STACK = 8 * 2**20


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
    if (address_space := address_limit()) < math.inf:
        # The cache reserves addresses well ahead of what it fills.
        limits.append(int(address_space) // 3)
    return min(limits)


def address_limit() -> float:
    """`ulimit -v` in bytes, or infinity."""
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return math.inf if limit == resource.RLIM_INFINITY else limit


def can_allocate(size: int) -> bool:
    """Asks malloc, which alone knows how much of its reserved addresses is free."""
    import numpy as np

    try:
        np.empty(size, np.uint8)
    except MemoryError:
        return False
    return True


def check_room_for_numpy() -> None:
    """Raise `OSError` if NumPy could not load: its OpenBLAS would end the process instead."""
    limits = {resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)}
    if "numpy" in sys.modules or limits == {resource.RLIM_INFINITY}:
        return
    from mmap import MAP_PRIVATE, PROT_READ, mmap

    stack = resource.getrlimit(resource.RLIMIT_STACK)[0]
    stack = _USUAL_STACK if stack == resource.RLIM_INFINITY else stack
    data = _NUMPY_DATA + _BLAS_BUFFER + (_blas_threads() - 1) * (_BLAS_BUFFER + stack)
    with mmap(-1, _NUMPY_CODE, MAP_PRIVATE, PROT_READ), mmap(-1, data, MAP_PRIVATE):
        pass


def _blas_threads() -> int:
    most = min(_allowed_cores(), _MOST_BLAS_THREADS)
    for name in ("OPENBLAS_NUM_THREADS", "GOTO_NUM_THREADS", "OMP_NUM_THREADS"):
        with suppress(ValueError):
            if (threads := int(os.environ.get(name, ""))) > 0:
                return min(threads, most)
    return most


def available_cores() -> int:
    """The cores that this process may run on, or fewer if a CPU quota cannot keep them busy."""
    return min([_allowed_cores(), *_cpu_quotas()])


def _allowed_cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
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
