"""The marginals of a circuit's gates, from its finished diagram and one for each of them."""

from collections.abc import Generator

from bpe_core.arrays import Ints, NativeFormula
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.method import TICKS_BETWEEN_PAUSES
from bpe_core.wording import amount
from counter.diagrams import _native
from counter.question import PartMarginals, Question
from counter.tally import IntegerWeights


def gate_marginals(
    built: _native.Builder,
    gates: tuple[NativeFormula, Ints],
    residual: Residual,
    question: Question,
    budget: Budget,
) -> Generator[PartMarginals | None, None, None]:
    """It gives up if a weight is negative, or the memory is not enough."""
    weights, wanted = IntegerWeights(residual).weights, question.wanted(residual)
    if min(weights, default=0) < 0:
        return
    if not all(map(sum, zip(weights[::2], weights[1::2], strict=True))):
        yield PartMarginals(None)
    outputs = _native.Outputs(built, *gates, wanted, budget.raising_poll)
    booked = 0

    def book(what: str) -> None:
        nonlocal booked
        budget.spend(outputs.ticks - booked)
        booked = outputs.ticks
        budget.progress.work(what)
        budget.progress.note(f"diagrams: {what}")

    halt = _native.Halt.TICKS
    while halt is _native.Halt.TICKS:
        yield None
        halt = outputs.run(TICKS_BETWEEN_PAUSES + booked // 4, budget.usable_bytes(outputs.bytes))
        book(f"{amount(outputs.steps_left, 'step')} left for the gates")
    if halt is _native.Halt.MEMORY:
        return
    kind = _native.ExactJoints if question.is_exact else _native.RoundedJoints
    joints = kind(outputs, weights, budget.usable_bytes())
    while not joints.run(TICKS_BETWEEN_PAUSES + booked // 4):
        book(f"{amount(joints.steps_left, 'marginal')} left")
        yield None
    yield PartMarginals.of(residual.originals[wanted], joints.marginals())
