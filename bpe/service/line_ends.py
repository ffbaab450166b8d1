"""`curl -d @FILE` sends a file without its line ends, and says so in no header."""

import re

from bpe.service.answers import RefusalError

_ADVICE = "the body has no line end: if curl sent a file, use --data-binary, as -d strips them"
# These may still parse, as another formula.
_RUN_TOGETHER = re.compile(
    rb"""(?xi) \s*+
    (?: \#                                        # A Kconfig model, all in its first comment.
      | c .* p [ \t]+ [a-z]*cnf\+? [ \t]+ \d      # DIMACS comments, as names side by side.
      | p [ \t]+ [a-z]*cnf\+? [ \t]+ \d+ [ \t]+ [1-9]  # A header that swallows its clause.
    )"""
)
_COMMENT = re.compile(rb"[\t -~]*--")  # In text, not among packed bytes.
# The event loop waits for the match, so it is of the body's start alone.
_HEAD_BYTES = 2**16


def check_line_ends(body: bytes) -> None:
    if _RUN_TOGETHER.match(body, 0, _HEAD_BYTES) and _is_one_line(body):
        raise RefusalError("bad_input", _ADVICE)


def with_advice(cause: str, body: bytes) -> str:
    return f"{cause} ({_ADVICE})" if _is_one_line(body) else cause


def comment_warnings(body: bytes) -> tuple[str, ...]:
    """A formula may end in a comment, or the comment may have swallowed the lines after it."""
    if not (_COMMENT.match(body, 0, _HEAD_BYTES) and _is_one_line(body)):
        return ()
    return (f"all after '--' is a comment ({_ADVICE})",)


def _is_one_line(body: bytes) -> bool:
    return bool(body) and b"\n" not in body and b"\r" not in body
