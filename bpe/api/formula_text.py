"""A formula as the Python expression that builds it."""

from collections.abc import Iterator
from typing import Any, Protocol, TypeAlias

_LONGEST = 200
_CHAINS = ("&", "|", "^")
_INFIX = (*_CHAINS, "==", "!=")
_METHODS = ("implies", "iff", "ite")


class _Node(Protocol):
    _label: str
    _operands: tuple[Any, ...] | None


_Piece: TypeAlias = _Node | bool | str


def expression(formula: _Node) -> str:
    """Cut when long. It follows one path at most, however often parts are shared."""
    text, stack = "", [_pieces(formula)]
    while stack and len(text) <= _LONGEST:
        piece = next(stack[-1], None)
        if piece is None:
            stack.pop()
        elif isinstance(piece, str | bool):
            text += str(piece)
        else:
            stack.append(_pieces(piece))
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST].rstrip()} ..."


def _pieces(node: _Node) -> Iterator[_Piece]:
    sign, operands = node._label, node._operands
    if operands is None:
        yield sign if sign.isidentifier() and sign not in ("True", "False") else repr(sign)
    elif sign == "~":
        yield sign
        yield from _bracketed(operands[0], _INFIX)
    elif sign in _INFIX:
        looser = tuple(other for other in _INFIX if other != sign or sign not in _CHAINS)
        if not operands:
            yield sign == "&"
        for place, operand in enumerate(operands):
            yield f" {sign} " if place else ""
            yield from _bracketed(operand, looser)
    elif sign in _METHODS:
        yield from _bracketed(operands[0], (*_INFIX, "~"))
        yield from _listed(f".{sign}(", operands[1:], ")")
    else:
        name, bound = sign.split()
        yield from _listed(f"{name}({bound}, [", operands, "])")


def _bracketed(operand: _Node | bool, signs: tuple[str, ...]) -> tuple[_Piece, ...]:
    is_loose = not isinstance(operand, bool) and operand._operands and operand._label in signs
    return ("(", operand, ")") if is_loose else (operand,)


def _listed(opening: str, operands: tuple[Any, ...], closing: str) -> Iterator[_Piece]:
    yield opening
    for place, operand in enumerate(operands):
        yield from (", ", operand) if place else (operand,)
    yield closing
