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
    """True if the proof holds. Otherwise `reason` names the first step that fails."""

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
    """Whether `proof` (a path, an open file or its bytes) shows that the two counts are equal."""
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
