"""The options for reading, and the reader that each format takes."""

import io
import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING, Any

from bpe_core.errors import InputError, located
from bpe_core.formats.detection import FORMATS, XML, detect_format
from bpe_core.formats.diagnostics import Diagnostics
from bpe_core.formats.dimacs.reader import read_dimacs
from bpe_core.formats.source import Source, source_name, text_chunks, whole_text
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from bpe_core.selection import Selection

if TYPE_CHECKING:
    from bpe_core.formats.open_psa.reader import RiskModel
    from bpe_core.formats.xml_tree import Element

_HOURS_OF_A_YEAR = 8760
_WITH_OUTPUTS = ("aiger", "open-psa")
_NO_OUTPUTS = "only an AIGER circuit or a risk model has outputs to pick from"
# The options that only some formats take: those formats, and what the others are told.
_OWN_OPTIONS = {
    "output": (_WITH_OUTPUTS, f"{_NO_OUTPUTS}; to name a file, use -o"),
    "with_files": (("open-psa",), "only an Open-PSA model takes further files"),
    "mission_time": (("open-psa",), "only the XML of an Open-PSA model takes a mission time"),
    "evidence": (("uai",), "only a UAI network takes an evidence file; use --assume"),
}


@dataclass(frozen=True)
class Reading:
    """The keywords of `bpe.read`."""

    show: Selection | None = None
    format: str | None = None
    output: int | str | None = None
    strict: bool = False
    dialect: str | None = None
    with_files: Source | Iterable[Source] | None = None
    mission_time: float | None = None
    evidence: Source | None = None

    def __post_init__(self) -> None:
        if self.dialect not in (None, "dualiza"):
            raise InputError(f"dialect must be 'dualiza' or None, not {self.dialect!r}")
        if self.format not in (None, *FORMATS):
            raise InputError(f"format must be one of {', '.join(FORMATS)}, not {self.format!r}")
        checked_hours(self.mission_time)
        object.__setattr__(self, "with_files", as_sources(self.with_files) or None)


def checked_hours(hours: Any) -> float | None:
    is_number = isinstance(hours, Real | Decimal)
    if hours is not None and not (is_number and 0 <= float(hours) < math.inf):
        raise InputError(f"the mission time must be a number of hours from 0, not {hours!r}")
    return None if hours is None else float(hours)


def as_sources(given: Source | Iterable[Source] | None) -> list[Any]:
    is_one = isinstance(given, str | os.PathLike | io.IOBase) or not isinstance(given, Iterable)
    return [] if given is None else [given] if is_one else list(given)  # type: ignore[arg-type]


class OpenInput:
    """A file whose format has been told."""

    def __init__(self, source: Source, reading: Reading, budget: Budget) -> None:
        self.name, self._reading, self._budget = source_name(source), reading, budget
        self._diagnostics = Diagnostics(self.name, reading.strict)
        budget.progress.stage("reading")
        self.format, self.chunks = reading.format or "", text_chunks(source, budget)
        with located(self.name):
            if not self.format:
                self.format, self.chunks = detect_format(self.chunks)
            if self.format in (XML, "featureide", "open-psa"):
                self._root = self._xml(self.chunks, self.name)
                self.format = self._format_of_xml()

    def _xml(self, chunks: Iterable[bytes], name: str) -> "Element":
        from bpe_core.formats.xml_tree import parse_xml

        with located(name):
            return parse_xml(whole_text(chunks), name, self._budget)

    def _format_of_xml(self) -> str:
        roots = dict.fromkeys(("featureModel", "extendedFeatureModel"), "featureide")
        roots |= dict.fromkeys(("opsa-mef", "open-psa"), "open-psa")
        wanted = [tag for tag, format in roots.items() if self.format in (XML, format)]
        if self._root.tag not in wanted:
            listed = " or ".join(f"<{tag}>" for tag in wanted)
            raise self._root.error(
                f"expected XML that starts with {listed}, not <{self._root.tag}>"
            )
        return roots[self._root.tag]

    def check_options(self) -> None:
        for option, (formats, refusal) in _OWN_OPTIONS.items():
            if getattr(self._reading, option) is not None and self.format not in formats:
                raise InputError(refusal, self.name)

    def problem(self) -> Problem:
        reading, chunks, budget = self._reading, self.chunks, self._budget
        show, diagnostics, dualiza = reading.show, self._diagnostics, reading.dialect == "dualiza"
        if self.format == "aiger":
            from bpe_core.formats.aiger_reader import read_aiger

            problem = read_aiger(chunks, diagnostics, show, reading.output, budget)
        elif self.format == "formula":
            from bpe_core.formats.formula_reader import read_formula

            problem = read_formula(chunks, diagnostics, show, budget, dualiza)
        elif self.format == "kconfig":
            from bpe_core.formats.kconfig_reader import read_kconfig

            problem = read_kconfig(chunks, diagnostics, show, budget)
        elif self.format == "dimacs":
            problem = read_dimacs(chunks, diagnostics, budget, show, dualiza)
        else:
            with located(self.name):
                problem = self._warned(self._model())
        self.check_options()
        return problem

    def problems(self) -> Iterator[tuple[str, Problem]]:
        """Each output with its name. The file is read at once, and each is encoded in its turn."""
        show = self._reading.show
        if self.format not in _WITH_OUTPUTS:
            raise InputError(_NO_OUTPUTS, self.name)
        self.check_options()
        if self.format == "aiger":
            from bpe_core.formats.aiger_reader import read_aiger_outputs

            return read_aiger_outputs(self.chunks, self._diagnostics, show, self._budget)
        model = self._risk_model()
        return ((name, self._warned(model.problem(name, show))) for name in model.outputs)

    def _warned(self, problem: Problem) -> Problem:
        for doubt in problem.warnings:
            self._diagnostics.warn(None, doubt)
        problem.warnings, self._diagnostics.warnings = tuple(self._diagnostics.warnings), []
        return problem

    def _model(self) -> Problem:
        reading, budget, diagnostics = self._reading, self._budget, self._diagnostics
        if self.format == "open-psa":
            return self._risk_model().problem(reading.output, reading.show)
        if self.format == "featureide":
            from bpe_core.formats.featureide_reader import read_featureide

            return read_featureide(self._root, budget).problem(reading.show, budget)
        text = whole_text(self.chunks)
        if self.format == "uvl":
            from bpe_core.formats.uvl_reader import read_uvl

            return read_uvl(text, budget).problem(reading.show, budget)
        if self.format == "bif":
            from bpe_core.formats.bif_reader import read_bif

            return read_bif(text, diagnostics, budget).problem([], reading.show, budget)
        from bpe_core.formats.uai_reader import read_evidence, read_uai

        network, observed = read_uai(text, budget), []
        if reading.evidence is not None:
            with located(source_name(reading.evidence)):
                text = whole_text(text_chunks(reading.evidence, budget))
                observed = read_evidence(text, network, budget)
        return network.problem(observed, reading.show, budget)

    def _risk_model(self) -> "RiskModel":
        from bpe_core.formats.open_psa.reader import RiskModel

        further = as_sources(self._reading.with_files)
        roots = [self._xml(text_chunks(x, self._budget), source_name(x)) for x in further]
        hours = self._reading.mission_time
        mission_time = Decimal(_HOURS_OF_A_YEAR if hours is None else str(float(hours)))
        return RiskModel([self._root, *roots], mission_time, self._budget)
