"""`--counter` against mocks that print what the real counters print, less their statistics."""

import sys
from fractions import Fraction

import pytest

import bpe
from tests.support import run_bpe

CLAUSES = [[1, 2, 3]]
WEIGHTS = {1: "1/4", -1: "3/4"}
# Without preprocessing the counter gets these as they are, so each task has another count.
PROBLEMS = {
    "mc": bpe.Problem(CLAUSES),
    "pmc": bpe.Problem(CLAUSES, show=[1, 2]),
    "wmc": bpe.Problem(CLAUSES, weights=WEIGHTS),
    "pwmc": bpe.Problem(CLAUSES, show=[1, 2], weights=WEIGHTS),
}
LONG = 3**80


def printing(output):
    return [sys.executable, "-S", "-c", f"print({output!r})", "{}"]


def count(task, output):
    return bpe.count(PROBLEMS[task], counter=printing(output), preprocess=False)


def competition(task, *answers):
    return "\n".join(["s SATISFIABLE", f"c s type {task}", "c s log10-estimate 0.8", *answers])


def approxmc(prefix):
    return f"{prefix} [appmc] Number of solutions is: 48*2**1*1\ns SATISFIABLE\ns mc 96"


def ganak(task, answer, epsilon=0):
    return "c o ApproxMC SHA1: 56042dc9\nc o [appmc] Sampling set size: 3\n" + competition(
        task, answer, f"c s pac guarantees epsilon: {epsilon} delta: 7.43394103e-03"
    )


def d4_competition(answer):
    return "c [D4] Competition version\n" + competition("mc", answer)


SHARPSAT = "decisions \t\t\t\t2\n\n# solutions \n7\n# END\n\ntime: 0.01s\n"
CACHET = (
    "Total Run Time\t\t\t\t0.01\n\nSatisfying probability\t\t\t0.875\nNumber of solutions\t\t\t7\n"
)
C2D = "Compiling...done.\nCounting...7 models / 0.000s\nTotal Time: 0.010s"
D4_FIRST = "c Integer mode \nc Final time: 0.0001\nc\ns 7"
ADDMC = "c ADDMC: Algebraic Decision Diagram Model Counter (help: 'addmc -h')\nc ---\n"


@pytest.mark.parametrize(
    ("task", "output", "value"),
    [
        ("mc", ganak("mc", f"c s exact arb int {LONG}"), LONG),
        ("pmc", ganak("pmc", "c s exact arb int 4"), 4),
        ("mc", ganak("wmc", f"c s exact arb frac {LONG}"), LONG),
        ("pwmc", ganak("pwmc", "c o exact quadruple float 3.3e-01\nc s exact arb frac 1/3"), "1/3"),
        ("pwmc", competition("wpmc ", "c s exact arb float 2.5e-01"), "1/4"),
        ("pmc", "s SATISFIABLE \nc # solutions \ns pmc 4\nc # END", 4),
        ("wmc", competition("wmc", "c s exact arb frac 1/3", "c s exact arb prec-sci 0.33"), "1/3"),
        ("wmc", competition("wmc", "c s exact arb float 0.33", "c s exact arb frac 1/3"), "1/3"),
        ("wmc", competition("wmc", "c s exact arb frac 1/3", "c s approx arb float 0.3"), "1/3"),
        ("mc", competition("mc", f"c s exact arb int {LONG}", "c s exact double float 1e38"), LONG),
        ("mc", competition("mc", "c s exact double prec-sci 7"), 7),
        ("mc", competition("wmc", "c s exact quadruple float 1.20000000e+01"), 12),
        ("wmc", competition("wmc", "c s exact double float 0.916666666666667"), ".916666666666667"),
        ("wmc", competition("wmc", "c s exact double prec-sci 3"), 3),
        ("pwmc", "c weightedCounting   1\n" + competition("pmc", "c s exact arb frac 2"), 2),
        ("pmc", d4_competition("c s exact arb int 4"), 4),
        ("pwmc", d4_competition("c s exact quadruple int 0.25"), "1/4"),
        ("wmc", "s SATISFIABLE\nc s\nc s exact quadruple int 0.25", "1/4"),
        ("wmc", "c [INITIAL INPUT] Number of variables: 3\ns " + "0.25".ljust(52, "0"), "1/4"),
        ("mc", "s 7." + "0" * 50, 7),
        ("mc", "s mc 7\r\n", 7),
        *(("mc", output, 7) for output in (SHARPSAT, CACHET, C2D, D4_FIRST, ADDMC + "s mc 7")),
    ],
)
def test_exact_answer(task, output, value):
    result = count(task, output)
    assert (result.value, result.exact) == (Fraction(value), True)


@pytest.mark.parametrize(
    ("task", "output", "value"),
    [
        ("mc", approxmc("c"), 96),
        ("pmc", approxmc("c o"), 96),
        ("mc", ganak("mc", "c s approx arb int 96", 0.8), 96),
        ("mc", ganak("mc", "c s exact arb int 96", 0.8), 96),
        ("mc", competition("mc", "c s approx double prec-sci 9.57e+01"), 96),
        ("mc", competition("mc", "c s exact double prec-sci 1.23457e+06"), 1234570),
        ("mc", competition("mc", f"c s exact double float {2**60}"), 2**60),
        ("mc", competition("wmc", "c s exact arb float 1.152921504606846976e+18"), 2**60),
        ("mc", ADDMC + "s mc 1e+06", 10**6),
        ("mc", "Number of solutions\t\t\t1.26765e+30", 126765 * 10**25),
        ("wmc", "s 0." + "123".rjust(50, "0"), "123e-50"),
        ("pwmc", competition("pmc", "c s exact double prec-sci 0.550265"), "0.550265"),
        ("wmc", competition("wmc", "c s exact quadruple float 3.33333333e-01"), "0.333333333"),
    ],
)
def test_estimate_or_rounded_count_is_not_called_exact(task, output, value):
    result = count(task, output)
    assert (result.value, result.exact) == (Fraction(value), False)


def test_probability_that_was_rounded_to_one_is_not_called_exact():
    problem = bpe.Problem([[1, 2]], weights={1: 0.9999, -1: 0.0001, 2: 0.9999, -2: 0.0001})
    output = competition("wmc", "c s exact double prec-sci 1")
    assert not bpe.count(problem, counter=printing(output), preprocess=False).exact


@pytest.mark.parametrize("ending", ["", "s mc 0"])
def test_estimate_of_zero_is_believed_only_if_there_is_no_model(ending):
    counter = printing(f"c [appmc] Number of solutions is: 0*2**9\ns UNSATISFIABLE\n{ending}")
    with pytest.raises(bpe.CounterError, match="estimated 0 for a formula with models"):
        bpe.count(CLAUSES, counter=counter, preprocess=False)
    result = bpe.count([[1, 2], [1, -2], [-1, 2], [-1, -2]], counter=counter, preprocess=False)
    assert (result.value, result.satisfiable, result.exact) == (0, False, True)


def test_approxmc_is_known_by_name_when_its_comments_are_filtered_out(tmp_path):
    program = tmp_path / "approxmc"
    program.write_text("#!/bin/sh\necho s mc 96\n")
    program.chmod(0o755)
    done = run_bpe("count", "--counter", f"{program} {{}}", stdin="p cnf 3 1\n1 2 3 0\n")
    assert done.stdout.endswith("c s approx arb int 96\n")


@pytest.mark.parametrize("named", [*PROBLEMS, "maximum"])
@pytest.mark.parametrize("task", PROBLEMS)
def test_count_of_another_task_is_refused(task, named):
    output = competition(named, "c s exact arb int 7")
    if named in (task, task.replace("mc", "wmc")):  # No weights are weights of 1.
        assert count(task, output).value == 7
    else:
        with pytest.raises(bpe.CounterError, match=f"{named}, but the task is {task}; give it"):
            count(task, output)


@pytest.mark.parametrize(
    ("task", "output"),
    [
        ("wmc", approxmc("c")),
        ("pwmc", approxmc("c o")),
        ("mc", ADDMC + "s wmc 0.875"),
        *((t, o) for t in ("pmc", "wmc") for o in (SHARPSAT, CACHET, C2D, D4_FIRST, "s mc 7")),
    ],
)
def test_counter_that_cannot_do_the_task_is_refused(task, output):
    with pytest.raises(bpe.CounterError, match=f"but the task is {task}"):
        count(task, output)


@pytest.mark.parametrize(
    ("problem", "plain_count", "value"),
    [
        (bpe.Problem(CLAUSES, show=[1, 2, 3]), 7, 7),
        (bpe.Problem([[1, 2, 4], [3, -4]], show=[1, 2, 3]), 7, 7),  # Variable 4 is eliminated.
        (bpe.Problem(CLAUSES, weights={1: 1}), 7, 7),
        (bpe.Problem([[1], [-1]], show=[1], weights=WEIGHTS), 0, 0),
    ],
)
def test_other_task_with_the_same_count_is_accepted(problem, plain_count, value):
    output = competition("mc", f"c s exact arb int {plain_count}")
    result = bpe.count(problem, counter=printing(output))
    assert (result.value, result.satisfiable) == (value, value != 0)


@pytest.mark.parametrize("answer", ["parity 1", "modprime 2", "arb frac 1 + 2i", "arb float inf"])
def test_value_that_is_no_count_is_refused(answer):
    with pytest.raises(bpe.CounterError, match="gave no count"):
        count("wmc", f"s SATISFIABLE\nc s exact {answer}")


def test_underflow_to_zero_is_refused():
    with pytest.raises(bpe.CounterError, match="more precision"):
        count("wmc", competition("wmc", "c s exact double float 0"))


def test_weights_may_cancel():
    output = competition("wmc", "c s exact arb frac 0")
    problem = bpe.Problem(CLAUSES, weights={1: 3, -1: -4})
    result = bpe.count(problem, counter=printing(output), preprocess=False)
    assert (result.value, result.satisfiable) == (0, True)


def test_factor_past_a_doubles_range_is_applied_here():
    units = range(4, 404)
    problem = bpe.Problem([*CLAUSES, *([v] for v in units)], weights=dict.fromkeys(units, 0.1))
    output = competition("wmc", "c s exact double float 7")
    assert bpe.count(problem, counter=printing(output)).value == Fraction(7, 10**400)
