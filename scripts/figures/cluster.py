"""The times of a cluster's pieces, and the speed-up that follows from them.

python -m scripts.figures.cluster [FILE...]
"""

import heapq
import statistics
import sys
import time
from collections.abc import Sequence
from fractions import Fraction

import bpe
from bpe.cluster import connect
from bpe.cluster.conquest import PIECES_PER_SLOT, SLOTS_TO_RACE_WHOLE
from bpe.cluster.pieces import CountPiece, CutPiece
from bpe.jobs.job import Job, Pool
from bpe.jobs.local_pool import LocalPool
from bpe_core.runtime.machine import available_cores
from counter.options import SearchOptions
from scripts import loopback
from scripts.generators.uniform_cnf import uniform_cnf

_WORKERS = (16, 256)
_INPUTS = {"3-SAT 100/260": (100, 260)}


def makespan(seconds: Sequence[float], workers: int) -> float:
    """When the last job ends, if each goes in turn to the worker that is free first."""
    free_at = [0.0] * workers
    for duration in seconds:
        heapq.heapreplace(free_at, free_at[0] + duration)
    return max(free_at)


def _round_trip(address: str) -> float:
    """What Dask and the runner add to a job."""
    job = Job(CountPiece(b"p cnf 1 0\n", (), SearchOptions()))
    times = []
    with connect(address, bpe.Progress()) as pool:
        for _ in range(30):
            start = time.perf_counter()
            seconds = pool.submit(job).result().seconds
            times.append(time.perf_counter() - start - seconds)
    return statistics.median(times)


def _rows(name: str, problem: bpe.Problem, pool: Pool, overhead: float) -> tuple[Fraction, float]:
    """Prints a row for each size of cluster. Returns the count, and its time on one core."""
    start = time.perf_counter()
    source = bpe.preprocess(problem).to_dimacs().encode()
    preprocessing = time.perf_counter() - start
    whole = pool.submit(Job(CountPiece(source, (), SearchOptions()))).result()
    count, alone = Fraction(*whole.unwrap()[:2]), preprocessing + whole.seconds
    for workers in _WORKERS:
        cut = pool.submit(Job(CutPiece(source, (), PIECES_PER_SLOT * workers))).result()
        futures = [pool.submit(Job(CountPiece(source, x, SearchOptions()))) for x in cut.unwrap()]
        outcomes = [future.result() for future in futures]
        assert sum(Fraction(*outcome.unwrap()[:2]) for outcome in outcomes) == count
        times = [outcome.seconds for outcome in outcomes]
        racing = workers >= SLOTS_TO_RACE_WHOLE
        spread = cut.seconds + overhead + makespan([x + overhead for x in times], workers - racing)
        total = preprocessing + (min(spread, whole.seconds + overhead) if racing else spread)
        print(
            f"| {name} | {alone:.1f} s | {workers} | {len(times):,} | "
            f"{preprocessing + cut.seconds:.2f} s | {sum(times):.1f} s | "
            f"{statistics.median(times):.3f} s | {max(times):.2f} s | {alone / total:.1f} |",
            flush=True,
        )
    return count, alone


def main() -> None:
    problems = {name: bpe.read(name) for name in sys.argv[1:]}
    problems = problems or {name: uniform_cnf(*size) for name, size in _INPUTS.items()}
    with loopback.Cluster() as cluster, LocalPool(available_cores()) as pool:
        cluster.add_workers(2, "--no-nanny")
        overhead = _round_trip(cluster.address)
        print(f"A job's round trip through Dask adds {1000 * overhead:.0f} ms.\n")
        print(
            "| Input | One core | Workers | Pieces | Set-up | Sum | Median | Longest | Speed-up |"
        )
        print("|---" * 9 + "|")
        alone = {name: _rows(name, problem, pool, overhead) for name, problem in problems.items()}
        print("\n| Input | One core | Two workers, measured |\n|---|---|---|")
        for name, (count, seconds) in alone.items():
            start = time.perf_counter()
            assert bpe.count(problems[name], cluster=cluster.address).value == count
            print(f"| {name} | {seconds:.1f} s | {time.perf_counter() - start:.1f} s |")


if __name__ == "__main__":
    main()
