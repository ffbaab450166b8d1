"""Reads the Bayesian and Markov networks of the UAI competitions, and their evidence files."""

import re
from bisect import bisect_right
from itertools import accumulate

import numpy as np

from bpe_core.errors import InputError
from bpe_core.models.network import Network, Table
from bpe_core.numbers.rationals import quoted
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.portions import paced
from bpe_core.runtime.pulse import pulse_of
from bpe_core.wording import amount

_WHOLE = re.compile(r"\d{1,18}", re.ASCII)


class _Words:
    def __init__(self, text: str, budget: Budget) -> None:
        self.by_line = [line.partition("#")[0].split() for line in paced(text.split("\n"), budget)]
        self.all = [word for words in self.by_line for word in words]
        self._ends = list(accumulate(map(len, self.by_line)))
        self.taken = 0

    def line_of(self, place: int) -> int:
        return bisect_right(self._ends, min(place, len(self.all) - 1)) + 1

    @property
    def line(self) -> int:
        """Of the last word taken."""
        return self.line_of(self.taken - 1)

    def take(self, total: int, what: str) -> list[str]:
        self.taken += total
        if self.taken > len(self.all):
            raise InputError(f"the file ends before {what}", line=self.line)
        return self.all[self.taken - total : self.taken]

    def whole(self, what: str, end: int | None = None) -> int:
        (word,) = self.take(1, what)
        if not _WHOLE.fullmatch(word) or (end is not None and int(word) >= end):
            within = "" if end is None else f" from 0 to {end - 1}"
            raise InputError(f"expected {what}{within}, not {quoted(word)}", line=self.line)
        return int(word)


def read_uai(text: str, budget: Budget) -> Network:
    words, pulse = _Words(text, budget), pulse_of(budget)
    (kind,) = words.take(1, "the word BAYES or MARKOV")
    if kind.upper() not in ("BAYES", "MARKOV"):
        raise InputError(f"expected BAYES or MARKOV, not {quoted(kind)}", line=words.line)
    network = Network(is_bayesian=kind.upper() == "BAYES")
    for node in range(words.whole("the number of nodes")):
        pulse()
        size = words.whole("a number of states")
        network.add_node(f"x{node}", words.line, range(size))
    scopes = []
    for _ in range(words.whole("the number of tables")):
        pulse()
        arity = words.whole("a table's number of nodes")
        scopes.append([words.whole("a node", len(network.nodes)) for _ in range(arity)])
    for place, scope in enumerate(scopes):
        pulse()
        network.tables.append(_read_table(words, place, scope, network))
    if words.taken < len(words.all):
        cause = f"{quoted(words.all[words.taken])} follows the last table; is a table too long?"
        raise InputError(cause, line=words.line_of(words.taken))
    if network.is_bayesian:
        for _ in network.row_sums(budget):  # Published tables have evidence multiplied in.
            pass
    return network


def _read_table(words: _Words, place: int, scope: list[int], network: Network) -> Table:
    length, line = words.whole(f"the length of table {place}"), words.line
    if length != (needed := network.reserve_cells(scope, line)):
        raise InputError(f"table {place} has the length {length}, and needs {needed}", line=line)
    cells = words.take(length, f"table {place} has its {amount(length, 'number')}")
    try:
        codes = np.fromiter(map(network.numbers.__getitem__, cells), np.int32, length)
    except InputError as error:
        wrong = next(at for at, cell in enumerate(cells) if cell not in network.numbers)
        raise InputError(error.cause, line=words.line_of(words.taken - length + wrong)) from None
    return Table(line, scope, codes)


def read_evidence(text: str, network: Network, budget: Budget) -> list[int]:
    """The variables of the observed states. The older layout starts with 1, for one case."""
    words = _Words(text, budget)
    if not words.all:
        return []
    lines = [line for line in words.by_line if line]
    has_cases = len(lines[0]) == 1 and len(lines) > 2 and len(lines[1]) % 2 == 1
    if has_cases and lines[0][0] == str(len(lines) - 1):
        raise InputError(
            f"there are {lines[0][0]} cases of evidence; give one", line=words.line_of(0)
        )
    if len(words.all) % 2 == 0 and words.all[0] == "1":
        words.take(1, "the number of cases")
    total = words.whole("the number of observed nodes")
    if (left := len(words.all) - words.taken) != 2 * total:
        cause = f"{amount(total, 'observation')} take {2 * total} numbers, and there are {left}"
        raise InputError(cause, line=words.line)
    observed = []
    for _ in paced(range(total), budget):
        node = network.nodes[words.whole("a node", len(network.nodes))]
        observed.append(node.variables[words.whole(f"a state of {node.name}", len(node.variables))])
    return observed
