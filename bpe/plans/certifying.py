"""The plan of a count with a certificate: preprocessing, and the one search that can log."""

import os
from collections.abc import Iterator
from itertools import chain
from typing import IO, cast

from bpe.plans.attempt import carry_out
from bpe.plans.plan import Plan, Request
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.writing.output import Target, check_writable, write_chunks
from counter.tally import Tally
from preproc.options import Options
from preproc.proof.log import ProofLog

_BYTES_PER_CHUNK = 2**20


def certified_count(
    problem: Problem, assumed: list[int], options: Options | None, target: Target, budget: Budget
) -> tuple[Tally, Residual]:
    """With what preprocessing has left. The `assumed` literals are clauses of the problem."""
    folder = None
    if isinstance(target, str | os.PathLike):
        check_writable(target)
        folder = os.path.dirname(os.path.realpath(target))
    budget.progress.note(
        "proof: of the engines only components can log, on one core and without bit sets"
    )
    plan = Plan.of("certify", Request(folder=folder, preprocessing=options), "count", "counting")
    outcome = carry_out(plan, Residual(problem, budget, (), ProofLog(problem, budget)), budget)
    assert outcome is not None  # The search never gives up.
    ((_, part, (tally, log)),) = outcome.results
    with log:
        budget.progress.stage("writing the certificate")
        opening = cast(ProofLog, part.residual.journal).opening_of_certificate(problem, assumed)
        write_chunks(target, chain(opening, _content(log, budget), [b"end\n"]))
    return tally, part.residual


def _content(file: IO[bytes], budget: Budget) -> Iterator[bytes]:
    file.seek(0)
    while chunk := file.read(_BYTES_PER_CHUNK):
        budget.check()
        yield chunk
