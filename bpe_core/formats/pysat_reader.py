"""python-sat's objects as problems. They are only looked at: clausifying one would change it."""

from collections.abc import Hashable, Iterable, Sequence
from operator import index
from typing import Any

from pysat import formula as pysat

from bpe_core.circuits.circuit import FALSE, TRUE, Circuit
from bpe_core.circuits.encoding import encode
from bpe_core.clauses import Clauses
from bpe_core.errors import InputError
from bpe_core.formats.diagnostics import Diagnostics
from bpe_core.formats.dimacs.bound_lines import Bound, bound_signals, with_bounds
from bpe_core.formats.dimacs.reader import read_dimacs
from bpe_core.limits import MAX_VARIABLES
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.pulse import pulse_of


def read_cnf(cnf: Any, budget: Budget, num_variables: int | None = None) -> Problem:
    """A `CNF` or a `CNFPlus`. It keeps a file's show and weight lines as comments, which count."""
    clauses = Clauses.of(cnf.clauses)
    total = _variable_total(cnf, clauses, num_variables)
    lines = [*getattr(cnf, "comments", []), f"p cnf {total} 0"]
    source = "the comments of the CNF, whose nv stands for the header"
    text = "\n".join(lines).encode(errors="replace")
    problem = read_dimacs([text], Diagnostics(source, strict=False), budget)
    return with_bounds(problem.with_clauses(clauses), list(_constraints(cnf)), budget)


def read_formula(formula: Any, budget: Budget) -> Problem:
    """Over its own atoms. `Atom(7)` is variable 7; the others follow, as they first occur."""
    nodes = _operands_first(formula, budget)
    numbered = {node.object for node in nodes if _is_numbered(node)}
    for node in nodes:
        if isinstance(node, pysat.CNF):
            numbered.update(range(1, _variable_total(node, Clauses.of(node.clauses)) + 1))
    total = last_numbered = max(numbered, default=0)
    if total > MAX_VARIABLES:
        raise InputError(f"an atom is past the limit of {MAX_VARIABLES:,} variables")
    circuit, pulse = Circuit(), pulse_of(budget)
    variables: dict[Hashable, int] = {}
    names: dict[str, int] = {}
    signals: dict[int, int] = {}
    for node in nodes:
        pulse()
        if not isinstance(node, pysat.Atom):
            operands = [signals[id(operand)] for operand in _operands(node)]
            signal = _gate(node, operands, circuit, budget)
        elif isinstance(node.object, bool):
            signal = TRUE if node.object else FALSE
        elif _is_numbered(node):
            signal = node.object
        else:
            value = node.object
            key = (type(value), value) if isinstance(value, Hashable) else id(value)
            signal = variables.setdefault(key, total + 1)
            total = max(total, signal)
            names[str(value)] = signal if names.get(str(value), signal) == signal else 0
        signals[id(node)] = signal
    # Numbers that no atom has are hidden, so that they do not double the count.
    show = [*numbered, *variables.values()] if len(numbered) < last_numbered else None
    return encode(circuit, signals[id(formula)], total, names, budget, show)


def _is_numbered(node: Any) -> bool:
    return isinstance(node, pysat.Atom) and type(node.object) is int


def _variable_total(cnf: Any, clauses: Clauses, declared: int | None = None) -> int:
    bounded = Clauses.of(literals for literals, _, _ in _constraints(cnf))
    used = Problem(clauses + bounded, declared).num_variables
    return used if declared is not None or _has_lost_nv(cnf) else max(index(cnf.nv), used)


def _has_lost_nv(cnf: Any) -> bool:
    """Encoding a CNF as an operand puts the variable that stands for it into its `nv`."""
    if name := getattr(cnf, "name", None):
        return bool(cnf.nv == abs(name))
    # A copy has no name. That variable starts the last clause of its encoding, or ends it if the
    # CNF is a single clause.
    encoded = getattr(cnf, "encoded", None)
    return bool(encoded and cnf.nv in (encoded[-1][0], -encoded[-1][-1]))


def _operands(node: Any) -> Sequence[Any]:
    if isinstance(node, pysat.Atom | pysat.CNF):
        return ()
    if isinstance(node, pysat.Neg):
        return (node.subformula,)
    if isinstance(node, pysat.Implies):
        return node.left, node.right
    if isinstance(node, pysat.ITE):
        return node.cond, node.cons1, node.cons2
    if isinstance(node, pysat.And | pysat.Or | pysat.XOr | pysat.Equals):
        return list(node.subformulas)
    raise InputError(f"expected a python-sat formula, not {type(node).__name__}")


def _operands_first(root: Any, budget: Budget) -> list[Any]:
    pulse = pulse_of(budget)
    order: dict[int, Any] = {}
    stack = [(root, False)]
    while stack:
        pulse()
        node, expanded = stack.pop()
        if expanded:
            order[id(node)] = node
        elif id(node) not in order:
            stack.append((node, True))
            stack.extend((operand, False) for operand in reversed(_operands(node)))
    return list(order.values())


def _gate(node: Any, operands: list[int], circuit: Circuit, budget: Budget) -> int:
    if isinstance(node, pysat.CNF):
        clauses = map(circuit.disjunction, Clauses.of(node.clauses))
        return circuit.conjunction([*clauses, *bound_signals(_constraints(node), circuit, budget)])
    if isinstance(node, pysat.Neg):
        return -operands[0]
    if isinstance(node, pysat.Implies):
        return circuit.disjunction((-operands[0], operands[1]))
    if isinstance(node, pysat.ITE):
        return circuit.choice(*operands)
    if isinstance(node, pysat.Equals):  # All of them, however many.
        return circuit.conjunction(-circuit.parity((operands[0], x)) for x in operands[1:])
    if isinstance(node, pysat.XOr):
        return circuit.parity(operands)
    return (circuit.conjunction if isinstance(node, pysat.And) else circuit.disjunction)(operands)


def _constraints(cnf: Any) -> Iterable[Bound]:
    for constraint in getattr(cnf, "atmosts", ()):
        try:
            literals, bound, *rest = constraint
            weights = [index(weight) for weight in rest[0]] if rest else [1] * len(literals)
            if len(weights) != len(literals) or len(rest) > 1:
                raise ValueError
            yield Bound(Clauses.of([literals])[0], index(bound), weights)
        except (TypeError, ValueError):
            cause = (
                "a cardinality constraint must be [literals, bound] or [literals, bound, weights]"
            )
            raise InputError(f"{cause}, in whole numbers") from None
