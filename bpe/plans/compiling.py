"""The plan of compiling."""

from bpe.plans.attempt import Results
from bpe.plans.plan import Plan, Request
from bpe_core.arrays import Ints
from bpe_core.errors import MemoryLimitError
from counter.question import Purpose, Question, Trace
from preproc.options import Options


def compiling_plan(shown: Ints, options: Options | None = None) -> Plan:
    """Of a circuit over the `shown` variables, which are in order."""
    request = Request(question=Question(Purpose.SAMPLES, shown), preprocessing=options)
    return Plan.of("compile", request, "compile", "compiling")


def trace_of(outcome: Results | None) -> Trace:
    if outcome is None:
        raise MemoryLimitError("no answer: the circuit has outgrown the memory limit")
    trace: Trace = outcome.results[0].value
    return trace
