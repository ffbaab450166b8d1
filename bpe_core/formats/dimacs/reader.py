"""Reads DIMACS: the header and the shape of the file here, the clause text in C++."""

import codecs
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from bpe_core import _native
from bpe_core.clauses import Clauses
from bpe_core.errors import InputError, located
from bpe_core.formats.diagnostics import Diagnostics, quote
from bpe_core.formats.dimacs.bound_lines import RELATION, Bound, parse_bound, with_bounds
from bpe_core.formats.dimacs.directives import Directives, parse_integer
from bpe_core.formats.dimacs.weight_lines import WeightLines
from bpe_core.formats.neighbours import refuse_neighbour
from bpe_core.formats.source import whole_lines
from bpe_core.limits import MAX_IDLE_BYTES, MAX_IDLE_LINES, MAX_LITERALS, MAX_VARIABLES
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from bpe_core.selection import Selection
from bpe_core.wording import amount

# What a variable or literal may bring along: a name, two weights and a show line, say.
_BYTES_PER_ITEM, _LINES_PER_ITEM = 256, 4
_HEADER_KINDS = (b"cnf", b"cnf+", b"pcnf", b"wcnf", b"wpcnf", b"pwcnf")
_NO_HEADER = "no 'p cnf VARIABLES CLAUSES' header"
_FOREIGN_LINES = {
    b"a": "a quantifier: this is a QDIMACS file; for projection use 'c p show'",
    b"e": "a quantifier: this is a QDIMACS file; for projection use 'c p show'",
    b"h": "a hard clause: this is a MaxSAT file, not a counting one",
    b"x": "an XOR line, but the clause before it has no closing 0",
}


class _Header(NamedTuple):
    kind: bytes
    num_variables: int
    num_clauses: int


def read_dimacs(
    chunks: Iterable[bytes],
    diagnostics: Diagnostics,
    budget: Budget,
    show: Selection | None = None,
    dualiza: bool = False,
) -> Problem:
    reader = _Reader(diagnostics, dualiza)
    reader.scan(chunks)
    return reader.finish(show, budget)


class _Reader:
    def __init__(self, diagnostics: Diagnostics, dualiza: bool) -> None:
        self._diagnostics = diagnostics
        self._scanner = _native.DimacsScanner()
        self._weights = WeightLines(diagnostics)
        self._directives = Directives(diagnostics, self._weights, dualiza)
        self._header: _Header | None = None
        self._header_line = 0
        self._other_lines = 0
        self._bound_places: list[tuple[int, str]] = []
        self._bounds: list[Bound] = []
        self._bound_literals = 0
        # After SATLIB's "%" line only a 0 may follow, and it is no clause.
        self._clauses_before_trailer: int | None = None

    def scan(self, chunks: Iterable[bytes]) -> None:
        size, rows, code_of = 0, self._weights.rows, self._weights.code_of_rest
        try:
            for text in whole_lines(chunks):
                if bad := self._scanner.scan(text, self._read_line, rows, code_of):
                    raise InputError(self._explain(bad[1]))
                size += len(text)
                self._check_limits(size)
        except InputError as error:
            if error.source is not None:
                raise
            unopened = error.cause.startswith("cannot read")
            line = None if unopened else self._scanner.line
            raise self._diagnostics.error(line, error.cause) from None

    def _check_limits(self, size: int) -> None:
        items = self._scanner.num_literals + self._scanner.num_clauses + self._bound_literals
        if items > MAX_LITERALS:
            raise InputError(f"the clauses are past the limit of {MAX_LITERALS:,} literals")
        items += self._header.num_variables if self._header else 0
        if size > MAX_IDLE_BYTES + _BYTES_PER_ITEM * items:
            raise InputError(f"blanks and comments are past the limit of {MAX_IDLE_BYTES:,} bytes")
        lines = self._other_lines + self._weights.rows.num_scanned
        if lines > MAX_IDLE_LINES + _LINES_PER_ITEM * items:
            raise InputError(f"comments are past the limit of {MAX_IDLE_LINES:,} lines")

    def _explain(self, word: bytes) -> str:
        if not re.fullmatch(rb"[+-]?\d+", word) or int(word) == 0:
            if self._header is None:
                return f"{_NO_HEADER} before {quote(word)}"
            hint = "; is the file cut short?" if word == b"-" else ""
            if word in (b"<=", b">="):
                hint = "; a cardinality line needs the header 'p cnf+', and a line of its own"
            return f"{quote(word)} is not a literal{hint}"
        if self._clauses_before_trailer is not None:
            return "a clause after the closing '%' line"
        if self._header is None:
            return f"{_NO_HEADER} before the first clause; the count depends on its variable total"
        return (
            f"variable {abs(int(word))} is above the header's {self._header.num_variables}; "
            "correct the header, since its total changes the count"
        )

    def _read_line(self, line: int, text: bytes) -> None:
        self._other_lines += 1
        if text[:1] in b"cC":
            self._directives.read_comment(line, text, before_header=self._header is None)
            return
        if self._header and self._header.kind == b"cnf+" and (relation := RELATION.search(text)):
            self._add_bound(parse_bound(text, relation, self._header.num_variables))
            self._bound_places.append((self._scanner.num_clauses, text.decode(errors="replace")))
            return
        keyword, *words = text.removeprefix(codecs.BOM_UTF8).lower().split() or [b""]
        if keyword == b"p":
            self._read_header(line, words)
        elif keyword == b"w" and b"*" in text:
            raise InputError("a line of WEIGHT*LITERAL needs a bound, and the header 'p cnf+'")
        elif keyword == b"w":
            self._directives.read_weight(line, b"w", words)
        elif keyword == b"vp":
            self._directives.read_show(line, b"show", words)
        elif keyword == b"%" and not words and self._header and not self._scanner.clause_open:
            self._clauses_before_trailer = self._scanner.num_clauses
            self._scanner.declare(0)
        elif self._header is None and keyword != b"h":
            raise InputError(f"{_NO_HEADER} before {quote(text)}; a comment starts with 'c'")
        elif (kind := keyword.rstrip(b"-0123456789")) in _FOREIGN_LINES:
            raise InputError(f"{quote(text)} is {_FOREIGN_LINES[kind]}")
        else:
            raise InputError(f"{quote(text)} is neither a clause nor a comment")

    def _add_bound(self, bound: Bound) -> None:
        if self._scanner.clause_open:
            raise InputError("a cardinality line, but the clause before it has no closing 0")
        if self._clauses_before_trailer is not None:
            raise InputError("a cardinality line after the closing '%' line")
        self._bounds.append(bound)
        self._bound_literals += len(bound.literals)

    def _read_header(self, line: int, words: list[bytes]) -> None:
        if words[:1] == [b"wcnf+"]:
            raise InputError("'p wcnf+': this is a MaxSAT file, not a counting one")
        if len(words) not in (3, 4) or words[0] not in _HEADER_KINDS:
            refuse_neighbour(b" ".join([b"p", *words]))
            raise InputError("the header must read 'p cnf VARIABLES CLAUSES'")
        if words[0] == b"wcnf" and len(words) == 4:
            raise InputError(
                "a header with a top weight: this is a MaxSAT file, not a counting one"
            )
        totals = [parse_integer(word) for word in words[1:]]
        if min(totals) < 0:
            raise InputError("the header's totals must not be negative")
        header = _Header(words[0], totals[0], totals[1])
        if header.num_variables > MAX_VARIABLES:
            raise InputError(
                f"{header.num_variables:,} variables are past the limit of {MAX_VARIABLES:,}"
            )
        started = self._scanner.num_clauses or self._scanner.clause_open or self._bounds
        if self._header and (started or header != self._header):
            raise InputError(
                f"a second header, after line {self._header_line}; are two files joined?"
            )
        if b"p" in header.kind:
            self._directives.declare_task(line, "pwmc" if b"w" in header.kind else "pmc")
        self._header, self._header_line = header, line
        self._scanner.declare(header.num_variables)
        if header.kind == b"cnf+":
            self._scanner.allow_bounds()

    def finish(self, show: Selection | None, budget: Budget) -> Problem:
        scanner, header = self._scanner, self._header
        if header is None:
            raise self._diagnostics.error(scanner.line, f"no formula: the input has {_NO_HEADER}")
        # Some writers count their XOR lines in the header's total, and some do not.
        totals = (header.num_clauses, header.num_clauses + scanner.num_parities)
        if scanner.clause_open:
            if header.kind == b"cnf+":  # It may as well be the start of a cardinality line.
                cause = "the last line has neither a closing 0 nor a bound; is the file cut short?"
                raise self._diagnostics.error(scanner.clause_line, cause)
            if scanner.num_clauses + 1 not in totals:
                cause = (
                    f"the last clause has no closing 0, and it is number {scanner.num_clauses + 1} "
                    f"of {header.num_clauses} declared; is the file cut short?"
                )
                raise self._diagnostics.error(scanner.clause_line, cause)
            self._diagnostics.warn(scanner.clause_line, "the last clause has no closing 0")
            scanner.close_clause()
        literals, offsets = scanner.take_clauses()
        if self._clauses_before_trailer is not None:
            offsets = offsets[: self._clauses_before_trailer + 1]
        clauses = Clauses(literals, offsets)
        if (found := len(clauses) + len(self._bounds)) not in totals:
            declared, verb = amount(header.num_clauses, "clause"), "is" if found == 1 else "are"
            cause = f"the header declares {declared}, but there {verb} {found:,}"
            self._diagnostics.warn(self._header_line, cause)
        problem = self._build(clauses, header, show, budget)
        if header.kind == b"wcnf" and not self._directives.has_weights:
            cause = "'p wcnf' without a 'w' line: this is a MaxSAT file, not a counting one"
            raise self._diagnostics.error(self._header_line, cause)
        return problem

    def _build(
        self, rows: Clauses, header: _Header, show: Selection | None, budget: Budget
    ) -> Problem:
        kind = header.kind.removesuffix(b"+")
        problem = self._directives.build(rows, header.num_variables, kind, show)
        if not (self._scanner.num_parities or self._bounds):
            return problem
        from bpe_core.formats.dimacs.line_rules import LineRules
        from bpe_core.formats.dimacs.parities import with_parities

        is_parity = np.isin(np.arange(len(rows)), self._scanner.take_parities())
        with located(self._diagnostics.source, self._header_line):
            if is_parity.any():
                problem.clauses, problem.num_variables = with_parities(
                    rows.select(~is_parity), rows.select(is_parity), header.num_variables, budget
                )
            problem = with_bounds(problem, self._bounds, budget)
        return problem._coming_from(LineRules(rows, is_parity, self._bounds, self._bound_places))
