"""The values of a risk model's expressions. A random deviate stands for its mean."""

import decimal
import math
import operator
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import reduce

from bpe_core.errors import InputError
from bpe_core.formats.open_psa import laws
from bpe_core.formats.open_psa.definitions import Definitions, only_child
from bpe_core.formats.xml_tree import Element, Recursion, each, unwound
from bpe_core.limits import MAX_EXPONENT
from bpe_core.numbers.rationals import quoted
from bpe_core.runtime.budget import Budget

DIGITS = 30
_TRAPS = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
# Differences may cancel most of these digits.
_WORKING = decimal.Context(100, Emin=-MAX_EXPONENT, Emax=MAX_EXPONENT, traps=_TRAPS)
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,9})?", re.ASCII)
_PI = Decimal("3.14159265358979323846264338327950288419716939937510")
_TESTS = ("test-initiating-event", "test-functional-event")


def _lognormal_mean(first: Decimal, second: Decimal, level: Decimal | None = None) -> Decimal:
    """Three arguments start with the mean, and two are those of the logarithm."""
    return (first + second**2 / 2).exp() if level is None else first


# The numbers of arguments that each takes (none for any), and its function.
_OPERATIONS: dict[str, tuple[tuple[int, ...], Callable[..., Decimal | int]]] = {
    "pi": ((0,), lambda: _PI),
    "neg": ((1,), operator.neg),
    "add": ((), lambda *terms: sum(terms)),
    "sub": ((), lambda *terms: reduce(operator.sub, terms)),
    "mul": ((), lambda *factors: math.prod(factors)),
    "div": ((), lambda *factors: reduce(operator.truediv, factors)),
    "abs": ((1,), abs),
    "exp": ((1,), Decimal.exp),
    "log": ((1,), Decimal.ln),
    "log10": ((1,), Decimal.log10),
    "mod": ((2,), operator.mod),
    "pow": ((2,), operator.pow),
    "sqrt": ((1,), Decimal.sqrt),
    "ceil": ((1,), lambda x: x.to_integral_value(decimal.ROUND_CEILING)),
    "floor": ((1,), lambda x: x.to_integral_value(decimal.ROUND_FLOOR)),
    "min": ((), lambda *terms: min(terms)),
    "max": ((), lambda *terms: max(terms)),
    "mean": ((), lambda *terms: Decimal(sum(terms)) / len(terms)),
    "not": ((1,), operator.not_),
    "and": ((), lambda *terms: all(terms)),
    "or": ((), lambda *terms: any(terms)),
    "eq": ((2,), operator.eq),
    "df": ((2,), operator.ne),
    "lt": ((2,), operator.lt),
    "gt": ((2,), operator.gt),
    "leq": ((2,), operator.le),
    "geq": ((2,), operator.ge),
    "exponential": ((2,), laws.exponential),
    "GLM": ((4,), laws.glm),
    "Weibull": ((4,), laws.weibull),
    "periodic-test": ((4, 5, 11), laws.periodic_test),
    "uniform-deviate": ((2,), lambda low, high: (low + high) / 2),
    "normal-deviate": ((2,), lambda mean, _: mean),
    "lognormal-deviate": ((2, 3), _lognormal_mean),
    "gamma-deviate": ((2,), operator.mul),
    "beta-deviate": ((2,), lambda alpha, beta: alpha / (alpha + beta)),
}


def rounded(number: Fraction) -> Fraction:
    with decimal.localcontext(_WORKING, prec=DIGITS):
        return Fraction(Decimal(number.numerator) / number.denominator)


class Expressions:
    """`test` tells whether a path of an event tree has passed an event."""

    def __init__(
        self,
        definitions: Definitions,
        mission_time: Decimal,
        budget: Budget,
        test: Callable[[Element], bool] | None = None,
    ) -> None:
        self._definitions, self._mission_time = definitions, mission_time
        self._budget, self._test = budget, test
        # `None` marks a parameter that is being computed.
        self._parameters: dict[str, Decimal | None] = {}

    def value(self, element: Element, scope: str) -> Fraction:
        """A number as it is written; anything computed to `DIGITS` digits."""
        if element.tag in ("float", "int"):
            return Fraction(_number(element))
        with decimal.localcontext(_WORKING) as context:
            value = unwound(self._value(element, scope), self._budget)
            context.prec = DIGITS
            return Fraction(+value)

    def probability(self, element: Element, scope: str, of: str) -> Fraction:
        if not 0 <= (value := self.value(element, scope)) <= 1:
            shown = _WORKING.divide(value.numerator, value.denominator)
            raise element.error(f"the probability of {of!r} is {shown:.6g}, outside 0 to 1")
        return value

    def _value(self, element: Element, scope: str) -> Recursion[Decimal]:
        tag, children = element.tag, element.children
        if tag in ("float", "int"):
            return _number(element)
        if tag in ("bool", "constant"):
            return Decimal(element.flag("value"))
        if tag == "parameter":
            return (yield from self._parameter(element, scope))
        if tag in ("system-mission-time", "mission-time"):
            _check_unit(element, "hours")
            return self._mission_time
        if tag in _TESTS and self._test:
            return Decimal(self._test(element))
        if tag in ("ite", "switch"):
            return (yield from self._chosen(element, scope))
        if tag == "histogram":
            cause = "the standard and SCRAM give it different means; write the mean as a number"
            raise element.unsupported(f"as {cause}")
        if tag not in _OPERATIONS:
            raise element.unsupported("in this expression")
        arities, function = _OPERATIONS[tag]
        element.check_arity(len(children), *arities)
        arguments = yield from each(self._value(child, scope) for child in children)
        try:
            if not (value := Decimal(function(*arguments))).is_finite():
                raise decimal.Overflow
        except decimal.DecimalException:
            listed = ", ".join(f"{x:.6g}" for x in arguments[:5])
            raise element.error(f"<{tag}> has no value for {listed}") from None
        except InputError as error:
            raise element.error(f"<{tag}>: {error.cause}") from None
        return value

    def _parameter(self, reference: Element, scope: str) -> Recursion[Decimal]:
        _, name, element, own_scope = self._definitions.resolve(reference, ["parameter"], scope)
        _check_unit(reference, element.attributes.get("unit"))
        if name not in self._parameters:
            self._parameters[name] = None
            self._parameters[name] = yield self._value(only_child(element), own_scope)
        if (value := self._parameters[name]) is None:
            raise reference.error(f"the parameter {name!r} is on a cycle")
        return value

    def _chosen(self, element: Element, scope: str) -> Recursion[Decimal]:
        """Only the branch that is taken is computed."""
        element.check_arity(len(element.children), *[3] * (element.tag == "ite"))
        *cases, chosen = element.children
        if element.tag == "switch":
            for case in cases:
                if case.tag != "case":
                    raise case.unsupported("before the end of a <switch>")
                case.check_arity(len(case.children), 2)
        for condition, then in [cases] if element.tag == "ite" else (x.children for x in cases):
            if (yield self._value(condition, scope)):
                chosen = then
                break
        value: Decimal = yield self._value(chosen, scope)
        return value


def _number(element: Element) -> Decimal:
    text = element.required("value")
    if not _NUMBER.fullmatch(text):
        raise element.error(f"{quoted(text)} is not a number")
    if len(text) > MAX_EXPONENT or abs((number := Decimal(text)).adjusted()) > MAX_EXPONENT:
        raise element.error(f"{quoted(text)} is past the limit of {MAX_EXPONENT:,} digits")
    return number


def _check_unit(reference: Element, unit: str | None) -> None:
    if unit and (wanted := reference.attributes.get("unit", unit)) != unit:
        raise reference.error(f"a value in {unit} is used in {wanted}; units are not converted")
