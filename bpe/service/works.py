"""The jobs that only the service has, beside those of bpe/file_jobs.py."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from bpe.api.backbone import backbone
from bpe.api.circuits.saved import saved_chunks
from bpe.api.compile import compile
from bpe.api.cover import Cover, cover
from bpe.api.enumerate import listed_batches
from bpe.api.explain import explain
from bpe.api.labels import json_names
from bpe.api.load import problem_of
from bpe.api.printing.models import cover_lines, coverage_text, cube_lines
from bpe.api.printing.reasons import backbone_fields, explanation_fields
from bpe.file_jobs import Findings, Input, joined_within
from bpe_core.errors import LimitError, printable
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from counter.options import SearchOptions


@dataclass(frozen=True)
class _Work:
    source: Input
    # The query's own parameters.
    options: Mapping[str, Any]


class Backbones(_Work):
    def __call__(self, budget: Budget) -> Iterator[Findings]:
        yield (found := Findings.of(problem := self.source.read(budget)))
        try:
            literals = backbone(problem, budget=budget, **self.options)
        except LimitError as error:
            if error.partial is not None:
                yield replace(found, partial=backbone_fields(error.partial, problem, False))
            raise
        yield replace(found, answer=backbone_fields(literals, problem, True))


class Explaining(_Work):
    def __call__(self, budget: Budget) -> Iterator[Findings]:
        yield (found := Findings.of(problem := self.source.read(budget)))
        explanation = explain(problem, budget=budget, **self.options)
        yield replace(found, answer=explanation_fields(explanation))


class Covering(_Work):
    def __call__(self, budget: Budget) -> Iterator[Findings]:
        yield (found := Findings.of(problem := self.source.read(budget)))
        asked = {name: self.options[name] for name in ("assume", "columns", "seed")}
        try:
            suite = cover(problem, self.options["cover"], budget=budget, **asked)
        except LimitError as error:
            if error.partial:
                text, coverage = self._text(error.partial, problem), coverage_text(error.partial)
                yield replace(found, partial={"models": text.decode(), "coverage": coverage})
            raise
        yield replace(found, text=self._text(suite, problem), summary=coverage_text(suite))

    def _text(self, suite: Cover, problem: Problem) -> bytes:
        lines = cover_lines(suite, problem, self.options["numbers"], self.options["csv"])
        return joined_within(lines, self.source.max_text_bytes, "the models")


class Listing(_Work):
    def __call__(self, budget: Budget) -> Iterator[Findings]:
        yield (found := Findings.of(problem := self.source.read(budget)))
        options = dict(self.options)
        problem, by_number = problem.assuming(options.pop("assume")), options.pop("numbers")
        batches = listed_batches(problem, SearchOptions(), budget, **options)
        lines = cube_lines(batches, problem, by_number)
        yield replace(found, text=joined_within(lines, self.source.max_text_bytes, "the lines"))


class Compiling(_Work):
    def __call__(self, budget: Budget) -> Iterator[Findings]:
        yield (found := Findings.of(problem := self.source.read(budget)))
        chunks = saved_chunks(compile(problem, budget=budget)._circuit, budget)
        saved = joined_within(chunks, self.options["most_bytes"], "the nodes of the circuit", "")
        yield replace(found, text=saved)


class Outlining(_Work):
    def __call__(self, budget: Budget) -> Iterator[Findings]:
        yield (found := Findings.of(subject := self.source.read_subject(budget)))
        problem = problem_of(subject)
        variables = (
            problem._columns(None, budget).tolist()
            if isinstance(subject, Problem)
            else subject.variables
        )
        # Under a show set, a tree would have gaps.
        groups = problem._model.siblings() if problem._model and problem.show is None else []
        answer = {
            "variables": variables,
            "names": json_names(problem, variables),
            "groups": [group._asdict() for group in groups],
            "compiled": subject is not problem,
            "warnings": list(map(printable, found.warnings)),
        }
        yield replace(found, answer=answer)
