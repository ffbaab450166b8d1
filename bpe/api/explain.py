"""`explain`."""

from dataclasses import dataclass

import numpy as np

from bpe.api.labels import variable_names
from bpe.api.read import ProblemLike, as_problem
from bpe.plans.conflict import least_conflict
from bpe.plans.projection import projection
from bpe_core.clauses import Clauses
from bpe_core.outline import Rule, Rules
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget, limited
from bpe_core.runtime.portions import BYTES_PER_LISTED, check_room, in_result
from bpe_core.sat import first_model
from bpe_core.selection import Selection


@dataclass(frozen=True)
class Explanation:
    """Assumptions and rules that conflict, none of which can be left out. Or else a model.

    Attributes:
        assumptions: Their literals.
        rules: A `Rule` for each, in the order of the file.
        model: If there is no conflict, the shown literals of a model; otherwise `None`.
    """

    assumptions: list[int]
    rules: list[Rule]
    model: list[int] | None = None


def explain(
    problem: ProblemLike,
    *,
    assume: Selection = (),
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> Explanation:
    """Why there is no model. To ask why a literal is forced, assume its opposite.

    Weights play no part.

    Args:
        problem: A `Problem`, a path, an open file, a list of clauses, a `Formula`, or a python-sat
            formula.
        assume: The literals to take as true: numbers or names, with a minus sign for not.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        jobs: The most cores to use. It takes one.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        An `Explanation`.

    Raises:
        InputError: The input or an argument is wrong.
        LimitError: The time or memory limit was reached.

    >>> explain([[1, 2], [-1, 3], [-3, 4]], assume=[1, 2, -3])
    Explanation(assumptions=[1, -3], rules=[Rule(number=2, text='-1 3 0', line=None)], model=None)
    """
    with limited(budget, timeout, memory, jobs) as budget:
        problem = as_problem(problem, budget)
        assumed = list(dict.fromkeys(problem.literals(assume, "assume")))
        budget.progress.stage("searching")
        if (model := _model_of(problem._with_units(assumed), budget)) is not None:
            return Explanation([], [], model)
        rules = _rules(problem, budget)
        clauses = Clauses.from_columns(np.array(assumed, dtype=np.int32)) + rules.clauses
        owners = np.where(rules.owners < 0, -1, rules.owners + len(assumed))
        found = least_conflict(clauses, np.concatenate((np.arange(len(assumed)), owners)), budget)
        own = [rules.describe(owner - len(assumed)) for owner in found if owner >= len(assumed)]
        return Explanation(
            [assumed[x] for x in found if x < len(assumed)],
            sorted(own, key=lambda rule: rule.number),
        )


def _model_of(problem: Problem, budget: Budget) -> list[int] | None:
    residual = projection(problem, budget)
    values = first_model(residual.clauses, residual.num_variables, budget)
    if values is None or residual.satisfiable is False:
        return None
    trues = np.concatenate((residual.originals[values], residual.fixed_shown()))
    check_room(problem.num_inputs * (problem.show is None), BYTES_PER_LISTED, budget)
    shown = problem._columns(None, budget)
    return list(in_result(np.where(np.isin(shown, trues), shown, -shown), budget))


def _rules(problem: Problem, budget: Budget) -> Rules:
    """Those of its model, and a rule for each further clause."""
    model = problem._model
    if model is None:
        return _clause_rules(problem, 0)
    own, further = model.rules(problem, budget), _clause_rules(problem, problem._model_clauses)
    total = int(own.owners.max(initial=-1)) + 1
    return Rules(
        own.clauses + further.clauses,
        np.concatenate((own.owners, further.owners + total)),
        lambda owner: own.describe(owner) if owner < total else further.describe(owner - total),
    )


def _clause_rules(problem: Problem, first: int) -> Rules:
    """Clauses of an encoding mean nothing to users, so together they are one rule."""
    places = np.arange(len(problem.clauses))
    clauses = problem.clauses.select(places >= first)
    is_encoded = clauses.with_any(np.abs(clauses.literals) > problem.num_inputs)
    names = variable_names(problem)

    def describe(owner: int) -> Rule:
        clause = clauses[owner]
        if is_encoded[owner]:
            return Rule(first + owner + 1, "the gates of the circuit")
        if not clause or not all(abs(literal) in names for literal in clause):
            return Rule(first + owner + 1, " ".join(map(str, [*clause, 0])))
        return Rule(first + owner + 1, " | ".join("!" * (x < 0) + names[abs(x)] for x in clause))

    owners = places[: len(clauses)]
    owners[is_encoded] = owners[is_encoded][:1]
    return Rules(clauses, owners, describe)
