"""Formulas whose rules are the operands of their outermost conjunction."""

from collections.abc import Iterator, Mapping, Sequence

from bpe_core.circuits.circuit import TRUE, Circuit, Operator
from bpe_core.circuits.constraints import clauses_of, rules_of
from bpe_core.outline import Rule, Rules
from bpe_core.problem import Model, Problem
from bpe_core.runtime.budget import Budget

_LONGEST = 200


class Lines(Model):
    """A constraint for each line, with its signal."""

    def __init__(self, circuit: Circuit, constraints: Sequence[tuple[Rule, int]]) -> None:
        self._circuit, self._constraints = circuit, constraints

    def rules(self, problem: Problem, budget: Budget) -> Rules:
        listed = ((rule, clauses_of(signal, self._circuit)) for rule, signal in self._constraints)
        return rules_of(listed, self._circuit, problem.num_variables, budget)


class Conjuncts(Model):
    """Their text is made from the circuit, so it may be spelt otherwise than in the file."""

    def __init__(self, circuit: Circuit, output: int) -> None:
        self._circuit, self._output = circuit, output

    def rules(self, problem: Problem, budget: Budget) -> Rules:
        signals, pending, seen = [], [self._output], set[int]()
        while pending:
            if (signal := pending.pop()) in seen:
                continue
            seen.add(signal)
            gate = self._circuit.gates[signal - TRUE - 1] if signal > TRUE else None
            if gate and gate.operator == Operator.AND:
                pending += gate.operands
            else:
                signals.append(signal)
        signals.sort(key=abs)
        listed = ((Rule(0, ""), clauses_of(signal, self._circuit)) for signal in signals)
        rules = rules_of(listed, self._circuit, problem.num_variables, budget)
        names = {variable: name for name, variable in problem.names.items()}
        return rules._replace(describe=lambda at: Rule(at + 1, self._text(signals[at], names)))

    def _text(self, signal: int, names: Mapping[int, str]) -> str:
        """Cut when long, as a shared gate is written out each time."""
        text, stack = "", [self._pieces(signal, names, brackets=False)]
        while stack and len(text) <= _LONGEST:
            if (piece := next(stack[-1], None)) is None:
                stack.pop()
            elif isinstance(piece, str):
                text += piece
            else:
                stack.append(self._pieces(piece, names, brackets=True))
        return f"{text} ..." if stack else text

    def _pieces(self, signal: int, names: Mapping[int, str], brackets: bool) -> Iterator[str | int]:
        if abs(signal) == TRUE:
            yield "true" if signal > 0 else "false"
        elif abs(signal) < TRUE:
            yield "!" * (signal < 0) + names.get(abs(signal), str(abs(signal)))
        else:
            operator, operands = self._circuit.gates[abs(signal) - TRUE - 1]
            sign = 1 if signal > 0 else -1
            if operator == Operator.AND:
                joints = [" & " if sign > 0 else " | "] * len(operands)
                operands = tuple(sign * operand for operand in sorted(operands, key=abs))
            elif operator == Operator.XOR:
                joints = [" ^ " if sign > 0 else " = "] * len(operands)
            else:
                joints = ["", " ? ", " : "]
                operands = (operands[0], sign * operands[1], sign * operands[2])
            yield "(" * brackets
            for joint, operand in zip(["", *joints[1:]], operands, strict=True):
                yield from (joint, operand)
            yield ")" * brackets
