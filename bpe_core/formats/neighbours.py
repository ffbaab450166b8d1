"""Formats of neighbouring tools, which are not read. Some would pass for a formula."""

import re

from bpe_core.errors import InputError

_OPB_HEADER = rb"\* [ \t]* \#variable="
# Blanks, and the comments of any of these formats.
_PREAMBLE = re.compile(
    rb"(?x) (?: \s+ | /\* (?s:.*?) \*/ | (?! %s ) (?: c\b | [\#*;%%] | // ) [^\r\n]* )*+"
    % _OPB_HEADER
)
# How each starts after the preamble, what it is, and what to do with it.
_NEIGHBOURS = (
    (
        rb"\x89BDNNF",
        "Ganak's binary circuit (BDNNF)",
        "convert it with Ganak's 'bdnnf to-d4 IN OUT.nnf'",
    ),
    (
        rb"(?i: p [ \t]+ sat (?: e | x | ex | xe )? ) [ \t]+ \d",
        "DIMACS's format for formulas ('p sat')",
        "write it as a formula, with '&', '|' and '!' between names",
    ),
    (
        rb"(?i: p [ \t]+ knf ) [ \t]+ \d",
        "a KNF file ('p knf')",
        "write each line 'k K LITERAL ... 0' as 'LITERAL ... >= K' under 'p cnf+'",
    ),
    (
        rb"(?: p?sdd | vtree ) [ \t]+ \d+ \s+ [LTFDI] [ \t]+ \d",
        "an SDD or its vtree",
        "count it with PySDD, or give the CNF that it was compiled from",
    ),
    (
        rb"\. (?: model | inputs | outputs | names ) \s",
        "a BLIF circuit",
        "convert it to AIGER with ABC: 'read_blif IN; strash; write_aiger -s OUT.aig'",
    ),
    (
        rb"%s | (?: (?: min | max | soft ) : | [+-]?\d+ [ \t*]* ~?[A-Za-z_] [^;=]* = ) [^;]* ;"
        % _OPB_HEADER,
        "an OPB file",
        "write its constraints as 'w WEIGHT*LITERAL ... >= K' lines under 'p cnf+'",
    ),
    (
        rb"\( \s* (?: set-(?:logic|info|option) | (?:declare|define)-[a-z]+ ) \s",
        "an SMT-LIB script",
        "bit-blast it to DIMACS, and show the bits of its variables",
    ),
    (
        rb"< (?s:.*?) (?<=<) (?i:BIF) \b",
        "a network in XML (XMLBIF)",
        "save it as plain BIF, as pgmpy and pyAgrum can",
    ),
    (
        rb"< (?s:.*?) (?<=<) (?: feature_model | feature_tree ) \b",
        "a SPLOT feature model (SXFM)",
        "import it into FeatureIDE, and save it as UVL or in its XML",
    ),
)


def after_preamble(head: bytes) -> int:
    preamble = _PREAMBLE.match(head)
    return preamble.end() if preamble else 0


def refuse_neighbour(head: bytes) -> None:
    """Raise an error that names the format, if a text starts like one of them."""
    start = after_preamble(head)
    for pattern, name, remedy in _NEIGHBOURS:
        if re.compile(pattern, re.VERBOSE).match(head, start):
            line = len(head[: start + 1].splitlines())
            raise InputError(f"this is {name}, which is not read; {remedy}", line=line)
