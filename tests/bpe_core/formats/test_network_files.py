import io
import pickle
import re
from fractions import Fraction
from itertools import product
from math import prod
from random import Random

import pytest

import bpe
from scripts.generators.examples import DATA
from tests.support import parse, run_bpe

OUTAGE = (DATA / "outage.bif").read_text()
ALERT = Fraction("0.038155106728")
CHAIN = "BAYES\n2\n2 3\n2\n1 0\n2 0 1\n2 0.4 0.6\n6\n0.1 0.2 0.7\n0 0.5 0.5\n"


def random_network(seed, is_bayesian):
    """Its UAI, its BIF, and the weight of each assignment of states, as the true variables."""
    rng, tables = Random(seed), []
    sizes = [rng.randint(1, 3) for _ in range(5)]
    bif = "".join(
        f"variable x{n} {{ type discrete [{k}] {{ {', '.join(map(str, range(k)))} }}; }}\n"
        for n, k in enumerate(sizes)
    )
    for node in range(5):
        parents = rng.sample(range(node), min(node, rng.randint(0, 2)))
        cells, rows = {}, ""
        for states in product(*(range(sizes[parent]) for parent in parents)):
            cuts = sorted(rng.choices(range(0, 11, 2), k=sizes[node] - 1))
            row = [b - a for a, b in zip([0, *cuts], [*cuts, 10], strict=True)]
            row = row if is_bayesian else rng.choices((0, 5, 10, 25, 25), k=sizes[node])
            cells |= {(*states, state): Fraction(x, 10) for state, x in enumerate(row)}
            start = f"({', '.join(map(str, states))})" if parents else "table"
            rows += f"{start} {', '.join(str(x / 10) for x in row)};"
        tables.append(([*parents, node], cells))
        given = "|" * bool(parents) + ", ".join(f"x{parent}" for parent in parents)
        bif += f"probability ( x{node} {given} ) {{ {rows} }}\n"
    words = ["BAYES" if is_bayesian else "MARKOV", 5, *sizes, 5]
    words += [x for scope, _ in tables for x in (len(scope), *scope)]
    words += [x for _, cells in tables for x in (len(cells), *map(float, cells.values()))]
    weights = {
        frozenset(1 + sum(sizes[:node]) + state for node, state in enumerate(states)): prod(
            cells[tuple(states[node] for node in scope)] for scope, cells in tables
        )
        for states in product(*map(range, sizes))
    }
    return " ".join(map(str, words)), bif, {x: weight for x, weight in weights.items() if weight}


def reloaded(circuit):
    circuit.save(saved := io.BytesIO())
    return bpe.load(io.BytesIO(saved.getvalue()))


@pytest.mark.parametrize("kind", ["bif", "bayes", "markov"])
@pytest.mark.parametrize("seed", range(12))
def test_every_question_is_about_states_and_agrees_with_brute_force(seed, kind):
    uai, bif, weights = random_network(seed, kind != "markov")
    problem = pickle.loads(pickle.dumps(parse(bif if kind == "bif" else uai, strict=True)))
    assert bpe.count(problem).value == (whole := sum(weights.values()))
    assert bpe.count(parse(bpe.preprocess(problem).to_dimacs())).value == whole
    assert bpe.count(parse(problem.on_inputs().to_dimacs())).value == whole
    if not weights:
        return
    rng, states = Random(seed), range(1, problem.num_inputs + 1)
    seen, column = rng.choice(sorted(rng.choice(list(weights)))), rng.choice(states)
    left = {x: weight for x, weight in weights.items() if seen in x}
    total = sum(left.values())
    expected = {v: sum(w for x, w in left.items() if v in x) / total for v in states}
    for subject in (problem, reloaded(bpe.compile(problem))):
        assert bpe.count(subject, assume=[seen]).value == total
        assert bpe.count(subject, weights={seen: 3}).value == whole + 2 * total
        assert bpe.marginals(subject, assume=[seen]) == expected
        assert bpe.marginals(subject, assume=[seen], columns=[column]) == {column: expected[column]}
        found = bpe.best(subject, 3, assume=[seen])
        assert [x.weight for x in found] == sorted(left.values(), reverse=True)[:3]
        assert all(left[frozenset(v for v in x.model if v > 0)] == x.weight for x in found)
        assert all(len(x.model) == len(states) for x in found)
        for columns, place in ((None, column - 1), ([column], 0)):
            rows = bpe.sample(subject, 2000, assume=[seen], columns=columns, seed=1).to_numpy()
            assert rows[:, place].mean() == pytest.approx(float(expected[column]), abs=0.05)
    narrow = reloaded(bpe.compile(problem, protect=[seen]))
    assert (narrow.variables, narrow.count(assume=[seen]).value) == ([seen], total)
    assert narrow.best()[0].weight == max(weights.values())
    assert narrow.evaluate([[0.25]]).values[0] == pytest.approx(float(whole * 3 / 4 - total / 2))
    assert len(list(bpe.enumerate(problem, full=True))) == len(weights)
    bpe.count(problem, assume=[seen], proof=(certificate := io.BytesIO()))
    assert bpe.verify(problem, proof=certificate.getvalue()).count.value == total


def dense_network(size):
    """Far too wide to count as a whole. Its rows were written from doubles."""
    rng = Random(1)
    text = "".join(f"variable n{i} {{ type discrete [2] {{ a, b }}; }}\n" for i in range(size))
    for node in range(size):
        parents = [f"n{parent}" for parent in rng.sample(range(node), min(node, 3))]
        firsts = [rng.random() for _ in range(2 ** len(parents))]
        cells = " ".join(map(repr, firsts + [1 - p for p in firsts]))
        text += f"probability (n{node} {' '.join(parents)}) {{ table {cells}; }}\n"
    return text


def test_nodes_that_cannot_affect_the_question_are_left_out():
    problem, few = parse(dense_network(400)), parse(dense_network(6))
    assert bpe.count(problem, timeout=20).value == 1
    question = {"assume": "n5=a", "columns": "n2,n3=b", "timeout": 20}
    assert bpe.marginals(problem, **question) == bpe.marginals(few, **question)
    assert len(next(bpe.sample(problem, **question))) == 3


def test_table_that_does_not_sum_to_one_is_never_left_out():
    problem = parse(OUTAGE.replace("(up) 0.01, 0.99", "(up) 0.01, 0.49"))
    assert problem.warnings == (
        "<input>: line 27: a row of 'alert' sums to 0.5; it is taken as it is",
    )
    up = bpe.count(parse(OUTAGE), assume="site=up").value
    assert bpe.count(problem).value == 1 - up / 2
    changed = parse(OUTAGE)
    changed.weights[changed.num_variables] *= 2
    assert bpe.count(changed).value == bpe.count(parse(changed.to_dimacs())).value > 1


@pytest.mark.parametrize(
    "saved",
    [
        OUTAGE.replace("\n", "\r\n").encode("utf-16"),
        OUTAGE.replace(" {", "\n{").replace(";", ";\n\t").replace("[ 2 ]", "[2]"),
        OUTAGE.replace("}; }", '}; property position = (1, 2) "a;}" ; /* x */ }'),
        OUTAGE.replace("(on, no)", "default").replace(
            "(yes) 0.1, 0.9;\n  (no) 0.001,", "table .1 1e-3 .9"
        ),
        re.sub(r"\b(storm|yes|cut)\b", r'"\1 it"', OUTAGE),
        OUTAGE.replace("cut", "(0;5]".replace(";", "-")).replace("new", "brand new/>2"),
    ],
    ids=range(6),
)
def test_dialects_of_bif_read_alike(saved):
    assert bpe.count(parse(saved, strict=True), assume="alert=on").value == ALERT


@pytest.mark.parametrize("evidence", ["1 1 2", "1\n1 1 2\n", "1\r\n1 2", "2\n1 2\n1 2"])
def test_evidence_is_read_in_both_layouts(evidence):
    assert bpe.count(parse(CHAIN, evidence=io.StringIO(evidence))).value == Fraction("0.58")


def test_constant_factor_and_node_in_no_table_count():
    assert bpe.count(parse("MARKOV 2 40 2 2 0 1 1 1 2.5 2 1 3")).value == 400


def test_show_set_warns_that_it_drops_the_probabilities():
    problem = parse(CHAIN, show="x1")
    assert (bpe.count(problem).value, "--columns" in problem.warnings[0]) == (3, True)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (CHAIN.replace("6\n0.1", "5\n0.1"), 8, "length 5, and needs 6"),
        (CHAIN.replace("0.7", "1.7"), 9, "outside 0 to 1"),
        (CHAIN.replace("BAYES", "MARKOV").replace("0.7", "-1"), 9, "negative"),
        (CHAIN.replace("0 0.5", "0 nan"), 10, "not a number"),
        (CHAIN.replace("2 0 1", "2 0 2"), 6, "from 0 to 1"),
        (CHAIN.replace("2 0 1", "2 0 0"), 8, "same node twice"),
        (CHAIN.replace("2 3", "2 999999999999"), 3, "states"),
        (CHAIN + "0.1", 11, "follows the last table"),
        (CHAIN[:-4], 10, "ends before"),
        (OUTAGE.replace("0.9, 0.1", "0.9"), 21, "1 number, and needs 2"),
        (OUTAGE.replace("0.9, 0.1", "1.9, 0.1"), 21, "outside 0 to 1"),
        (OUTAGE.replace("(cut, no)", "(cut, nope)"), 21, "no state 'nope'"),
        (OUTAGE.replace("(cut, no)", "(cut, yes)"), 21, "twice"),
        (OUTAGE.replace("(cut, no) 0.9, 0.1;", ""), 19, "3 of its 4 rows"),
        (OUTAGE.replace("| storm", "| strom"), 11, "no node 'strom'"),
        (
            OUTAGE.replace("| storm", "| bug")
            .replace("bug | release", "bug | site")
            .replace("(new)", "(up)")
            .replace("(old)", "(down)"),
            r"\d+",
            "cycle",
        ),
        (OUTAGE.replace("probability ( storm )", "// "), 3, "no table"),
        (OUTAGE.replace("[ 2 ] { new", "[ 3 ] { new"), 4, "declares 3"),
        (OUTAGE.replace("discrete [ 2 ] { new", "continuous { new"), 4, "continuous"),
    ],
    ids=lambda x: x if len(str(x)) < 25 else "",
)
def test_refusal_names_line_and_cause(text, line, words):
    with pytest.raises(bpe.InputError, match=f"<input>: line {line}: .*{re.escape(words)}"):
        parse(text)


@pytest.mark.parametrize(
    ("evidence", "words"),
    [
        ("1 2 0", "a node"),
        ("1 0 2", "a state of x0"),
        ("2 0 1", "take 4"),
        ("2\n1 0 1\n0", "2 cases"),
    ],
)
def test_bad_evidence_is_refused_with_its_own_file(tmp_path, evidence, words):
    (path := tmp_path / "e.evid").write_text(evidence)
    run = run_bpe("count", "--evidence", path, stdin=CHAIN)
    assert (run.returncode, f"{path}: line 1: " in run.stderr, words in run.stderr) == (
        2,
        True,
        True,
    )


def test_batch_counts_again_when_the_evidence_has_changed(tmp_path):
    (tmp_path / "a.uai").write_text(CHAIN)
    for text, count in (("1 0 0", "2/5"), ("1 0 1", "3/5")):
        (evidence := tmp_path / "a.evid").write_text(text)
        (row,) = bpe.batch(tmp_path, tmp_path / "out", evidence=evidence, exact=True)
        assert row["count"] == count


def test_no_input_is_written_over(tmp_path):
    (network := tmp_path / "a.uai").write_text(CHAIN)
    (evidence := tmp_path / "a.evid").write_text("0")
    for command, target in (("count", evidence), ("preprocess", evidence), ("preprocess", network)):
        run = run_bpe(command, network, "--evidence", evidence, "-o", target)
        assert "also an input" in run.stderr
    assert (network.read_text(), evidence.read_text()) == (CHAIN, "0")
