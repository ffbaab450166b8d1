"""Feeds seeded mutations of valid files to every parser, and uses what they accept.

Anything but a result or one of the library's own exceptions is a fault. scripts/sanitize runs this
under the address and undefined-behaviour sanitizers.
"""

import gzip
import hashlib
import io
import lzma
import re
import traceback
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from random import Random

import click

import bpe
from bpe.api.count_table import counts_by_row
from scripts.generators.random_problems import random_problem
from scripts.generators.uniform_cnf import uniform_cnf

_WORDS = (
    *b"0 -0 1 -1 2 7 - + . / e 1e9 1/0 2** 2147483647 2147483648 -2147483648 4294967297".split(),
    *b"99999999999999999999 p c w x cnf wcnf show weight ind % aag aig ( ) ! & | ? : -> --".split(),
    *b'[ ] { } , null true 1.5 " rewrite define merge fix f \0 \x80 \xff\xff\xff\xff\x7f'.split(
        b" "
    ),
    *b"cnf+ <= >= * 3*-2 def( def(A) #item # not AND or xor True varname [0] o a t".split(),
    *b"i j +i -2i 1e-300i amc-complex".split(),
    *b"~ And( Not( ITE( Equal( ==CONFIG_ ; inf semirings quantify transform sat knf".split(),
    *b"features constraints optional [1..*] => <=> /* */ // table default < /> &x;".split(),
    *b'<not> </or> <pi/> <gate name="g"/> role="private" 1e-99999 1e99999'.split(),
    *(b" ", b"\n", b"\r", b"\t", b"\xef\xbb\xbf"),
)
_SAMPLES = {
    "ASCII AIGER": b"aag 5 3 0 1 2\n2\n4\n6\n11\n8 2 5\n10 9 7\ni0 a\ni1 b\no0 out\nc\nnote\n",
    "binary AIGER": b"aig 5 3 0 1 2\n11\n\x03\x03\x01\x02i0 a\no0 out\n",
    "AIGER 1.9": b"aag 4 3 0 0 1 1 1\n2\n4\n6\n9\n7\n8 2 5\nb0 bad\nc0 sure\ncn\0\0\0\1x\n",
    "XOR lines and names": (
        b"c 1 8 GB\nc -2 f(x,y)\nc 3 A bool\np cnf 6 3\nc v#1 4 -5 TRUE\n1 2 0\nx1 -2 3 4 5 6 0\n"
        b"x 3\n4 0\nc weights 1 1 .5 .5 1 2 1 1 1 1 0 1\n"
    ),
    "complex weights": (
        b"c t amc-complex\np cnf 4 3\nc p weight 1 0.5-2e-1i 0\nc p weight -1 1/3i 0\n"
        b"c p weight 2 1/2 + -1/3i 0\nc p weight -2 1 - i\nc p weight 3 0.7 -0.7 0\n"
        b"c p weight -3 1 0 0\n1 2 0\n-2 3 4 0\n2 -3 0\n"
    ),
    "formula": b"-- note\n(a | !b c) ^ (d ? a : b = c) -> (x1 <-> 1 & !(a <- d))\n",
    "formula in words": b"(a or NOT b | c) and not (d xor True) -> e & not false\n",
    "formula in calls": b"Not(a) &\nOr(~x[0,1], ITE(b.c, a, 1), Implies(Equal(a, d, e), Xor(d)))\n",
    "Kconfig": (
        b"#item A\n(!def(A)|(def(B=/x $(y))&def(C)))\n#item D\n#choice E\n"
        b"def(C==CONFIG_D)|def(B=)\n"
    ),
    "aspmc and ProbLog": (
        b"p cnf 2 1\nc 0  f(a)\n1 2 0\nc p weight 1 0.3 0\nc p weight -1 0.7 0\n"
        b"c p semirings aspmc.semirings.probabilistic 0\nc p quantify 1 2 0\nc p auxilliary 2 0\n"
    ),
    "UVL": (
        b"namespace n\nfeatures\n\tr {abstract}\n\t\t[1..2]\n\t\t\ta {constraint a => !b, P 1}\n"
        b'\t\t\tb // x\n\t\t\t\talternative\n\t\t\t\t\t"c d"\n\t\t\t\t\te\n'
        b'constraints\n\t(a | e) & b <=> !"c d" /* y */\n'
    ),
    "FeatureIDE": (
        b'<featureModel><struct><and name="r"><alt mandatory="true" name="a"><feature name="b"/>'
        b'<feature name="c"/></alt></and></struct><constraints><rule><imp><var>a</var><not>'
        b"<var>b</var></not></imp></rule></constraints></featureModel>"
    ),
    "UAI": b"BAYES\n2\n2 3\n2\n1 0\n2 0 1\n2 0.4 0.6\n6\n0.1 0.2 0.7\n0 0.5 5e-1\n",
    "BIF": (
        b'network n { property a; }\nvariable a { type discrete [2] { x, "y z" }; }\n'
        b"variable b { type discrete [ 2 ] { u, v }; } // c\nprobability ( a ) { table 0.2, 0.8; }"
        b"\nprobability ( b | a ) { (x) 1, 0; default .5 .5; }\n"
    ),
    "cardinality lines": (
        b"c varname 1 p_{1,2}\np cnf+ 6 5\n1 -2 0\nx1 2 3 4 5 0\n1 2 -3 4 <= 2\n4 5 6 >= 1\n"
        b"w 2*1 -3*-5 4*6 <= 3"
    ),
}
_OLDER_DIMACS = (
    b"c 1 a\nc ind 1 2 0\np cnf 3 2\nw 1 0.3\n1 -2 0\n2 3 0\nc MUST MULTIPLY BY 2**3\n%\n0\n"
)
_RISK = b"""<opsa-mef><define-initiating-event name="i" event-tree="t"/><define-event-tree name="t">
<define-functional-event name="f"/><define-sequence name="s"/><initial-state><fork
functional-event="f"><path state="x"><collect-formula><gate name="g"/></collect-formula><sequence
name="s"/></path><path state="y"><collect-expression><int value="2"/></collect-expression><sequence
name="s"/></path></fork></initial-state></define-event-tree><define-gate name="g"><atleast min="2">
<event name="a"/><event name="b"/><not><event name="c"/></not></atleast></define-gate>
<define-basic-event name="a"><periodic-test><float value="1e-3"/><float value="0.2"/>
<int value="9"/><int value="5"/><system-mission-time/></periodic-test></define-basic-event>
<define-CCF-group name="k" model="MGL"><members><basic-event name="b"/><basic-event name="c"/>
</members><distribution><Weibull>
<int value="9"/><int value="2"/><int value="0"/><int value="4"/></Weibull></distribution><factor
level="2"><float value="0.1"/></factor></define-CCF-group></opsa-mef>"""
_C2D = b"nnf 7 6 4\nL 1\nL 3\nA 2 0 1\nL -1\nL 2\nA 2 3 4\nO 1 2 2 5\n"
_GANAK = b"a 4 0\nf 0 0\nt 1 0\no 2 0\no 3 0\n2 1 3 0\n3 1 1 0\n3 1 -1 2 0\n4 3 -4 0\n"
_NEIGHBOURS = (
    b"# a\n/* b */ // c\nnamespace n\nfeatures\n\tA\n.model m\nsdd 1\nT 0\n+1 x1 >= 1 ;\n"
    b"(set-logic L)\nBAYES 1 2\nnetwork n {\n<opsa-mef>\n<feature_model>\np sat 1\np knf 1 1\n"
)
_NAMED = bpe.Problem(
    [],
    7,
    names={"a[0]": 1, "a[3]": -2, "m[1][2]": 3, "f(x,y)": 4, "8 GB": 5, "twice": 0},
    vectors={"v": (6, 0, -7)},
)
# Larger problems are valid too, but using them would take the fuzzer's time.
_MOST_VARIABLES = 200


def mutate(rng: Random, data: bytes) -> bytes:
    for _ in range(rng.choice((1, 1, 1, 2, 4))):
        start = rng.randint(0, len(data))
        end = min(len(data), start + rng.choice((0, 1, 1, 2, 8, 40)))
        other = rng.randint(0, len(data))
        middle = rng.choice(
            (
                b"",
                rng.choice(_WORDS),
                rng.choice(_WORDS),
                rng.randbytes(1),
                data[other : other + 12],
            )
        )
        data = data[:start] if rng.random() < 0.03 else data[:start] + middle + data[end:]
    return data


def _use_formula(data: bytes) -> None:
    problem = bpe.read(io.BytesIO(data))
    if problem.num_variables <= _MOST_VARIABLES:
        with suppress(bpe.LimitError):
            plain = bpe.count(problem, preprocess=False, engine="components", timeout=5, jobs=1)
            reduced = bpe.read(io.StringIO(bpe.preprocess(problem).to_dimacs()))
            assert bpe.count(reduced, timeout=5, jobs=1).value == plain.value


def _use_values(numbers: bytes) -> None:
    """Most changes to XML leave it malformed, so these go into its values alone."""
    words = iter(numbers.split())
    _use_formula(re.sub(rb'(?<==")[\d.e-]+(?=")', lambda old: next(words, old[0]), _RISK))


def _use_evidence(data: bytes) -> None:
    problem = bpe.read(io.BytesIO(_SAMPLES["UAI"]), evidence=io.BytesIO(data))
    assert bpe.count(problem).log10 <= 0


def _use_circuit(data: bytes, variables: int | None = None) -> None:
    compiled = bpe.load(io.BytesIO(data), variables=variables)
    if compiled._problem.num_variables <= _MOST_VARIABLES and compiled.count().value:
        compiled.marginals()
        compiled.marginals(digits=17)
        compiled.write(io.BytesIO())
        with suppress(bpe.InputError):  # Weights may be negative.
            list(compiled.sample(2))
            compiled.best(2)


def _use_neighbours(data: bytes) -> None:
    """From each line on, as only the start of a text tells its format."""
    lines = data.splitlines(keepends=True)
    for first in range(len(lines)):
        with suppress(bpe.InputError):
            _use_formula(b"".join(lines[first:]))


def _use_selection(data: bytes) -> None:
    text = data.decode(errors="surrogateescape")
    assert {abs(literal) for literal in _NAMED.literals(text)} <= set(range(1, 8))
    _NAMED.variables(text.replace("-", ""))


def _use_table(data: bytes) -> None:
    problem = bpe.Problem([[1, 2], [-1, 3]])
    counts = counts_by_row(problem, io.BytesIO(data), (), False, False, bpe.Budget())
    assert all(0 <= count <= 4 for count in counts)


def targets() -> dict[str, tuple[bytes, Callable[[bytes], object]]]:
    problem = random_problem(11, "pwmc", 12)
    reduced, record = bpe.preprocess(problem, proof=True), io.BytesIO()
    reduced.write_map(record)
    cubes, text = list(bpe.enumerate(reduced, limit=2)), problem.to_dimacs().encode()
    lines = "".join(f"v {' '.join(map(str, cube))} 0\n" for cube in cubes).encode()

    def first_lifted(map_text: bytes, models: bytes) -> object:
        return next(bpe.lift(io.BytesIO(map_text), io.BytesIO(models), expand=True), None)

    compiled, saved, nnf = bpe.compile(problem), io.BytesIO(), io.BytesIO()
    compiled.save(saved)
    compiled.write(nnf)

    certificate = io.BytesIO()
    dense = bpe.Problem(uniform_cnf(16, 50).clauses, show=range(1, 8), weights={1: -2, -1: 3})
    certified = bpe.count(dense, preprocess=False, proof=certificate).value

    def use_certificate(data: bytes) -> None:
        verdict = bpe.verify(dense, proof=data)
        assert verdict.count is None or verdict.count.value == certified

    def use_resealed(body: bytes) -> None:
        """With a right checksum, so that what lies behind it is reached."""
        _use_circuit(body + hashlib.sha256(body).digest())

    return {
        "saved circuit": (saved.getvalue()[:-32], use_resealed),
        "d4's circuit": (nnf.getvalue(), partial(_use_circuit, variables=problem.num_variables)),
        "c2d's circuit": (_C2D, _use_circuit),
        "Ganak's circuit": (_GANAK, partial(_use_circuit, variables=4)),
        "neighbouring formats": (_NEIGHBOURS, _use_neighbours),
        "list of variables": (b"a[*],-f(*,y) 8 *,m,v[2],+1", _use_selection),
        "table of weights": (b'sep=;\r\n;1;"3"\r\n\r\na;0,5;1e-3\r\nb;1/3;10 %\r\n', _use_table),
        "Open-PSA": (_RISK, _use_formula),
        "values of Open-PSA": (b"2 2 1e-3 0.2 9 5 9 2 0 4 2 0.1", _use_values),
        "UAI's evidence": (b"1\n2 0 1 1 2\n", _use_evidence),
        "DIMACS": (text, _use_formula),
        "older DIMACS": (_OLDER_DIMACS, _use_formula),
        "gzip": (gzip.compress(text, mtime=0), _use_formula),
        "xz": (lzma.compress(text), _use_formula),
        **{name: (sample, _use_formula) for name, sample in _SAMPLES.items()},
        "map": (record.getvalue(), lambda data: first_lifted(data, lines)),
        "models": (lines, lambda data: first_lifted(record.getvalue(), data)),
        "certificate": (certificate.getvalue(), use_certificate),
        "proof": (
            reduced.proof or b"",
            lambda data: bpe.verify(problem, reduced, io.BytesIO(data)),
        ),
    }


@click.command(help=__doc__)
@click.option("--cases", default=1000, show_default=True, help="For each kind of file.")
@click.option("--seed", default=0, show_default=True)
def main(cases: int, seed: int) -> None:
    faults = 0
    for name, (sample, use) in targets().items():
        use(sample)
        rng, outcomes = Random(f"{name} {seed}"), Counter[str]()
        for _ in range(cases):
            data = mutate(rng, sample)
            try:
                use(data)
                outcomes["read"] += 1
            except bpe.BpeError as error:
                outcomes["refused" if str(error).isprintable() else "faults"] += 1
            except Exception:
                outcomes["faults"] += 1
                click.echo(f"{name}: {data!r}\n{traceback.format_exc()}")
        click.echo(f"{name}: {dict(outcomes)}")
        faults += outcomes["faults"]
    raise SystemExit(faults > 0)


if __name__ == "__main__":
    main()
