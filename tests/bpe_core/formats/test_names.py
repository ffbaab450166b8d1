import pytest

import bpe
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.support import parse, run_bpe

FEATURES = parse(
    "c 1 SSD\nc 2 Case\nc 3 2 SSD\nc 4 8 GB\nc 5 SSD 2,5\nc 6 1080\nc 7 2\nc 8 -O2\nc 9 3,4\n"
    "c 10 +\nc 11 10-12\nc 12 Case 2\np cnf 12 0\n",
    strict=True,
)
PROBLOG = parse("p cnf 4 0\nc 1    rain(x,y)\nc -2   dry\nc 3    path(a,f(b, c))\nc 0 sure\n")
KCONFIG = parse(
    'c 1 CONFIG_A choice_bool\nc 2 CONFIG_B tristate\nc 3$ _X3 nonbool "a b"\n'
    "c 4 Size int\nc 5 Size\np cnf 5 0\n"
)
CBMC = parse(
    "p cnf 6 0\nc main::in!0@1#1 1 2 3\nc main::out!0@1#2 4 -5 FALSE ? 4\n"
    "c guard#1 -6\nc zero#1 FALSE FALSE\nc seed 1234\n",
    strict=True,
)
CNFGEN = parse(
    "c varname 1 p_{1,1}\nc varname 2 p_{1,2}\nc varname 3 p_{2,1}\nc varname 4 f(1,2,3)\n"
    "p cnf 4 0\n",
    strict=True,
)
BUS_NAMES = ["d[4]", "d[7]", "d[-1]", "d_ok", "m[0][0]", "m[0][1]", "m[1][0]", "one[2]", "d*", "q?"]
BUSES = parse(
    "aig 10 10 0 1 0\n1\n" + "".join(f"i{place} {name}\n" for place, name in enumerate(BUS_NAMES))
)
TWICE = parse("c 1 a[0]\nc 2 a[1]\nc 3 a[1]\np cnf 3 0\n")


@pytest.mark.parametrize(
    ("problem", "selection", "literals"),
    [
        (FEATURES, "8 GB", [4]),
        (FEATURES, "2 SSD", [3]),
        (FEATURES, "+2,SSD", [2, 1]),
        (FEATURES, "-2 SSD, -8 GB", [-3, -4]),
        (FEATURES, "1 8 GB Case", [1, 4, 2]),
        (FEATURES, "SSD 2,5", [5]),
        (FEATURES, "Case,-SSD 2,5,1", [2, -5, 1]),
        (FEATURES, "1080,-1080", [6, -6]),
        (FEATURES, "02,-02,+3,4,+10-12", [2, -2, 3, 4, 10, 11, 12]),
        (FEATURES, [2, "SSD 2,5"], [2, 5]),
        (FEATURES, "-O2,--O2,+", [8, -8, 10]),
        (PROBLOG, "-rain(x,y),path(a,f(b, c))", [-1, 3]),
        (PROBLOG, "dry -dry", [-2, 2]),
        (KCONFIG, "CONFIG_A,-CONFIG_B,_X3", [1, -2, 3]),
        (KCONFIG, "CONFIG_A choice_bool,Size,Size int", [1, 5, 4]),
        (CBMC, "guard#1,main::out!0@1#2[1],-main::in!0@1#1[2]", [-6, -5, -3]),
        (CNFGEN, "-p_{1,2},f(1,2,3)", [-2, 4]),
        (CNFGEN, "-p_{1,*},f*", [-1, -2, 4]),
        (BUSES, "-one,d[7]", [-8, 2]),
        (BUSES, "-m*", [-5, -6, -7]),
        (KCONFIG, "CONFIG_*", [1, 2]),
        (PROBLOG, "d*", [-2]),
    ],
)
def test_name_selects_its_literal(problem, selection, literals):
    assert problem.literals(selection) == literals


@pytest.mark.parametrize(
    ("problem", "selection", "variables"),
    [
        (PROBLOG, "dry", (2,)),
        (CBMC, "main::out!0@1#2", (4, 5)),
        (CBMC, "main::in!0@1#1 guard#1 zero#1", (1, 2, 3, 6)),
        (BUSES, "d", (1, 2, 3)),
        (BUSES, "m[0],one", (5, 6, 8)),
        (BUSES, ["m"], (5, 6, 7)),
        (BUSES, "d[*]", (1, 2, 3)),
        (BUSES, "d*", (9,)),
        (BUSES, "*?", (10,)),
        (BUSES, "*ne d_ok*", (4, 8)),
        (parse("c 1 x\nc 2 x[0]\nc 3 2[0]\np cnf 3 0\n"), "x,2", (1, 2)),
        (CBMC, "*out*", (4, 5)),
        (CBMC, "main::in*[1]", (2,)),
        (CNFGEN, "p_{*,1},4", (1, 3, 4)),
        (CNFGEN, ["p_{2,*}", "f*"], (3, 4)),
        (FEATURES, "8 *", (4,)),
        (FEATURES, "1,* GB,Case *", (1, 4, 12)),
        (FEATURES, "SSD*", (1, 5)),
        (KCONFIG, "CONFIG_A* _X*", (1, 3)),
        (PROBLOG, "*", (1, 2, 3)),
    ],
)
def test_name_selects_its_variables(problem, selection, variables):
    assert problem.variables(selection) == variables


@pytest.mark.parametrize(
    ("problem", "selection", "message"),
    [
        (FEATURES, "2", r"both as a number and as a name.*\+07"),
        (FEATURES, "1,3,4", "both as a number and as a name"),
        (FEATURES, "10-12", "both as a number and as a name"),
        (FEATURES, "4 SSD", "'4 SSD' is neither.*did you mean '2 SSD'"),
        (FEATURES, "1,8  GB", "did you mean '8 GB'"),
        (CBMC, "guard#1[1]", "has the bits 0 to 0"),
        (parse("c 1 Root\nc 2 Query string\nc 3 Long int\np cnf 3 0\n"), "Query", "is neither"),
        (FEATURES, "Case 2 SSD", "overlap"),
        (FEATURES, "1,8 Gb", "'8 Gb' is neither.*did you mean '8 GB'"),
        (PROBLOG, "dry,rain(x,z),4", r"'rain\(x,z\)' is neither.*did you mean 'rain\(x,y\)'"),
        (KCONFIG, "config_b", "did you mean 'CONFIG_B'"),
        (CBMC, "main::in!0@1#1", "has 3 bits"),
        (CBMC, "zero#1[0]", "has no variable"),
        (BUSES, "d", r"has 3 bits; name one, as in 'd\[-1\]'"),
        (BUSES, "d[5]", "is neither"),
        (BUSES, "d_ok,D*", r"the pattern 'D\*' matches no name"),
        (BUSES, "*_o", "matches no name"),
        (CNFGEN, "f(*,1,*)", "matches no name"),
        (FEATURES, "C* 2*", "as one pattern and as several"),
        (TWICE, "a", "several variables"),
        (TWICE, "a*", "several variables"),
        (parse("p cnf 2 0\n"), "*", "the variables have no names"),
        (CBMC, "seed", "is neither"),
        (CBMC, "out", "did you mean 'main::out"),
        (parse("c 1 O2\nc 2 -O2\np cnf 2 0\n"), "-O2", "the negation of another"),
        (parse("p cnf 2 0\nc x 1\nc x 2\n"), "x", "several variables"),
    ],
)
def test_unclear_or_unknown_name_is_refused(problem, selection, message):
    with pytest.raises(bpe.InputError, match=message):
        problem.literals(selection)


@pytest.mark.parametrize("comments", ["c 1 2", "c 1 2 3 0\nc 2 a\nc 3 b", "c -1 2\nc 2 a\nc 3 b"])
def test_stray_numbers_in_comments_name_nothing(comments):
    problem = parse(f"{comments}\np cnf 3 0\n")
    assert (problem.literals("2"), problem.literals("2 3")) == ([2], [2, 3])


def test_buses_and_patterns_serve_every_list_of_variables():
    text = "c 1 in[1]\nc 2 in[2]\nc 3 aux\np cnf 3 2\n1 2 0\n-1 3 0\n"
    assert run_bpe("count", "--show", "in", stdin=text).stdout.endswith(" 3\n")
    assert bpe.count(parse(text), assume="in*").value == 1
    assert {"in[1]", "in[2]"} <= set(bpe.preprocess(parse(text), protect="i*").names)
    assert bpe.compile(parse(text), protect="in").count(assume="-in[*]").value == 0


def test_pattern_of_many_stars_is_matched_at_once():
    with pytest.raises(bpe.InputError, match="matches no name"):
        bpe.Problem([[1]], names={"a" * 200: 1}, show="*a" * 50 + "b")


def test_no_name_is_made_of_two_options():
    text = "c 1 a\nc 2 b\nc 3 a,b\np cnf 3 0\n"
    assert run_bpe("count", "--assume", "a", "--assume", "b", stdin=text).stdout.endswith(" 2\n")
    assert run_bpe("count", "--assume", "a,b", stdin=text).stdout.endswith(" 4\n")


@pytest.mark.parametrize("names", ["c 1 rain\nc -2 dry", "c 1 A bool\nc 2 B bool"])
def test_cubes_go_by_number_unless_each_variable_has_a_plain_name_of_its_own(names):
    assert run_bpe("enumerate", stdin=f"{names}\np cnf 2 2\n1 0\n2 0\n").stdout == "v 1 2 0\n"


def test_protected_variables_keep_names_of_every_kind():
    problem = parse("c -1 dry\nc word 2 -3\nc other 3 4\np cnf 4 2\n1 2 0\n3 4 0\n")
    reduced = bpe.preprocess(problem, protect="dry,word")
    assert (reduced.names["dry"], reduced.vectors["word"]) == (-1, (2, -3))
    assert bpe.count(reduced, assume="dry,word[1]").value == 1


@pytest.mark.parametrize("task", TASKS)
def test_names_in_the_output_mean_what_they_meant(task):
    named = 0
    for seed in range(40):
        problem = random_problem(seed, task)
        problem.names = {f"x {v}": v if v % 3 else -v for v in range(1, problem.num_variables + 1)}
        reduced = parse(bpe.preprocess(problem, keep_numbering=seed % 2 == 0).to_dimacs())
        for name in reduced.names:
            before, after = (brute_force.count(p.assuming([name])) for p in (problem, reduced))
            assert before == after, seed
            named += 1
    assert named > 40


def test_no_name_becomes_a_directive_or_a_clause():
    names = {"a\n-1 0": 1, "p show 1 0": 2, "MUST MULTIPLY BY 3": 3, "b\udcff": 4}
    problem = bpe.Problem([[1, 2, 3, 4, 5, 6]], names=names, vectors={"ind": (5, 0, -6)})
    text = bpe.preprocess(problem).to_dimacs()
    again = parse(text, strict=True)
    assert bpe.count(again).value == 63
    assert again.literals(["ind[2]", "p show 1 0"]) == [-6, 2]
    assert all(line.split()[1].lstrip("-").isdigit() for line in text.splitlines()[2:])


@pytest.mark.parametrize(
    ("rest", "total"),
    [
        ("p cnf 2 1\n1 2 0\n", 3),
        ("p cnf 2 1\n1 2 0\nc p show 1 0\n", 2),
        ("p cnf 2 1\n1 2 0\nw 1 0.5\n", 0.75),
        ("p cnf 7 1\nx1 2 3 4 5 6 7 0\n", 64),
        ("p cnf+ 3 1\n1 2 3 <= 1\n", 4),
    ],
)
def test_query_that_problog_numbers_0_is_always_true(rest, total):
    problem = parse(f"c 0  path(a, 'B c')\nc 0  open\nc 0  open\n{rest}", strict=True)
    assert bpe.count(problem).value == total
    assert bpe.count(problem, assume="open,path(a, 'B c')").value == total
    assert bpe.count(problem, assume="-open").value == 0


def test_name_of_true_is_no_variable_and_hides_no_name():
    text = "c 1 x[0]\nc 2 x[1]\nc 3 y\np cnf 3 1\n1 2 0\nc p show 2 3 0\n"
    problem = parse(f"c 0 open\nc 0 x\nc 0 y\n{text}")
    assert problem.to_dimacs() == parse(text).to_dimacs()
    assert problem.variables("open,x,y") == problem.variables("*") == (1, 2, 3)
    for subject in (problem, bpe.compile(problem)):
        assert [bpe.count(subject, assume={"open": x}) for x in (True, False)] == [4, 0]
    with pytest.raises(bpe.InputError, match="'open' is a constant"):
        problem.with_weights({"open": 2})


@pytest.mark.parametrize("comment", ["c 0 clauses were removed", "c 0 1 1 --> 1", "c 0"])
def test_other_comment_that_starts_with_0_names_nothing(comment):
    assert not parse(f"{comment}\np cnf 2 0\n").vectors
