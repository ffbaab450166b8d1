"""The lines of a DIMACS file that say what to count: task, show set, weights, multiplier."""

import re
from fractions import Fraction

import numpy as np

from bpe_core.clauses import Clauses
from bpe_core.errors import InputError
from bpe_core.formats.diagnostics import Diagnostics, quote
from bpe_core.formats.dimacs.aspmc_lines import AspmcLines
from bpe_core.formats.dimacs.name_lines import NameLines
from bpe_core.formats.dimacs.weight_lines import WeightLines, is_weight, spelling_of
from bpe_core.limits import MAX_SHIFT
from bpe_core.numbers.rationals import parse_number, product
from bpe_core.problem import Problem
from bpe_core.selection import Selection
from bpe_core.weights import GivenWeights
from bpe_core.writing.dimacs_text import Spelling

_TASKS = {
    b"mc": "mc",
    b"pmc": "pmc",
    b"wmc": "wmc",
    b"pwmc": "pwmc",
    b"wpmc": "pwmc",
    b"amc-complex": "amc-complex",
}
_INTEGER = re.compile(rb"[+-]?\d{1,18}")
_NUMBER_LIST = re.compile(rb"[cC]\s+\d{1,9}(\s*,\s*\d{1,9})*")
_MULTIPLIER = re.compile(
    rb"c\s+must\s+(mul?tiply|shift)\s+by\s+([\d.+-].*?)(?:\s+0)?", re.IGNORECASE
)
# Directives of other tools, and near misses of ours.
_LOOK_ALIKE = re.compile(
    rb"c\s*(p\s+(?!optshow|edge|[a-z]*cnf)[a-z_-]+|"
    rb"(p\s*)?(show|shown|ind|proj|project|projection|vp|r|w|weight|weights))"
    rb"[:=\s]+[+-]?\.?\d[-+\d\s.,/e]*|c\s+weights(\s+[+-]?\.?\d\S*){2}.*",
    re.IGNORECASE,
)
_LIKE_NUMBER = re.compile(rb"\(?[+-]?(\.?\d.*|inf|nan)")
_COMPLEX_NUMBER = re.compile(rb"\(?[-+\d./e]*[ij]\)?")
# Lines by which other tools are asked something else than a count, and what the user should know.
_OTHER_QUESTIONS = tuple(
    (re.compile(pattern, re.IGNORECASE), remedy)
    for pattern, remedy in (
        (rb"c\s*(p\s+)?(max|min)(\s+-?\d+)++", "it asks for Max#SAT, and this is a plain count"),
        (rb"cc\$.*", "Ace's weights are not read, so write them as 'c p weight' lines"),
        (rb"c\s+t\s+[\w-]+", "the tasks are mc, pmc, wmc and pwmc"),
        (rb"c\s+p\s+(?!optshow|edge|[a-z]*cnf)[a-z_-]+\s.*[a-z].*\s0", "it is no known directive"),
    )
)
_COMPLEX = "complex weights are read only from lines like 'c p weight 1 0.5+2i 0'"


def parse_integer(word: bytes) -> int:
    if not _INTEGER.fullmatch(word):
        raise InputError(f"{quote(word)} is not a whole number of up to 18 digits")
    return int(word)


def _refuse_complex(words: list[bytes]) -> None:
    if any(map(_COMPLEX_NUMBER.fullmatch, words)):
        raise InputError(_COMPLEX)


class Directives:
    """Reads every line but the header and the clauses, in any order, and builds the problem."""

    def __init__(self, diagnostics: Diagnostics, weights: WeightLines, dualiza: bool) -> None:
        self._diagnostics = diagnostics
        self._dualiza = dualiza
        self._task: tuple[str, int] | None = None
        self._show_lines: dict[bytes, list[tuple[int, list[int]]]] = {}
        self._weights = weights
        self._multipliers: list[Fraction] = []
        self._names = NameLines()
        self._aspmc = AspmcLines(diagnostics)
        self._warned_of: set[str] = set()

    @property
    def has_weights(self) -> bool:
        return self._weights.first_line is not None

    def read_comment(self, line: int, text: bytes, before_header: bool) -> None:
        words = text.lower().split()
        match words:
            case [b"c", b"p", b"weight", *rest]:
                if not self._aspmc.takes_weight(line, b" ".join(rest[1:])):
                    self.read_weight(line, b"weight", rest)
            case [b"c", b"p", keyword, *rest] if keyword in AspmcLines.KEYWORDS:
                self._aspmc.read(keyword, rest)
            case [b"c", b"weights", *rest] if rest and all(map(_LIKE_NUMBER.fullmatch, rest)):
                _refuse_complex(rest)
                self._weights.add_list(line, rest)
            case [b"c", b"p", b"complex", *_]:
                raise InputError(_COMPLEX)
            case [b"c", b"t", task] if b"complex" in task and task not in _TASKS:
                raise InputError("the task for complex weights is amc-complex")
            case [b"c", b"p", b"show", *rest]:
                self.read_show(line, b"show", rest)
            case [b"c", b"ind", first, *rest] if first.lstrip(b"+-")[:1].isdigit():
                self.read_show(line, b"ind", [first, *rest])
            case [b"c", b"t", task] if task in _TASKS:
                self.declare_task(line, _TASKS[task])
            case _:
                self._read_free_comment(line, text, before_header)

    def _read_free_comment(self, line: int, whole: bytes, before_header: bool) -> None:
        text = whole.rstrip()
        if match := _MULTIPLIER.fullmatch(text):
            self._read_multiplier(line, match[1].lower() == b"shift", match[2])
        elif before_header and _NUMBER_LIST.fullmatch(text):
            if self._dualiza and text != whole:  # Dualiza, too, takes this for a plain comment.
                self._warn_once(line, whole, "remove the last blank if it names the show set")
            elif self._dualiza:
                self.read_show(line, b"show", text[1:].replace(b",", b" ").split())
            else:
                remedy = "use --dialect dualiza if it names the show set"
                self._warn_once(line, text, remedy)
        elif question := next((x for form, x in _OTHER_QUESTIONS if form.fullmatch(text)), None):
            self._warn_once(line, text, question)
        elif _LOOK_ALIKE.fullmatch(text):
            self._warn_once(line, text, "write 'c p show' or 'c p weight' if it is meant to count")
        else:
            self._names.read(text)

    def _warn_once(self, line: int, text: bytes, remedy: str) -> None:
        if remedy not in self._warned_of:
            self._warned_of.add(remedy)
            self._diagnostics.warn(line, f"{quote(text)} is taken as a comment; {remedy}")

    def declare_task(self, line: int, task: str) -> None:
        if self._task and self._task[0] != task:
            raise InputError(f"the task is {task} here but {self._task[0]} on line {self._task[1]}")
        self._task = (task, line)

    def read_show(self, line: int, keyword: bytes, words: list[bytes]) -> None:
        variables = [parse_integer(word) for word in words]
        if variables[-1:] == [0]:
            variables.pop()
        if min(variables, default=1) < 1:
            raise InputError(f"{min(variables)} in a show line is not a variable")
        self._show_lines.setdefault(keyword, []).append((line, variables))

    def read_weight(self, line: int, keyword: bytes, words: list[bytes]) -> None:
        is_complex = keyword == b"weight" and spelling_of(words[1:]) is not None
        if not is_complex:
            _refuse_complex(words[1:])
        if not (is_complex or is_weight(words[1:])) or parse_integer(words[0]) == 0:
            hint = f"; {_COMPLEX}" if len(words) == 4 else ""
            raise InputError(f"a weight line takes a literal, a number and a closing 0{hint}")
        self._weights.add(line, keyword, int(words[0]), words[1:])

    def _read_multiplier(self, line: int, is_shift: bool, text: bytes) -> None:
        if self._multipliers:
            self._diagnostics.warn(line, "a second multiplier; multiplying by both")
        if is_shift or text.startswith(b"2**"):
            exponent = parse_integer(text.removeprefix(b"2**"))
            if abs(exponent) > MAX_SHIFT:
                raise InputError(f"the multiplier is past the limit of 2**{MAX_SHIFT:,}")
            self._multipliers.append(Fraction(1 << max(exponent, 0), 1 << max(-exponent, 0)))
        else:
            self._multipliers.append(parse_number(text.decode(errors="replace")))

    def build(
        self, clauses: Clauses, num_variables: int, header_kind: bytes, show: Selection | None
    ) -> Problem:
        """The problem, with `show` in place of the file's own show set if it is given."""
        self._aspmc.finish()
        own_show = self._show_set(num_variables)
        task, task_line = self._task or ("", None)
        if task.startswith("p") and own_show is None and show is None:
            cause = f"the task is {task}, but nothing is shown; add 'c p show ... 0' or use --show"
            raise self._diagnostics.error(task_line, cause)
        if task in ("mc", "wmc") and own_show is not None and show is None:
            self._diagnostics.warn(
                task_line, f"the task is {task}, but there is a show set; using it"
            )
        if task in ("mc", "pmc") and self.has_weights:
            self._diagnostics.warn(
                task_line, f"the task is {task}, but there are weights; using them"
            )
        weights = self._weights.complete(header_kind, num_variables, len(clauses.literals))
        spelling = Spelling.COMPETITION if task == "amc-complex" else self._weights.spelling
        problem = Problem(
            clauses,
            num_variables,
            show=own_show if show is None else show,
            weights=weights if self.has_weights or "w" in task or spelling else None,
            multiplier=product(self._multipliers),
            names=self._names.names(num_variables),
            vectors=self._names.vectors(num_variables),
        )
        problem._file_spelling = spelling
        self._warn_of_hidden_weights(weights, problem.show)
        problem.warnings = tuple(self._diagnostics.warnings)
        return problem

    def _show_set(self, num_variables: int) -> set[int] | None:
        sets: dict[bytes, set[int]] = {}
        for keyword, lines in self._show_lines.items():
            for line, variables in lines:
                if max(variables, default=0) > num_variables:
                    cause = f"shown variable {max(variables)} is above the header's {num_variables}"
                    raise self._diagnostics.error(line, cause)
                sets.setdefault(keyword, set()).update(variables)
        if len(sets) == 2 and sets[b"show"] != sets[b"ind"]:
            cause = "'c ind' and 'c p show' name different sets; using 'c p show'"
            self._diagnostics.warn(self._show_lines[b"ind"][0][0], cause)
        return sets.get(b"show", sets.get(b"ind"))

    def _warn_of_hidden_weights(self, weights: GivenWeights, show: tuple[int, ...] | None) -> None:
        if show is None or not self.has_weights:
            return
        hidden = weights.by_variable().without(np.array(show, dtype=np.int32)).variables.tolist()
        if hidden:
            others = f" and {len(hidden) - 1} more" if len(hidden) > 1 else ""
            cause = f"ignoring the weights of hidden variable {hidden[0]}{others}"
            self._diagnostics.warn(self._weights.line_of(hidden[0]), cause)
