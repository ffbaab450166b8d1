"""What users ask a job to do with a file."""

import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import IO, Any

from bpe.api.best import best
from bpe.api.circuits.compiled import Compiled
from bpe.api.count import count
from bpe.api.load import problem_of, read_subject
from bpe.api.marginals import marginals_by_variable
from bpe.api.preprocess import preprocess
from bpe.api.printing.counts import digits_needed, json_fields
from bpe.api.printing.marginals import marginal_fields
from bpe.api.printing.models import best_fields, sample_lines
from bpe.api.read import read
from bpe.api.sample import population_of
from bpe_core.errors import InputError, located
from bpe_core.formats.source import Source, source_name, text_chunks
from bpe_core.problem import Problem, Size
from bpe_core.runtime.budget import Budget
from bpe_core.wording import amount
from bpe_core.writing.dimacs_text import dimacs_chunks


class TooLargeError(InputError):
    """The input unpacks to more text than is allowed."""


def joined_within(
    chunks: Iterable[bytes], limit: int | None, what: str, advice: str = "; ask for fewer"
) -> bytes:
    text = bytearray()
    for chunk in chunks:
        text += chunk
        if limit is not None and len(text) > limit:
            raise TooLargeError(f"{what} are past the limit of {amount(limit, 'byte')}{advice}")
    return bytes(text)


@dataclass(frozen=True)
class Input:
    """A file's bytes. Only without them is `name` a path, on the machine that runs the job."""

    name: str
    content: bytes | None = None
    # Keywords of `bpe.read`, and for `read_subject` also `variables`. A file is an `Input`.
    options: Mapping[str, Any] = field(default_factory=dict)
    max_text_bytes: int | None = None

    @classmethod
    def of(cls, source: Source, budget: Budget) -> "Input":
        """With its content, for a further file that several jobs need."""
        with located(source_name(source)):
            return cls(source_name(source), b"".join(text_chunks(source, budget)))

    def read(self, budget: Budget) -> Problem:
        options = self._reading()
        options.pop("variables", None)
        with self._open_checked(budget) as file:
            return read(file, budget=budget, **options)

    def read_subject(self, budget: Budget) -> Problem | Compiled:
        """A formula, or a compiled one."""
        with self._open_checked(budget) as file:
            return read_subject(file, budget, **self._reading())

    def _reading(self) -> dict[str, Any]:
        options = dict(self.options)
        if options.get("with_files"):
            options["with_files"] = [file._open() for file in options["with_files"]]
        if options.get("evidence"):
            options["evidence"] = options["evidence"]._open()
        return options

    def _open_checked(self, budget: Budget) -> IO[bytes]:
        if self.max_text_bytes is not None:
            self._check_size(self.max_text_bytes, budget)
        return self._open()

    def _open(self) -> IO[bytes]:
        if self.content is not None:
            file = io.BytesIO(self.content)
            file.name = self.name
            return file
        try:
            return open(self.name, "rb")
        except OSError as error:
            raise InputError(f"cannot read: {error.strerror}", self.name) from None

    def _check_size(self, limit: int, budget: Budget) -> None:
        """A pass of its own, so that a text that is too long takes no memory to refuse."""
        total = 0
        try:
            with self._open() as file:
                for chunk in text_chunks(file, budget):
                    if (total := total + len(chunk)) > limit:
                        break
        except InputError:
            return  # The reader stops at the same damage, and can name its line.
        if total > limit:
            raise TooLargeError(f"the text is past the limit of {amount(limit, 'byte')}", self.name)


@dataclass(frozen=True)
class Findings:
    """What a job knows so far. Numbers are text already: printing a long one is work too."""

    task: str | None = None
    before: Size | None = None
    after: Size | None = None
    warnings: tuple[str, ...] = ()
    # The object that the command prints with `--json`.
    answer: Mapping[str, Any] | None = None
    # A result that is no JSON: DIMACS, or samples.
    text: bytes | None = None
    # A line about that text.
    summary: str = ""
    # What stands of the answer at a limit.
    partial: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, subject: Problem | Compiled) -> "Findings":
        if isinstance(subject, Compiled):
            return cls(problem_of(subject).task)
        return cls(subject.task, subject.size, warnings=subject.warnings)


@dataclass(frozen=True)
class Counting:
    source: Input
    # Keywords of `bpe.count`.
    options: Mapping[str, Any] = field(default_factory=dict)
    as_fraction: bool = False

    def __call__(self, budget: Budget) -> Iterator[Findings]:
        subject = self.source.read_subject(budget)
        yield (found := Findings.of(subject))
        digits = digits_needed(self.as_fraction)
        result = count(subject, digits=digits, budget=budget, **self.options)
        answer = json_fields(result, self.as_fraction, budget.elapsed)
        yield replace(found, after=result._searched, answer=answer)


@dataclass(frozen=True)
class Preprocessing:
    source: Input
    # Keywords of `bpe.preprocess`.
    options: Mapping[str, Any] = field(default_factory=dict)
    with_text: bool = True

    def __call__(self, budget: Budget) -> Iterator[Findings]:
        problem = self.source.read(budget)
        yield (found := Findings.of(problem))
        reduced = preprocess(problem, budget=budget, **self.options)
        warnings = (*found.warnings, *reduced.warnings)
        if not reduced.complete:
            warnings = ("the time limit ended preprocessing early; the count is kept", *warnings)
        dimacs = b"".join(dimacs_chunks(reduced)) if self.with_text else None
        yield replace(found, after=reduced.size, warnings=warnings, text=dimacs)


@dataclass(frozen=True)
class Sampling:
    source: Input
    total: int
    assume: str
    columns: str | None
    seed: int | None
    by_number: bool
    as_table: bool

    def __call__(self, budget: Budget) -> Iterator[Findings]:
        subject = self.source.read_subject(budget)
        yield (found := Findings.of(subject))
        population = population_of(subject, self.assume, self.columns, self.seed, True, budget)
        problem = problem_of(subject)
        lines = sample_lines(population, self.total, problem, self.by_number, self.as_table)
        yield replace(found, text=joined_within(lines, self.source.max_text_bytes, "the samples"))


@dataclass(frozen=True)
class Marginals:
    source: Input
    assume: str
    columns: str | None
    as_fraction: bool

    def __call__(self, budget: Budget) -> Iterator[Findings]:
        subject = self.source.read_subject(budget)
        yield (found := Findings.of(subject))
        by_variable = marginals_by_variable(
            subject, self.assume, self.columns, self.as_fraction, True, budget
        )
        yield replace(
            found, answer=marginal_fields(by_variable, problem_of(subject), self.as_fraction)
        )


@dataclass(frozen=True)
class Ranking:
    source: Input
    total: int
    assume: str
    columns: str | None
    as_fraction: bool

    def __call__(self, budget: Budget) -> Iterator[Findings]:
        subject = self.source.read_subject(budget)
        yield (found := Findings.of(subject))
        models = best(subject, self.total, assume=self.assume, columns=self.columns, budget=budget)
        limit = self.source.max_text_bytes
        if limit is not None and sum(len(str(each.model)) for each in models) > limit:
            raise TooLargeError(
                f"the models are past the limit of {amount(limit, 'byte')}; ask for fewer"
            )
        yield replace(found, answer=best_fields(models, self.as_fraction))
