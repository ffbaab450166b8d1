"""Reads the Bayesian Interchange Format (BIF), as bnlearn, pgmpy and pyAgrum write it."""

import re
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

import numpy as np

from bpe_core.errors import InputError
from bpe_core.formats.diagnostics import Diagnostics
from bpe_core.models.network import Network, Table
from bpe_core.numbers.rationals import quoted
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.pulse import pulse_of
from bpe_core.selection import suggestion
from bpe_core.wording import amount

# Tables that were rounded to four decimals stay within this of 1.
_FAR_FROM_ONE = 1e-3
_REMARK = re.compile(
    r"""(?x) ("[^"\n]*") | //[^\n]* | /\* (?s:.*?) (?:\*/|\Z)
    | \b property \s++ (?![,{}|)]) (?: "[^"\n]*" | [^;\n] )*+ ;"""
)
_BLOCK = re.compile(
    r"""(?x) \s*+ (?: network \b [^{}]*+ \{ [^{}]*+ \}
    | variable \s++ (?P<node>[^{}]++) \{ \s*+ type \s++ discrete
      \s*+ \[ \s*+ (?P<size>\d{1,18}) \s*+ \] \s*+ \{ (?P<states>[^{}]*+) \} [\s;]*+ \}
    | probability \s*+ (?P<family>\([^{}]*+) \{ (?P<rows>[^{}]*+) \} ) ;?"""
)
_NAME = re.compile(r'"([^"]*)"|([^\s,|"]+)')


def read_bif(text: str, diagnostics: Diagnostics, budget: Budget) -> Network:
    if "/" in text or "property" in text:
        text = _REMARK.sub(lambda found: found[1] or " " + "\n" * found[0].count("\n"), text)
    reader, tables = _Reader(budget), []
    for block, line in _blocks(text):
        budget.check()
        if block["node"]:
            reader.add_node(block, line)
        elif block["family"]:
            tables.append((block, line))
    for block, line in tables:
        reader.add_table(block, line)
    reader.check_graph()
    reader.warn_of_sums(diagnostics)
    return reader.network


def _blocks(text: str) -> Iterator[tuple[re.Match[str], int]]:
    end, line = 0, 1
    while block := _BLOCK.match(text, end):
        yield block, line + _blank_lines(block[0])
        end, line = block.end(), line + block[0].count("\n")
    if rest := text[end:].strip():
        form = (
            "'variable NAME { type discrete [ N ] { STATES }; }' or 'probability ( ... ) { ... }'"
        )
        cause = f"expected {form}, not {quoted(' '.join(rest[:200].split()))}"
        raise InputError(cause, line=line + _blank_lines(text[end:]))


def _blank_lines(text: str) -> int:
    return text.count("\n", 0, len(text) - len(text.lstrip()))


def _names(text: str, total: int | None = None) -> list[str]:
    """Where commas part the names, these may hold blanks."""
    if '"' not in text and ("," in text or total == 1):
        return [name.strip() for name in text.split(",")]
    return [in_quotes or bare for in_quotes, bare in _NAME.findall(text)]


class _Reader:
    def __init__(self, budget: Budget) -> None:
        self.network = Network(is_bayesian=True)
        self._budget, self._pulse = budget, pulse_of(budget)
        self._places: dict[str, int] = {}
        self._states: list[dict[str, int]] = []
        self._parents: dict[int, list[int]] = {}
        # For each table, the line of each row.
        self._row_lines: list[list[int]] = []

    def add_node(self, block: re.Match[str], line: int) -> None:
        name, size = block["node"].strip().strip('"'), int(block["size"])
        if self._places.setdefault(name, len(self._states)) != len(self._states):
            raise InputError(f"the node {name!r} is declared twice", line=line)
        if len(states := _names(block["states"], size)) != size:
            raise InputError(f"{name!r} declares {size} states, and lists {len(states)}", line=line)
        self.network.add_node(name, line, states)
        self._states.append({state: place for place, state in enumerate(states)})

    def add_table(self, block: re.Match[str], line: int) -> None:
        child, *parents = self._family(block["family"].strip()[1:].removesuffix(")"), line)
        if self._parents.setdefault(child, parents) is not parents:
            raise InputError(f"{self._name(child)} has a second table", line=line)
        length = self.network.reserve_cells([*parents, child], line)
        width = len(self._states[child])
        rows: list[list[int] | None] = [None] * (length // width)
        row_lines, default = [line] * len(rows), None
        at = line + block.string.count("\n", block.start("family"), block.start("rows"))
        for entry in block["rows"].split(";"):
            self._pulse()
            own_line, at = at + _blank_lines(entry), at + entry.count("\n")
            try:
                for place, row in self._rows(entry.strip(), parents, width, len(rows)):
                    if place is None:
                        default = row
                    elif rows[place] is not None:
                        raise InputError(f"a row of {self._name(child)} is given twice")
                    else:
                        rows[place], row_lines[place] = row, own_line
            except InputError as error:
                raise InputError(error.cause, line=own_line) from None
        if default is None and None in rows:
            cause = f"has {len(rows) - rows.count(None)} of its {amount(len(rows), 'row')}"
            raise InputError(f"the table of {self._name(child)} {cause}", line=line)
        codes = np.array([row or default for row in rows], dtype=np.int32).ravel()
        self.network.tables.append(Table(line, [*parents, child], codes))
        self._row_lines.append(row_lines)

    def _family(self, text: str, line: int) -> list[int]:
        child, _, parents = (part.strip() for part in text.partition("|"))
        names = [child] if child in self._places else _names(child)
        names += [parents] if parents in self._places else _names(parents)
        for name in names or [""]:
            if name not in self._places:
                hint = suggestion(name, self._places)
                raise InputError(f"there is no node {name!r}{hint}", line=line)
        return [self._places[name] for name in names]

    def _rows(
        self, entry: str, parents: list[int], width: int, height: int
    ) -> list[tuple[int | None, list[int]]]:
        """Each row of an entry with its place, which is `None` for the default."""
        if entry.startswith("("):
            states, _, numbers = entry[1:].rpartition(")")
            return [(self._place(states, parents), self._codes(numbers, width, "row"))]
        if entry.startswith("default"):
            return [(None, self._codes(entry.removeprefix("default"), width, "row"))]
        if entry.startswith("table"):  # Here the child's state changes slowest.
            codes = self._codes(entry.removeprefix("table"), width * height, "table")
            return [(place, codes[place::height]) for place in range(height)]
        if entry:
            raise InputError(f"expected '(STATES)', 'table' or 'default', not {quoted(entry)}")
        return []

    def _place(self, text: str, parents: list[int]) -> int:
        if len(states := _names(text, len(parents))) != len(parents):
            raise InputError(
                f"the row names {len(states)} states for {amount(len(parents), 'parent')}"
            )
        place = 0
        for parent, state in zip(parents, states, strict=True):
            known = self._states[parent]
            if state not in known:
                hint = suggestion(state, known)
                raise InputError(f"{self._name(parent)} has no state {state!r}{hint}")
            place = place * len(known) + known[state]
        return place

    def _codes(self, text: str, total: int, noun: str) -> list[int]:
        if len(words := text.replace(",", " ").split()) != total:
            raise InputError(f"the {noun} has {amount(len(words), 'number')}, and needs {total}")
        return list(map(self.network.numbers.__getitem__, words))

    def check_graph(self) -> None:
        if not self.network.nodes:
            raise InputError("the network has no node", line=1)
        for place, node in enumerate(self.network.nodes):
            if place not in self._parents:
                raise InputError(f"{node.name!r} has no table of probabilities", line=node.line)
        try:
            TopologicalSorter(self._parents).prepare()
        except CycleError as error:
            node = error.args[1][0]
            line = next(table.line for table in self.network.tables if table.scope[-1] == node)
            raise InputError(f"{self._name(node)} is on a cycle of nodes", line=line) from None

    def warn_of_sums(self, diagnostics: Diagnostics) -> None:
        all_sums = self.network.row_sums(self._budget)
        for (table, sums), lines in zip(all_sums, self._row_lines, strict=True):
            if len(far := np.flatnonzero(np.abs(sums - 1) > _FAR_FROM_ONE)):
                others = f" (and {len(far) - 1} more miss 1)" if len(far) > 1 else ""
                cause = f"a row of {self._name(table.scope[-1])} sums to {sums[far[0]]:.6g}{others}"
                diagnostics.warn(lines[far[0]], f"{cause}; it is taken as it is")

    def _name(self, node: int) -> str:
        return repr(self.network.nodes[node].name)
