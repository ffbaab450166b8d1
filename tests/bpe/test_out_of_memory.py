"""Whatever finds no memory ends as a memory limit. Each test limits a process of its own."""

import resource
import subprocess
import sys
import threading

import pytest

import bpe
from bpe.jobs.job import Job
from bpe.jobs.local_pool import LocalPool
from bpe_core.errors import needing, shortage_as_limit
from tests.support import GATE, hard_to_count, run_bpe

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux keeps to ulimit -v")

PRELUDE = """
import resource, bpe
from bpe import MemoryLimitError

def leave(megabytes):
    with open("/proc/self/statm") as statm:
        taken = int(statm.read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (taken + int(megabytes * 2**20), -1))

def failure(call):
    try:
        call()
    except (MemoryLimitError, MemoryError) as error:
        return type(error).__name__
    finally:
        resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
"""


def printed_by(script):
    command = [sys.executable, "-c", PRELUDE + script]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def run_within(kilobytes, *arguments, stdin):
    limit = (1024 * kilobytes,) * 2
    return run_bpe(
        *arguments, stdin=stdin, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, limit)
    )


@pytest.mark.parametrize("kilobytes", [40_000, 70_000, 90_000, 105_000, 200_000])
def test_command_ends_with_one_line_and_status_3(kilobytes):
    done = run_within(kilobytes, "count", "-q", stdin="p cnf 100000000 0\n")
    assert done.returncode == 3
    assert done.stderr == "bpe: no answer within the memory that the system allows\n"


@pytest.mark.parametrize("kilobytes", [130_000, 157_000, 175_000])
def test_run_ends_before_another_library_would_abort(kilobytes):
    done = run_within(kilobytes, "count", "-q", "--timeout=3", stdin=hard_to_count().to_dimacs())
    assert (done.returncode, done.stderr.count("\n")) == (3, 1)


def test_command_answers_within_a_limit_that_is_enough():
    assert run_within(200_000, "count", stdin=GATE).stdout.endswith("int 5\n")


@pytest.mark.parametrize("megabytes", [10, 50, 70])
def test_numpy_that_cannot_load_is_a_limit_and_loads_later(megabytes):
    script = f"""
leave({megabytes})
print(failure(lambda: bpe.count([[1, 2]])), bpe.count([[1, 2]]).value)
"""
    assert printed_by(script) == ["MemoryLimitError", "3"]


def test_library_that_cannot_be_mapped_is_a_limit():
    script = """
from bpe_core.runtime.budget import limited
def load():
    with limited(None, None, None):
        leave(2)
        import pysolvers
print(failure(load))
"""
    assert printed_by(script) == ["MemoryLimitError"]


def test_failed_import_is_a_limit_under_another_name_too():
    script = """
from bpe_core.errors import shortage_as_limit
def encode():
    with shortage_as_limit():
        leave(0.5)
        "name".encode("idna")
print(failure(encode))
"""
    assert printed_by(script) == ["MemoryLimitError"]


def test_gmp_that_cannot_allocate_raises_and_works_afterwards():
    script = """
from bpe_core.numbers.rationals import format_integer
huge = 1 << 10**8
leave(60)
print(failure(lambda: format_integer(huge)), format_integer(12))
"""
    assert printed_by(script) == ["MemoryLimitError", "12"]


def test_product_may_fail_at_any_of_its_allocations():
    script = """
from bpe_core import _native
factor = (1 << 2**23) - 1
for half_megabytes in range(1, 60):
    print(failure(lambda: leave(half_megabytes / 2) or _native.multiply(factor, factor)))
"""
    assert set(printed_by(script)) == {"MemoryError", "None"}


def test_allocator_of_another_user_of_gmp_is_kept():
    script = """
import ctypes, ctypes.util
gmp, malloc = ctypes.CDLL(ctypes.util.find_library("gmp")), ctypes.CDLL(None).malloc
gmp.__gmp_set_memory_functions(malloc, None, None)
bpe.count([[1, 2]])
found = ctypes.c_void_p()
gmp.__gmp_get_memory_functions(ctypes.byref(found), None, None)
print(found.value == ctypes.cast(malloc, ctypes.c_void_p).value)
"""
    assert printed_by(script) == ["True"]


@pytest.fixture
def no_threads():
    usual = threading.stack_size(2**60)
    yield
    threading.stack_size(usual)


def test_thread_that_cannot_start_is_a_limit(no_threads):
    with pytest.raises(bpe.MemoryLimitError):
        bpe.count(hard_to_count(), jobs=2, timeout=60)


def test_job_without_a_thread_has_the_status_memory(no_threads):
    with LocalPool(1) as pool:
        assert pool.submit(Job(iter)).result().status == "memory"


def test_extra_that_cannot_be_mapped_is_not_called_missing():
    with pytest.raises(bpe.MemoryLimitError), needing("pandas", "a table"):
        raise ImportError("lib.so: failed to map segment from shared object")


@pytest.mark.parametrize(
    "error", [ImportError("no such module"), OSError(2, "gone"), ValueError("out of memory")]
)
def test_other_errors_stay_what_they_are(error):
    with pytest.raises(type(error)), shortage_as_limit():
        raise error
