"""`verify`: checks the certificate of a count, or a proof that preprocessing kept the count."""

import io
from collections.abc import Iterable
from dataclasses import dataclass
from typing import cast

from bpe.api.read import ProblemLike, as_problem, is_source
from bpe.api.results.count import Count
from bpe_core.errors import InputError, locate, located
from bpe_core.formats.source import Source, source_name, text_chunks
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget, limited
from bpe_core.selection import Selection
from preproc.proof.certificate import check_certificate
from preproc.proof.checker import check
from preproc.proof.steps import RefutedError, read_steps


@dataclass(frozen=True)
class Verdict:
    """The result of `verify`, which is true if the proof holds.

    Attributes:
        verified: Whether it holds.
        reason: The first step that fails, or `None`.
        count: For a certificate that holds, the `Count` that the checker has computed.
        assumed: The literals under which that count is, as the certificate has them.
    """

    verified: bool
    reason: str | None = None
    count: Count | None = None
    assumed: tuple[int, ...] = ()

    def __bool__(self) -> bool:
        return self.verified


def verify(
    original: ProblemLike,
    reduced: ProblemLike | bytes | None = None,
    proof: Source | bytes | None = None,
    *,
    assume: Selection | None = None,
    timeout: float | None = None,
    memory: float | None = None,
    budget: Budget | None = None,
) -> Verdict:
    """Check the certificate of a count, or a proof that preprocessing kept the count.

    The first is `verify(problem, proof=certificate)`, and the second `verify(problem, reduced,
    proof)`.

    Args:
        original: What `count` or `preprocess` was given, read with the same options.
        reduced: What `preprocess` returned or wrote. With no `proof`, this is the certificate.
        proof: A path, an open file, or the bytes of the certificate or the proof.
        assume: The literals under which a certificate's count must be. By default they are taken
            from the certificate, and the result names them.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        A `Verdict`, which is true if the proof holds. For a certificate it has the `count`.

    Raises:
        InputError: A file cannot be read, or is no formula or no proof.
        LimitError: The time or memory limit was reached.
    """
    if proof is None:
        reduced, proof = None, cast("Source | bytes | None", reduced)
    source = io.BytesIO(proof) if isinstance(proof, bytes) else proof
    if source is None or not is_source(source) or isinstance(reduced, bytes):
        raise InputError("verify needs a formula and a certificate, or two formulas and a proof")
    if reduced is not None and assume is not None:
        raise InputError("assume: a proof of preprocessing has no assumptions")
    with limited(budget, timeout, memory) as budget:
        original = as_problem(original, budget)
        output = None if reduced is None else as_problem(reduced, budget)
        wanted = None if assume is None else original.literals(assume, "assume")
        if output is None:
            original._refuse_complex("a certificate")
        budget.progress.stage("verifying")
        try:
            with located(source_name(source)):
                chunks = text_chunks(source, budget)
                if output is None:
                    return _certified(original, chunks, wanted, budget)
                check(original, output, read_steps(chunks, original.num_variables), budget)
        except RefutedError as error:
            return Verdict(False, locate(str(error), source_name(source), error.line))
        return Verdict(True)


def _certified(
    problem: Problem, chunks: Iterable[bytes], wanted: list[int] | None, budget: Budget
) -> Verdict:
    value, satisfiable, assumed = check_certificate(problem, chunks, budget)
    if wanted is not None and set(wanted) != set(assumed):
        raise RefutedError("the certificate is for other assumptions", 2)
    number = value if problem._is_weighted else value.numerator
    return Verdict(True, None, Count(number, satisfiable, problem.task, "checker"), tuple(assumed))
