"""The plan of compiling: a circuit for each part, by any method, and then their product."""

from typing import NamedTuple

import numpy as np

from bpe.plans.asking import Findings, asking_plan, completed
from bpe.plans.attempt import Results, carry_out
from bpe.plans.plan import Plan, Request
from bpe_core.arrays import Ints, distinct, is_among, renumbered
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from counter.catalog import On
from counter.dnnf._native import Dnnf
from counter.parts import Part, independent_parts
from counter.question import Purpose, Question, Trace
from preproc.options import Options


class Joined(NamedTuple):
    dnnf: Dnnf
    # For each of its variables, the problem's. They are in order.
    variables: Ints
    # It has the fixed and the free variables.
    outside: Residual


def compile_residual(
    residual: Residual, options: Options | None, needs_decisions: bool, budget: Budget
) -> Joined:
    """A circuit that has the protected variables, and others that define the rest of the shown."""
    columns = residual.originals[residual.protected]
    question = Question(Purpose.CIRCUIT, columns, needs_decisions=needs_decisions)
    shown = residual.problem.shown_variables()

    def split(latest: Residual) -> tuple[Residual, list[Part]]:
        return independent_parts(latest, is_among(latest.originals, shown))

    request = Request(question=question, preprocessing=options)
    plan = asking_plan("text" if needs_decisions else "compile", request)
    plan = plan._replace(verb="compile", stage="compiling", split=split)
    found = Findings.of(carry_out(plan, residual, budget), question, budget)
    if not found.has_weight:
        return Joined(Dnnf.false(), columns[:0], found.outside)
    held = np.concatenate([columns[:0], *(part.variables for part in found.results)])
    variables = distinct(held[held != 0])
    parts = [(dnnf, renumbered(own, variables) * (own != 0)) for dnnf, own in found.results]
    return Joined(Dnnf.joined(parts, len(variables), budget.raising_poll), variables, found.outside)


def search_plan() -> Plan:
    """The search alone. Its one result is a `Trace` over the support, in the residual's numbers."""
    plan = Plan.of("text", Request(question=Question(Purpose.CIRCUIT)), "compile", "compiling")
    return plan._replace(rows=[row for row in plan.rows if row.on is On.LATEST])


def dnnf_of(outcome: Results | None) -> Dnnf:
    trace: Trace = completed(outcome).results[0].value
    return trace.dnnf
