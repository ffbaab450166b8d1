"""Certificates of counts hold, and damaged or forged ones do not."""

import copy
import io
import math
import pickle
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from random import Random

import numpy as np
import pytest

import bpe
from counter.catalog import On
from counter.components import records, search
from preproc.proof.checker import State
from preproc.proof.form import digest
from preproc.proof.steps import RefutedError, steps_in
from scripts.generators.pigeonhole import pigeonhole
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force
from tests.made_up_methods import change_rows
from tests.support import GATE, hard_to_count, parse, run_bpe

# For `GATE` under the assumption 1. It must stay readable.
VERSION_1 = b"""bpe-certificate 1
assume 1 0
input febd8771ab41d4e0902372e8a4a21dddd0899c65a7bce1da2819baed1f815ac3
rewrite
+ -2 3 0
- 1 -3 0
- -1 -2 3 0
fix 1 0
search
b -2 0
i 3 -1 0
e
i 1 0
e
e
end
"""


def certify(problem, **options):
    file = io.BytesIO()
    return bpe.count(problem, proof=file, jobs=1, **options), file.getvalue()


def forged(problem, lines):
    """A certificate with a right opening and these lines, which are parted by commas."""
    opening = f"bpe-certificate 1\nassume 0\ninput {digest(problem, 2)}\n"
    return (opening + "\n".join(map(str.strip, lines.split(","))) + "\nend\n").encode()


def projected(variables, clauses, seed):
    rng = Random(seed)
    show = rng.sample(range(1, variables + 1), variables // 2)
    weights = {sign * v: Fraction(rng.randint(-2, 5), 3) for v in show for sign in (1, -1)}
    return bpe.Problem(
        uniform_cnf(variables, clauses, seed).clauses, variables, show=show, weights=weights
    )


@pytest.fixture
def after_all_passes(monkeypatch):
    change_rows(monkeypatch, lambda r: r._replace(on=On.FINAL) if r.on is On.LATEST else r)


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("way", ["at once", "no preprocessing", "all passes", "paper"])
def test_checker_computes_the_count_of_brute_force(request, task, way):
    if way in ("all passes", "paper"):
        request.getfixturevalue("after_all_passes")
    options = {"no preprocessing": {"preprocess": False}, "paper": {"preset": "paper"}}.get(way, {})
    for seed in range(25):
        problem, assume = random_problem(seed, task), [-1] * (seed % 3 == 0)
        count, certificate = certify(problem, assume=assume, **options)
        verdict, asked = bpe.verify(problem, proof=certificate), problem.assuming(assume)
        assert verdict, (seed, verdict.reason)
        assert verdict.count.value == count.value == brute_force.count(asked), seed
        assert verdict.count.satisfiable == count.satisfiable == bool(brute_force.models(asked))
        assert (type(verdict.count.value), verdict.assumed) == (type(count.value), tuple(assume))


@pytest.mark.parametrize("preprocess", [True, False])
def test_long_searches_use_every_rule(monkeypatch, after_all_passes, preprocess):
    few_lemmas = search.SearchLimits(learnt_clauses=10)
    monkeypatch.setattr(search, "SearchLimits", lambda **limits: few_lemmas._replace(**limits))
    problems = [projected(*size, seed) for size in ((40, 90), (70, 270)) for seed in range(4)]
    problems += [uniform_cnf(90, 370, 2), pigeonhole(6), random_problem(1, "pwmc", 80)]
    rules = Counter()
    for problem in problems:
        count, certificate = certify(problem, preprocess=preprocess)
        verdict = bpe.verify(problem, certificate)
        assert verdict, verdict.reason
        assert verdict.count.value == count.value == bpe.count(problem).value
        rules.update(line[:1] for line in certificate.partition(b"\nsearch\n")[2].splitlines())
    assert set(rules) == {b"l", b"d", b"i", b"p", b"w", b"b", b"e", b"x"}


def mutated(rng, lines, variables):
    lines, at = list(lines), rng.randrange(3, len(lines))
    words = lines[at].split()
    kind = rng.randrange(7)
    if kind == 0:
        del lines[at : at + rng.randint(1, 4)]
    elif kind == 1:
        lines.insert(at, rng.choice(lines[3:]))
    elif kind == 2:
        lines[at] = b" ".join([rng.choice(b"b i p w l e x".split()), *words[1:]])
    elif kind == 3 or len(words) < 3:
        lines[at : at + 2] = lines[at : at + 2][::-1]
    else:
        place = rng.randrange(1, len(words) - 1)
        others = ([], [-int(words[place])], [rng.choice((1, -1)) * rng.randint(1, variables)])
        words[place : place + 1] = [b"%d" % x for x in others[kind - 4]]
        lines[at] = b" ".join(words)
    return lines


@pytest.mark.parametrize("task", TASKS)
def test_mutated_certificate_is_refused_or_gives_the_right_count(task):
    outcomes = Counter()
    for seed in range(14):
        problem, rng = random_problem(seed, task), Random(seed)
        if seed % 2:
            show = range(1, 7) if task[0] == "p" else None
            problem = bpe.Problem(uniform_cnf(12, 30 + seed, seed).clauses, 12, show=show)
        expected = brute_force.count(problem), bool(brute_force.models(problem))
        lines = certify(problem, preprocess=seed % 4 == 0)[1].splitlines()
        for _ in range(60):
            verdict = bpe.verify(problem, b"\n".join(mutated(rng, lines, problem.num_variables)))
            assert not verdict or (verdict.count.value, verdict.count.satisfiable) == expected
            outcomes[verdict.verified] += 1
    assert outcomes[False] > outcomes[True] > 0


def test_certificate_of_a_chain_grows_about_linearly():
    sizes = []
    for length in (1000, 8000):
        chain = bpe.Problem([[-v, v + 1] for v in range(1, length)])
        count, certificate = certify(chain)
        assert count == length + 1 == bpe.verify(chain, proof=certificate).count
        sizes.append(len(certificate))
    assert sizes[1] < 16 * sizes[0]


@pytest.mark.parametrize("task", TASKS)
def test_search_from_the_inputs_certifies(monkeypatch, task):
    monkeypatch.setattr("counter.gates.Gates.look_like_circuit", True)
    # The other search waits until this one has declined.
    change_rows(monkeypatch, lambda r: r._replace(wait=0 if r.on is On.INPUT else 10**15))
    for seed in range(25):
        problem = random_problem(seed, task, 11)
        count, certificate = certify(problem, preprocess=False)
        assert count == brute_force.count(problem) == bpe.verify(problem, proof=certificate).count


def test_cardinality_line_has_a_short_certificate():
    problem = parse(f"p cnf+ 40 1\n{' '.join(map(str, range(1, 41)))} <= 20\n")
    count, certificate = certify(problem)
    assert (
        count
        == sum(math.comb(40, k) for k in range(21))
        == bpe.verify(problem, proof=certificate).count
    )
    assert len(certificate) < 10**6


def test_every_truncation_is_refused():
    certificate = certify(problem := projected(10, 25, 1))[1]
    for length in range(len(certificate) - 1):
        try:
            assert not bpe.verify(problem, certificate[:length]), length
        except bpe.InputError:
            assert length < len("bpe-certificate 1")


CHAIN = bpe.Problem([[1, 2], [2, 3], [3, 4], [4, 5]])
TWO = bpe.Problem([[1, 2], [2, 3], [4, 5], [5, 6], [4, 6]])
SHORTENED = bpe.Problem([[1, 2, 3], [-1, -2, -3], [2, 3, 4], [-2, -3, -4]])
HIDING = bpe.Problem([[1, 2], [-1, -2], [3, 4], [-3, 4], [2, 3]], show=[4])
CORNERED = bpe.Problem([[1, 2], [2, 3], [4, 5], [4, -5], [-4, 5], [-4, -5]])


@pytest.mark.parametrize(
    ("problem", "lines", "cause"),
    [
        # A split whose parts share a variable.
        (CHAIN, "search, b 3 0, e, i 2 4 0, e, b 4 0", "belongs to another component"),
        (TWO, "search, b 2 0, b 4 0", "belongs to another component"),
        # A cache hit on another component: with other variables, or with other clauses.
        (TWO, "search, b 2 0, e, i 1 3 0, e, e", "has not been counted before"),
        (SHORTENED, "search, b 1 0, b 2 0, i -3 0, e, e, e, e", "has not been counted before"),
        (CHAIN, "search, l 1 3 0", "lemma does not follow"),
        (CORNERED, "search, l 4 0, d 2 0", "no such lemma"),
        (CHAIN, "search, b 1 0, i 2 0", "literal does not follow"),
        (CHAIN, "search, b 1 0, x", "finds no conflict"),
        (CHAIN, "search, b -1 0, b -2 0, e", "has no model"),
        (HIDING, "search, b 4 0, w 1 2 3 0", "leaves a clause unsatisfied"),
        (HIDING, "search, b 4 0, w 1 -1 2 -2 0", "repeats a variable"),
        (CHAIN, "search, w 1 2 3 4 5 0", "needs a count"),
        (CHAIN, "search, p 1 0", "counted variable cannot"),
        (HIDING, "search, p 1 0", "not pure"),
        (HIDING, "search, b 1 0", "counted or defined"),
        (HIDING, "define 1 0, search", "not defined"),
        # Beside a component without a model, lemmas make another's count too low.
        (CORNERED, "search, l 4 0, b 2 0, e, x, x", "cannot be refuted"),
        (CORNERED, "search, b 2 0, e, i 1 3 0, e, b 4 0, x, x, e", "has no model"),
        (CHAIN, "search, b 6 0", "no such variable"),
        (CHAIN, "search, b -9223372036854775808 0", "no such variable"),
        (CHAIN, "search, b 1 2 0", "no step"),
        (CHAIN, "search, b 1", "closing 0"),
        (CHAIN, "search, b 3 0", "just after the last branch"),
        (CHAIN, "rename 1 1 0, search", "only a proof of preprocessing"),
    ],
)
def test_forged_step_is_named(problem, lines, cause):
    verdict = bpe.verify(problem, forged(problem, lines))
    assert not verdict
    assert cause in verdict.reason
    assert "line " in verdict.reason


@pytest.mark.parametrize("step", ["rewrite", "extend"])
@pytest.mark.parametrize("clause", ["3 -3", "3 -3 4", "1 3 -1", "1 1 2"])
def test_added_clause_with_a_variable_twice_changes_no_count(step, clause):
    problem = bpe.Problem([[1, 2]], 4)
    assert (
        bpe.verify(problem, forged(problem, f"{step}, + {clause} 0, search, e")).count.value == 12
    )


@pytest.mark.parametrize("task", TASKS)
def test_random_steps_before_a_true_search_give_no_wrong_count(task):
    """The search is on what the checker holds after the steps that it has accepted."""
    verified = 0
    for seed in range(40):
        problem, rng, steps = random_problem(seed, task, 5), Random(seed), []
        state = State(problem, budget := bpe.Budget())
        for _ in range(60):
            trial = copy.deepcopy(state)
            lines = random_step(rng, problem.num_variables, list(state.formula))
            with suppress(RefutedError):
                for step in steps_in(enumerate(map(str.encode, lines)), problem.num_variables, 2):
                    trial.apply(step)
                state, steps = trial, [*steps, *lines]
        verdict = bpe.verify(problem, forged(problem, ",".join([*steps, *searched(state, budget)])))
        assert not verdict or verdict.count.value == brute_force.count(problem), (seed, steps)
        verified += len(steps) if verdict else 0
    assert verified > 400


def random_step(rng, total, clauses):
    def literals(most):
        return [rng.choice((1, -1)) * rng.randint(1, total) for _ in range(rng.randint(1, most))]

    def line(keyword, numbers):
        return " ".join(map(str, [keyword, *numbers, 0]))

    rule = rng.choice(("define", "merge", "fix", "reopen", "+", "-", "w", "f"))
    if rule in ("+", "-", "w", "f"):
        old = rng.sample(sorted(own := rng.choice(clauses or [()])), len(own))
        lines = {"+": [], "-": [], "w": [line("w", old)], "f": [line("f", map(abs, old[:1]))]}[rule]
        return ["rewrite", line("+", literals(3)) if rule == "+" else line("-", old), *lines]
    first, second = literals(1) + literals(1)
    return [line(rule, {"fix": [first], "merge": [abs(first), second]}.get(rule, [abs(first)]))]


def searched(state, budget):
    left = sorted({abs(literal) for clause in state.formula for literal in clause})
    clauses = [[(left.index(abs(x)) + 1) * (1 if x > 0 else -1) for x in c] for c in state.formula]
    roles = [2 if state.is_counted(v) else int(v in state.defined) for v in left]
    formula = bpe.Problem(clauses).clauses.normalized().native(len(left))
    _, kernel = search.lone_search(formula, np.array(roles, np.uint8), None, 2**20, budget)
    kernel.start_logging()
    kernel.run(10**9)
    return ["search", *kernel.take_log().decode().splitlines()]


def test_certificate_written_by_hand_holds():
    verdict = bpe.verify(CHAIN, forged(CHAIN, "search, b 3 0, e, i 2 4 0, e, e"))
    assert pickle.loads(pickle.dumps(verdict)).count.value == 13
    assert bpe.verify(parse(GATE), VERSION_1).count.value == 3


@pytest.mark.parametrize("fault", ["colliding keys", "a lost clause", "a wrong role"])
def test_search_with_a_planted_fault_is_caught(monkeypatch, fault):
    real = search.lone_search

    def faulty(formula, roles, *rest):
        literals, offsets, total = formula
        if fault == "a lost clause":
            return real((literals, offsets[:-1], total), roles, *rest)
        return real(formula, roles.clip(1) if fault == "a wrong role" else roles, *rest)

    problems = [projected(14, 32, seed) for seed in range(12)]
    monkeypatch.setattr("counter.components.records.lone_search", faulty)
    if fault == "colliding keys":
        entropy = search._entropy
        monkeypatch.setattr(search, "_entropy", lambda *given: entropy(*given) % 2)
    wrong = 0
    for problem in problems:
        count, certificate = certify(problem, preprocess=False)
        verdict, expected = bpe.verify(problem, certificate), brute_force.count(problem)
        assert not verdict or verdict.count.value == expected
        wrong += count.value != expected and not verdict
    assert wrong


def test_misapplied_certificate_is_refused():
    problem = parse(GATE)
    certificate = certify(problem, assume=[1])[1]
    others = [parse(GATE, show=[1, 2]), parse(GATE + "c p weight 2 0.3 0\n"), problem.assuming([2])]
    assert all("another formula" in bpe.verify(other, certificate).reason for other in others)
    assert bpe.verify(problem, certificate, assume=[1])
    assert "other assumptions" in bpe.verify(problem, certificate, assume=[]).reason
    reduced = bpe.preprocess(problem, proof=True)
    with pytest.raises(bpe.InputError, match="is a certificate, not a proof"):
        bpe.verify(problem, reduced, certificate)
    with pytest.raises(bpe.InputError, match="is a proof, not a certificate"):
        bpe.verify(problem, reduced.proof)
    with pytest.raises(bpe.InputError, match="later release"):
        bpe.verify(problem, certificate.replace(b"certificate 2", b"certificate 3"))
    for arguments in ((), (reduced,)):
        with pytest.raises(bpe.InputError, match="verify needs"):
            bpe.verify(problem, *arguments)


@pytest.mark.parametrize(
    "options",
    [{"approx": True}, {"counter": "true"}, {"engine": "tables"}, {"proof": True}],
    ids=str,
)
def test_what_cannot_log_is_refused(options):
    with pytest.raises(bpe.InputError, match="proof"):
        bpe.count([[1, 2]], **{"proof": io.BytesIO(), **options})


def test_circuits_and_complex_weights_are_refused():
    for subject in (bpe.compile([[1, 2]]), bpe.Problem([[1, 2]], weights={1: 1j})):
        with pytest.raises(bpe.InputError, match="certificate"):
            certify(subject)


def test_limit_leaves_the_old_file_and_no_other(monkeypatch, tmp_path):
    logs, real = [], records.scratch_file
    monkeypatch.setattr(records, "scratch_file", lambda f: logs.append(real(f)) or logs[-1])
    (path := tmp_path / "certificate").write_text("old")
    with pytest.raises(bpe.TimeLimitError):
        bpe.count(hard_to_count(), proof=path, preprocess=False, timeout=0.5)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
    assert logs
    assert all(log.closed for log in logs)


def test_checker_keeps_its_time_limit():
    problem = bpe.Problem([[-v, v + 1] for v in range(1, 30_000)])
    lemmas = "".join(f", l -1 30000 0, d {n} 0" for n in range(1, 100_000))
    with pytest.raises(bpe.TimeLimitError):
        bpe.verify(problem, forged(problem, f"search{lemmas}"), timeout=1)


@pytest.mark.parametrize("name", ["certificate", "certificate.xz"])
def test_commands_write_and_check_it(tmp_path, name):
    (source := tmp_path / "in.cnf").write_text(GATE + "c p weight 2 -0.3 0\nc p weight -2 2 0\n")
    path = tmp_path / name
    counted = run_bpe("count", source, "--assume", 1, "--proof", path, "-v")
    assert "only components can log" in counted.stderr
    assert path.read_bytes().startswith(b"bpe-certificate 2\n") == (name == "certificate")
    run = run_bpe("verify", source, "--proof", path)
    assert run.stdout == f"s VERIFIED\nc o the count is under the assumptions 1\n{counted.stdout}"
    run = run_bpe("verify", source, "--proof", path, "--assume", -1)
    assert (run.returncode, run.stdout.splitlines()[0]) == (1, "s NOT VERIFIED")
    assert run_bpe("count", source, "--proof", source).returncode == 2


def test_verify_prints_a_count_of_0(tmp_path):
    text, proof = "p cnf 1 2\n1 0\n-1 0\n", str(tmp_path / "proof")
    bpe.count(parse(text), proof=proof)
    assert "c s exact arb int 0" in run_bpe("verify", "-", "--proof", proof, stdin=text).stdout
