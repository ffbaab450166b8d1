import io
from functools import partial
from random import Random

import pytest

import bpe
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from preproc import pipeline
from preproc.output.assembly import Layout, assemble
from preproc.proof.log import ProofLog
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.preproc.test_passes import PASSES
from tests.support import GATE, parse, run_bpe

# Variable 3 is a gate that goes, 4 is fixed, 5 is free and 6 copies 1.
WEIGHTED = (
    "p cnf 7 8\nc p weight 1 0.3 0\nc p weight -1 0.7 0\nc p weight 4 2 0\nc p weight -4 1 0\n"
    "-3 1 0\n-3 2 0\n3 -1 -2 0\n4 0\n1 -6 0\n-1 6 0\n3 7 0\n6 2 0\n"
)


def check(problem, reduced, proof=None):
    return bpe.verify(problem, reduced, io.BytesIO(proof or reduced.proof))


def verdict_on(text, steps, reduced=None):
    return check(parse(text), parse(reduced or text), f"bpe-proof 1\n{steps}".encode())


@pytest.mark.parametrize("task", TASKS)
def test_every_proof_of_the_pipeline_is_accepted(task):
    for seed in range(120):
        problem = random_problem(seed, task, (12, 40)[seed % 2])
        reduced = bpe.preprocess(
            problem,
            proof=True,
            preset="paper" if seed % 5 == 0 else "default",
            protect=[1] if seed % 7 == 0 else [],
            keep_numbering=seed % 3 == 0,
            emit_support=seed % 4 == 0,
        )
        assert check(problem, parse(reduced.to_dimacs()), reduced.proof) == bpe.Verdict(True), seed


@pytest.mark.parametrize("task", TASKS)
def test_proof_of_passes_in_any_order_is_accepted(task):
    for seed in range(80):
        problem, budget = random_problem(seed, task, 13), bpe.Budget()
        residual = Residual(problem, budget, journal=ProofLog(problem, budget))
        for name in Random(seed).choices(list(PASSES), k=5):
            PASSES[name](residual, budget)
        reduced = assemble(residual, Layout())
        assert check(problem, reduced, residual.journal.finish(reduced)) == bpe.Verdict(True), seed


def test_asking_for_a_proof_does_not_change_the_output():
    problem = random_problem(5, "pmc", 80)
    assert bpe.preprocess(problem, proof=True).to_dimacs() == bpe.preprocess(problem).to_dimacs()


def altered(reduced, **changes):
    fields = {
        name: getattr(reduced, name) for name in ("clauses", "num_variables", "show", "weights")
    }
    return bpe.Problem(**fields | changes)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda r: {"clauses": list(r.clauses)[1:]}, "differ in the clause"),
        (
            lambda r: {"clauses": [[-r.clauses[0][0], *r.clauses[0][1:]], *list(r.clauses)[1:]]},
            "differ",
        ),
        (lambda r: {"num_variables": r.num_variables + 1}, "another factor"),
        (lambda r: {"weights": r.weights | {1: 5}}, "other weights"),
        (lambda r: {"weights": r.weights | {r.num_variables: 5}}, "another factor"),
        (lambda r: {"show": range(2, r.num_variables + 1)}, "shown or hidden"),
        (lambda r: {"weights": r.weights | {-r.num_variables: 5}}, "for another"),
    ],
    ids=["clause", "literal", "free variable", "weight", "factor", "show", "idle weight"],
)
def test_altered_output_is_rejected(change, cause):
    reduced = bpe.preprocess(parse(WEIGHTED), proof=True)
    assert check(parse(WEIGHTED), altered(reduced), reduced.proof)
    assert (
        cause in check(parse(WEIGHTED), altered(reduced, **change(reduced)), reduced.proof).reason
    )


@pytest.mark.parametrize(
    ("text", "steps", "cause"),
    [
        (GATE, "rewrite\n+ 1 0\n", "line 3: rewrite: the added clause does not follow"),
        (GATE, "rewrite\n- 1 2 0\n", "not in the formula"),
        (GATE, "rewrite\n- 3 4 0\n", "does not follow from what stays"),
        (GATE, "rewrite\n- 3 4 0\nw 4 3 0\n", "neither hidden nor defined"),
        (GATE, "define 3 0\nrewrite\n- 3 4 0\nw 3 4 0\n", "resolvent"),
        (GATE, "define 3 0\nrewrite\n- 3 4 0\nf 3 0\n", "still in a clause"),
        (
            GATE,
            "define 3 0\nrewrite\n- 3 4 0\n- -3 1 0\n- -3 2 0\n- 3 -1 -2 0\nf 3 0\n",
            "rule out",
        ),
        (GATE, "define 4 0\n", "not defined"),
        (GATE, "merge 3 1 0\n", "not equivalent"),
        (GATE, "fix 4 0\n", "not the only clause"),
        (GATE, "reopen 3 0\n", "proved defined"),
        (GATE, "define 9 0\n", "not one of the input's"),
        (GATE, "extend\ng 1 2 0\n+ 5 -1 -2 0\n", "does not imply the old one and the gates"),
        (GATE, "extend\ng 1 2 0\n+ 5 0\n", "does not follow"),
        (GATE, "extend\ng 1 -1 0\n", "opposite inputs"),
        (GATE, "extend\ng 1 5 0\n", "not one of the input's"),
        (GATE, "shrink 1 0\n", "no step"),
        (GATE, "define 3\n", "closing 0"),
        (GATE, "define 3 0\n", "ends before"),
        (GATE, "rename 1 1 2 1 3 3 4 4 0\n", "number of their own"),
        (GATE, "output 0\n", "ends with"),
        (WEIGHTED, "define 1 0\n", "weights of variable 1 differ"),
        (WEIGHTED, "define 6 0\nmerge 1 6 0\n", "cannot stand for"),
        ("p cnf 2 2\n1 -2 0\n-1 2 0\n", "define 1 2 0\n", "not defined"),
        ("p cnf 2 2\n1 -2 0\n-1 2 0\n", "define 1 0\ndefine 2 0\n", "not defined"),
    ],
)
def test_unjustified_step_is_named(text, steps, cause):
    assert cause in verdict_on(text, steps).reason


def test_satisfiable_output_of_an_unsatisfiable_input_is_rejected():
    verdict = verdict_on("p cnf 1 2\n1 0\n-1 0\n", "rewrite\n+ 0\nrename 0\n", GATE)
    assert "unsatisfiable" in verdict.reason


def test_output_that_lost_its_definition_may_not_be_shown():
    steps = "define 3 0\nrewrite\n- -3 1 0\nw -3 1 0\nrename 1 1 2 2 3 3 0\n"
    verdict = verdict_on(
        "p cnf 3 3\n-3 1 0\n-3 2 0\n3 -1 -2 0\n", steps, "p cnf 3 2\n-3 2 0\n3 -1 -2 0\n"
    )
    assert "wrongly shown" in verdict.reason


def drop_a_clause(residual, budget):
    residual.replace_clauses(Clauses.of(list(residual.clauses)[1:]))


def treat_all_as_hidden(residual, budget):
    roles = residual.roles.copy()
    residual.roles[:] = 0
    originals = residual.originals
    pipeline.remove_blocked(residual, budget)
    residual.roles = roles[[v in residual.originals for v in originals]]


@pytest.mark.parametrize("unsound", [drop_a_clause, treat_all_as_hidden])
def test_unsound_pass_is_caught_whenever_it_changes_the_count(monkeypatch, unsound):
    monkeypatch.setattr(pipeline, "probe", partial(unsound))
    caught = 0
    for seed in range(60):
        problem = random_problem(seed, TASKS[seed % 4])
        reduced = bpe.preprocess(problem, proof=True)
        if brute_force.count(reduced) != brute_force.count(problem):
            assert not check(problem, reduced), seed
            caught += 1
    assert caught > 5


def test_damaged_proof_never_verifies_a_wrong_output_and_never_crashes():
    problem = parse(WEIGHTED)
    reduced = bpe.preprocess(problem, proof=True)
    words, rng, rejected = reduced.proof.split(b" "), Random(0), 0
    for _ in range(300):
        damaged = words.copy()
        damaged[rng.randrange(2, len(words))] = rng.choice([*words, b"", b"-7", b"\xff", b"0"])
        rejected += not check(problem, reduced, b" ".join(damaged))
        assert not check(
            problem, altered(reduced, clauses=list(reduced.clauses)[1:]), b" ".join(damaged)
        )
    assert rejected > 200


@pytest.mark.parametrize(
    ("text", "cause"), [(b"\n", "not a proof"), (b"bpe-proof 4\n", "later release")]
)
def test_other_file_or_version_is_bad_input(text, cause):
    with pytest.raises(bpe.InputError, match=cause):
        check(parse(GATE), parse(GATE), text)


def test_command_says_verified_or_names_the_step(tmp_path):
    (tmp_path / "in").write_text(GATE)
    run = partial(run_bpe, cwd=tmp_path)
    assert run("preprocess", "in", "-o", "out", "--proof", "proof.gz").returncode == 0
    good, bad = (run("verify", "in", out, "--proof", "proof.gz") for out in ("out", "in"))
    assert (good.returncode, good.stdout) == (0, "s VERIFIED\n")
    assert bad.returncode == 1
    assert bad.stdout.startswith("s NOT VERIFIED\nc o proof.gz: line ")


@pytest.mark.parametrize("record", ["in", "out", "-", "missing/proof"])
def test_record_cannot_take_the_place_of_input_or_output(tmp_path, record):
    (tmp_path / "in").write_text(GATE)
    assert run_bpe("preprocess", "in", "-o", "out", "--proof", record, cwd=tmp_path).returncode == 2
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"in": GATE}
