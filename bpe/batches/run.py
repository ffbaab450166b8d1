"""`batch`."""

import hashlib
import json
import os
import stat
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from bpe.api.reading import as_sources, checked_hours
from bpe.batches.cells import is_intact_count, name_cell
from bpe.batches.inputs import find_files, respell
from bpe.batches.rows import OUTPUT_FOLDERS, record
from bpe.batches.table import FORMAT_OF_ESTIMATE, STATUSES, Row, Table, open_table
from bpe.file_jobs import Counting, Findings, Input, Preprocessing
from bpe.jobs.job import CrashError, Job, Outcome, Pool
from bpe.jobs.local_pool import LocalPool
from bpe_core.arguments import items_of
from bpe_core.errors import InputError, needing
from bpe_core.formats.detection import Dialect, Format
from bpe_core.formats.source import Source
from bpe_core.runtime.budget import Budget, Progress
from bpe_core.runtime.seeds import as_seed
from bpe_core.selection import Selection, argument
from bpe_core.wording import amount
from counter.catalog import EngineName
from counter.estimates.guarantee import DEFAULT_DELTA, DEFAULT_EPSILON, asked_guarantee
from counter.options import SearchOptions
from preproc.options import DEFAULT_MAX_RESOLVENTS, Options, Preset

_POLL_SECONDS = 0.1
# Jobs handed over per slot. One in reserve keeps a slot busy; each holds its file in memory.
_JOBS_PER_SLOT = 2


def batch(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    folder: str | os.PathLike[str],
    *,
    preprocess: bool = False,
    plot: bool = False,
    cluster: str | None = None,
    engine: EngineName = "auto",
    exact: bool = False,
    approx: bool = False,
    epsilon: float = DEFAULT_EPSILON,
    delta: float = DEFAULT_DELTA,
    seed: int | None = None,
    preset: Preset = "default",
    max_conflicts: int | None = None,
    max_resolvents: int = DEFAULT_MAX_RESOLVENTS,
    effort: float = 1,
    show: Selection | None = None,
    format: Format | None = None,
    output: int | str | None = None,
    with_files: Source | Iterable[Source] | None = None,
    mission_time: float | None = None,
    evidence: Source | None = None,
    variables: int | None = None,
    strict: bool = False,
    dialect: Dialect | None = None,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> list[dict[str, str]]:
    """Count many files, each in a process of its own, into `folder`/results.tsv.

    A file that the table has with the same content and options is skipped. A file that fails or
    reaches a limit gets a row that says so, and raises nothing.

    Args:
        paths: Files, and folders to search for formulas.
        folder: Where the results go. It is made if need be.
        preprocess: Write reduced files in place of counts.
        plot: Also draw the times, as cactus.png.
        cluster: The address of a Dask scheduler, whose workers then run the jobs.
        engine: As for `count`.
        exact: Write weighted counts as fractions.
        approx: Accept an estimate if it comes before the count.
        epsilon: An estimate is within a factor 1 + `epsilon` of the count.
        delta: It misses that factor with probability at most `delta`.
        seed: A whole number that repeats the random choices of an estimate.
        preset: "paper" runs the published B+E algorithms and nothing else.
        max_conflicts: The most clauses learnt in one check of whether a variable is defined; 0 is
            no bound.
        max_resolvents: A variable with more pairs of clauses to resolve is postponed.
        effort: Scales the work that preprocessing may do.
        show: The variables that tell models apart, in place of the file's: numbers, names, or text
            such as "1-8,motor".
        format: As for `read`; by default the content tells.
        output: Which output of an AIGER circuit, or gate or sequence of a risk model.
        with_files: Further files that go with each Open-PSA model.
        mission_time: Its mission time in hours; by default 8760.
        evidence: The evidence file that goes with each UAI network.
        variables: As for `load`.
        strict: Make every doubt about the input an error.
        dialect: "dualiza" reads a comment such as `c 1,2,5` as the show set.
        timeout: Seconds for each file; `None` is no limit.
        memory: Megabytes for each file; by default an equal share of the machine's.
        jobs: Files at a time; by default one for each core.
        progress: A `Progress` that hears of the run.

    Returns:
        The files' rows, by column name, with no apostrophe before a count.

    Raises:
        InputError: A path does not exist, an argument is wrong, a needed extra is missing, or
            another batch is using the folder.
        OutputError: The folder cannot be written.
    """
    budget = Budget(timeout, memory, jobs, progress)
    options = dict(vars(Options(preset, max_conflicts, max_resolvents, effort)))
    # The default is left unsaid, as it is in the keys of stored rows.
    if options.pop("effort") != 1:
        options["effort"] = float(effort)
    if guarantee := asked_guarantee(approx, epsilon, delta):
        as_seed(seed)
        options |= {"approx": True, "seed": seed, **vars(guarantee)}
    if approx and engine != "auto":
        raise InputError("approx cannot be combined with an engine")
    if preprocess and (exact or approx or engine != "auto"):
        raise InputError("engine, exact and approx are options of counting, not of preprocessing")
    if preprocess and variables is not None:
        raise InputError("variables is for .nnf files, which can be counted but not preprocessed")
    if not os.fspath(folder):
        raise InputError("the output folder needs a name")
    if plot:
        with needing("plot", "a plot"):
            from bpe.batches.cactus import write_cactus

    if show is not None and not isinstance(show, str):
        with argument("show"):
            show = items_of(show)
    reading = {
        "show": show,
        "format": format,
        "output": output,
        "strict": strict,
        "dialect": dialect,
        "with_files": [Input.of(file, budget) for file in as_sources(with_files)] or None,
        "mission_time": checked_hours(mission_time),
        "evidence": None if evidence is None else Input.of(evidence, budget),
    }
    plan = _Plan(
        reading if preprocess else reading | {"variables": variables},
        options if preprocess else options | {"engine": SearchOptions(engine).engine},
        preprocess,
        exact,
        timeout and float(timeout),
        memory and float(memory),
    )
    folder = Path(folder)
    named = [paths] if isinstance(paths, str | os.PathLike) else paths
    files = find_files(named, [folder / name for name in OUTPUT_FOLDERS], budget.progress)
    with _pool(cluster, min(budget.jobs, len(files)), budget) as pool, open_table(folder) as table:
        budget.progress.stage("preprocessing" if preprocess else "counting")
        files = respell(files, table.rows)
        due = [file for file in files if not _is_done(file, plan, table, budget.progress)]
        if len(due) < len(files):
            budget.progress.summary(
                f"done already: {len(files) - len(due):,} of {amount(len(files), 'file')}"
            )
        table.start(outdated=[name_cell(file) for file in due])
        cores = 1 if cluster else max(1, budget.jobs // len(files))
        prepare = partial(plan.prepare, cores=cores, send_content=cluster is not None)
        for file, key, outcome in _outcomes(due, prepare, pool, jobs, budget.progress):
            table.append(
                row := record(file, key if plan.is_final(outcome) else "", outcome, folder)
            )
            _announce(row, budget.progress)
        rows = [table.rows[name_cell(file)] for file in files]
        if plot:
            write_cactus(rows, folder / "cactus.png")
    if estimates := sum(row["format"] == FORMAT_OF_ESTIMATE for row in rows):
        budget.progress.summary(
            f"estimates, marked 'approx' in the column 'message': {estimates:,}"
        )
    if doubtful := sum(map(_has_warning, rows)):
        budget.progress.warn(f"files with a warning in the column 'message': {doubtful:,}")
    totals = Counter(row["status"] for row in rows)
    tally = ", ".join(f"{totals[status]:,} {status}" for status in STATUSES)
    budget.progress.summary(f"{tally} ({budget.elapsed:.2f} s)")
    return [row | {"count": row["count"].removeprefix("'")} for row in rows]


@dataclass(frozen=True)
class _Plan:
    """All that decides a file's row, besides its content."""

    reading: Mapping[str, Any]
    options: Mapping[str, Any]
    preprocess: bool
    exact: bool
    timeout: float | None
    memory: float | None

    def prepare(
        self, file: str, cores: int = 1, send_content: bool = False
    ) -> tuple[str, Job[Findings]]:
        """The key and the job of a file."""
        try:
            # Reading a pipe for its key would drain it.
            if not stat.S_ISREG(os.stat(file).st_mode):
                raise InputError("not a regular file", file)
            with open(file, "rb") as stream:
                content = stream.read() if send_content else None
                digest = hashlib.file_digest(stream, "sha256")
        except OSError as error:
            raise InputError(f"cannot read: {error.strerror}", file) from None
        digest.update(content or b"")
        digest.update(self._settings())
        source = Input(file, content, self.reading)
        work = Preprocessing if self.preprocess else partial(Counting, as_fraction=self.exact)
        job = Job(work(source, self.options), self.timeout, self.memory, cores)
        return f"sha256:{digest.hexdigest()}", job

    def is_final(self, outcome: Outcome[Findings]) -> bool:
        """If not, the row gets no key, so the next run tries again, perhaps with fewer jobs."""
        lacked_share = outcome.status == "memory" and self.memory is None
        return not (lacked_share or isinstance(outcome.error, CrashError))

    def _settings(self) -> bytes:
        """Part of the stored format. Unset options are left out, so a new one changes no key."""
        named = {**vars(self), **self.reading, **self.options, "reading": None, "options": None}
        given = {name: x for name, x in named.items() if x is not None and x is not False}
        return b"\0" + json.dumps(given, sort_keys=True, default=_digest).encode()


def _digest(further_file: Input) -> str:
    return hashlib.sha256(further_file.content or b"").hexdigest()


def _pool(cluster: str | None, slots: int, budget: Budget) -> AbstractContextManager[Pool]:
    if cluster is None:
        return LocalPool(slots)
    from bpe.cluster import connect

    return connect(cluster, budget.progress)


def _is_done(file: str, plan: _Plan, table: Table, progress: Progress) -> bool:
    row = table.rows.get(name_cell(file))
    if row is None or (row["output"] and not (table.path.parent / row["output"]).is_file()):
        return False
    try:
        if plan.prepare(file)[0] != row["key"]:
            return False
    except InputError:
        return False
    has_count = row["status"] == "ok" and not plan.preprocess
    if has_count and not is_intact_count(row["count"], row["log10"]):
        progress.warn(f"{row['file']}: its count or log10 was changed in the table; counting again")
        return False
    return True


def _outcomes(
    files: Sequence[str],
    prepare: Callable[[str], tuple[str, Job[Findings]]],
    pool: Pool,
    most: int | None,
    progress: Progress,
) -> Iterator[tuple[str, str, Outcome[Findings]]]:
    """Each file with its key and outcome, as its job ends. No more than `most` are under way."""
    waiting = deque(files)
    running: dict[Future[Outcome[Findings]], tuple[str, str]] = {}
    while waiting or running:
        progress.advance(1 - (len(waiting) + len(running)) / len(files))
        room = min(_JOBS_PER_SLOT * max(1, pool.slots), most or len(files))
        while waiting and len(running) < room:
            file = waiting.popleft()
            try:
                key, job = prepare(file)
            except InputError as error:
                yield file, "", Outcome(error=error)
            else:
                running[pool.submit(job)] = file, key
        for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
            yield *running.pop(future), future.result()


def _has_warning(row: Row) -> bool:
    is_estimate = row["format"] == FORMAT_OF_ESTIMATE
    return row["status"] == "ok" and bool("; " in row["message"] if is_estimate else row["message"])


def _announce(row: Row, progress: Progress) -> None:
    if row["status"] == "error":
        progress.warn(f"{row['file']}: {row['message']}")
    else:
        progress.note(f"{row['file']}: {row['status']}, {row['seconds']} s")
