"""Which method works on which formula, with made-up methods and made-up preprocessing."""

import math

import pytest

import bpe
from bpe.plans.attempt import Attempt, carry_out
from bpe.plans.plan import Plan, Request, StageEnd
from bpe_core.residual import Residual
from bpe_core.scheduling.method import Steps
from counter.catalog import On
from counter.parts import Part
from preproc.options import Options
from tests.made_up_methods import Fixed, hopeless, made_up_row

STAGE, LONG = 10**8, 10**10


def formula(variables):
    return Residual(bpe.Problem([range(1, variables + 1)]), bpe.Budget())


def stages(*ends, on=On.INPUT):
    """Each is the variables that are left, and whether that is worth starting anew."""

    def results(budget):
        for number, (variables, is_worth) in enumerate(ends, 1):
            for _ in range(100):
                budget.spend(STAGE / 100)
                yield None
            yield StageEnd(formula(variables), is_worth, number == len(ends))

    return made_up_row(
        "preprocessing" if on is On.INPUT else "deeper",
        on,
        lambda _, budget: Steps(results(budget), budget),
    )


def row(name, on, started, cost=lambda variables: LONG, **options):
    def start(part, budget):
        variables = part.residual.num_variables
        started.append((variables, Fixed(budget, cost(variables), variables, **options)))
        return started[-1][1]

    return made_up_row(name, on, start)


def plan_of(*rows, **options):
    return Plan(Request(preprocessing=Options()), rows, "test", "testing", **options)


def run(*rows, **options):
    return carry_out(plan_of(*rows, **options), formula(9), bpe.Budget(jobs=1))


def sizes(started):
    return [variables for variables, _ in started]


def test_each_row_starts_on_its_formula_and_all_are_closed():
    given, latest, final = [], [], []
    outcome = run(
        stages((7, True), (5, True)),
        row("given", On.INPUT, given, lambda _: math.inf),
        row("latest", On.LATEST, latest),
        row("final", On.FINAL, final, lambda _: math.inf),
    )
    assert list(map(sizes, (given, latest, final))) == [[9], [7, 5], [5]]
    assert [(answer.name, answer.value) for answer in outcome.results] == [("latest", 5)]
    assert all(method.is_closed for _, method in given + latest + final)


def test_methods_go_on_across_a_stage_that_gains_little():
    latest, final = [], []
    outcome = run(
        stages((8, False), (7, False)), row("latest", On.LATEST, latest), row("f", On.FINAL, final)
    )
    assert (sizes(latest), sizes(final), outcome.latest.num_variables) == ([8], [8], 7)


def test_early_answer_spares_the_later_stages():
    outcome = run(stages((7, True), (5, True)), row("latest", On.LATEST, [], lambda _: 1))
    assert (outcome.results[0].value, outcome.latest.num_variables) == (7, 7)


def test_without_preprocessing_the_input_is_final():
    assert run(row("final", On.FINAL, [])).results[0].value == 9


def in_three(residual):
    if residual.num_variables < 9:
        return residual, [Part(residual)]
    return residual, [Part(formula(2)), Part(formula(3), copies=5), Part(formula(4))]


def test_parts_are_answered_in_turn_and_know_how_many_are_open():
    outcome = run(row("latest", On.LATEST, []), split=in_three)
    assert [(a.value, a.part.open_parts) for a in outcome.results] == [(2, 7), (3, 6), (4, 1)]


def test_decisive_answer_spares_the_other_parts():
    started = []
    outcome = run(row("x", On.LATEST, started), split=in_three, is_decisive=lambda n: n == 3)
    assert (sizes(started), [answer.value for answer in outcome.results]) == ([2, 3], [3])


def test_answer_for_the_input_replaces_those_for_parts():
    parts = row("parts", On.LATEST, [], lambda variables: 1 if variables == 2 else math.inf)
    outcome = run(row("given", On.INPUT, []), parts, split=in_three)
    assert ([answer.value for answer in outcome.results], outcome.outsides) == ([9], [])


def test_smaller_formula_for_one_part_takes_over_its_copies():
    engine = row("engine", On.LATEST, [], lambda variables: math.inf if variables == 3 else 1)
    outcome = run(engine, stages((2, True), on=On.FINAL), split=in_three)
    assert [(a.value, a.part.copies) for a in outcome.results] == [(2, 1), (2, 5), (4, 1)]
    assert [outside.copies for outside in outcome.outsides] == [1, 5]


def test_no_outcome_if_all_methods_give_up():
    assert run(stages((7, True)), row("x", On.LATEST, [], forecast=hopeless)) is None


def test_attempt_goes_on_where_it_stopped():
    plan = plan_of(stages((7, True)), row("x", On.LATEST, []))
    with Attempt(plan, formula(9), bpe.Budget(jobs=1)) as attempt:
        outcomes = [attempt.run(0.6 * LONG) for _ in "12"]
        assert attempt.spent == pytest.approx(LONG + STAGE, rel=0.001)
    assert (outcomes[0], outcomes[1].results[0].value) == (None, 7)
