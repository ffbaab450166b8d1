"""Tells the format of a text by how it starts."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import Literal, TypeAlias, get_args

from bpe_core.errors import InputError
from bpe_core.formats.neighbours import after_preamble, refuse_neighbour

Format: TypeAlias = Literal[
    "dimacs", "aiger", "formula", "kconfig", "uvl", "featureide", "open-psa", "uai", "bif"
]
FORMATS: tuple[str, ...] = get_args(Format)
Dialect: TypeAlias = Literal["dualiza"]
# What `detect_format` calls the files that hold a circuit in place of a formula.
SAVED, NNF = COMPILED = "saved", "nnf"
SAVED_MAGIC = b"bpe-circuit"
# Its root element tells the format.
XML = "xml"

# Past this much text without a header, what has been seen decides.
_HEAD_BYTES = 2**16
_AIGER = re.compile(rb"a[ai]g[ \t]+\d")
_HEADER = re.compile(rb"(?i)(?:\A|[\r\n])[ \t]*p[ \t]+[a-z]*cnf\+?[ \t]+-?\d")
_SAVED = re.compile(SAVED_MAGIC + rb" \d")
# After any comments: c2d's header, or a node of d4. QDIMACS lines are like the latter.
_NNF = re.compile(
    rb"(?:c(?:[ \t][^\r\n]*)?[\r\n]\s*)*+(?:nnf(?:[ \t]+\d+){3}|[oatf][ \t]+\d+[ \t]+0)\s"
)
# After any comments: kconfigreader's mark of an option, or a constraint up to its first variable.
_KCONFIG = re.compile(
    rb"""(?x) (?: \# (?!item[ \t]) [^\r\n]* \s* )*+
    (?: \#item[ \t] | (?: [\s()!&|01] | (?i:true|false) )*+ (?<!\w) def\( )"""
)
_UVL_LINE_END = rb"[ \t]* (?: //[^\r\n]* | /\* (?s:.*?) \*/ [ \t]* )? [\r\n]"
# How each starts after any comments.
_MODELS = {
    XML: rb"<[?!A-Za-z_]",
    "uvl": rb"""(?: (?: namespace [ \t]+ (?: "[^"\r\n]*" | \S )++ | include | imports ) %s
        (?s: .*? \s )?? )? features %s (?: \s | //[^\r\n]* | /\* (?s:.*?) \*/ )*+
        (?<=[ \t/]) [\w"\xc2-\xf4]"""
    % (_UVL_LINE_END, _UVL_LINE_END),
    "uai": rb"(?i: BAYES | MARKOV ) (?: \s | \#[^\r\n]* )++ \d+ (?: \s | \#[^\r\n]* )++ \d",
    "bif": rb"(?: network | variable ) \b [^{}&|]{0,200} \{",
}
# Names side by side are a formula too, so a damaged DIMACS file could pass for one. Whatever starts
# like DIMACS is taken for it: a comment, a header, a keyword with a number, or a literal. So
# is whatever cannot start a formula. But `p or q` is one, and `c or d` if no comment follows.
_LIKE_DIMACS = re.compile(
    rb"""(?x) (?! [\w(!~\xc3-\xd3] | -[-A-Za-z_(] )
    | (?! [cCpP] [ \t]+ (?i:and|x?or) \b (?! [^\r\n]* [\r\n]+ [cC]\s ) )
      (?: [cC] (?! [ \t]* (?:[&|^?=]|->|<-) | [\w\xc3-\xd3] | \[\d ) | [pP] [ \t]+ \w | [pP]\s*\Z )
    | (?:w|vp|[aehx]) [ \t]+ -?\d
    | [2-9] | \d\d | \d \s+ -?\d"""
)


def detect_format(chunks: Iterator[bytes]) -> tuple[str, Iterator[bytes]]:
    """The format, and all the chunks again. A neighbouring format is refused by its name."""
    seen: list[bytes] = []
    head, total = b"", 0
    try:
        for chunk in chunks:
            seen.append(chunk)
            head = (head + chunk).lstrip()[:_HEAD_BYTES]
            total += len(chunk)
            if total >= _HEAD_BYTES or _HEADER.search(head):
                break
    except InputError as error:  # The reader knows the line at which to report it.
        chunks = _failing(error)
    if _AIGER.match(head):
        name = "aiger"
    elif _SAVED.match(head):
        name = SAVED
    elif _HEADER.search(head):
        name = "dimacs"
    elif _NNF.match(head + b"\n"):
        name = NNF
    elif _KCONFIG.match(head):
        name = "kconfig"
    else:
        refuse_neighbour(b"".join(seen)[:_HEAD_BYTES])
        start = after_preamble(head)
        models = (x for x, form in _MODELS.items() if re.compile(form, re.X).match(head, start))
        name = next(models, "dimacs" if _LIKE_DIMACS.match(head) else "formula")
    return name, chain(seen, chunks)


def _failing(error: InputError) -> Iterator[bytes]:
    yield b""
    raise error
