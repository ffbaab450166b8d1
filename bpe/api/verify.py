"""`verify`: checks a proof that preprocessing kept the count."""

import io
from dataclasses import dataclass

from bpe.api.read import ProblemLike, as_problem
from bpe_core.budget import Budget, limited
from bpe_core.errors import locate, located
from bpe_core.formats.source import Source, source_name, text_chunks
from preproc.proof.checker import check
from preproc.proof.steps import RefutedError, read_steps


@dataclass(frozen=True)
class Verdict:
    """The result of `verify`, which is true if the proof holds.

    Attributes:
        verified: Whether it holds.
        reason: The first step that fails, or `None`.
    """

    verified: bool
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.verified


def verify(
    original: ProblemLike,
    reduced: ProblemLike,
    proof: Source | bytes,
    *,
    timeout: float | None = None,
    memory: float | None = None,
    budget: Budget | None = None,
) -> Verdict:
    """Check a proof that preprocessing kept the count.

    Args:
        original: What `preprocess` was given, read with the same options.
        reduced: What it returned or wrote.
        proof: A path, an open file, or the bytes of the proof.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        A `Verdict`, which is true if the two counts are shown to be equal.

    Raises:
        InputError: A file cannot be read, or is no formula or no proof.
        LimitError: The time or memory limit was reached.
    """
    if isinstance(proof, bytes):
        proof = io.BytesIO(proof)
    with limited(budget, timeout, memory) as budget:
        original, reduced = as_problem(original, budget), as_problem(reduced, budget)
        budget.progress.stage("verifying")
        try:
            with located(source_name(proof)):
                steps = read_steps(text_chunks(proof, budget), original.num_variables)
                check(original, reduced, steps, budget)
        except RefutedError as error:
            return Verdict(False, locate(str(error), source_name(proof), error.line))
        return Verdict(True)
