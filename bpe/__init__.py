"""A CNF preprocessor for model counting, with its own exact counter.

>>> import bpe
>>> bpe.count([[1, 2], [-1, 3]]).value
4
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from bpe import installation
from bpe.version import VERSION

if TYPE_CHECKING:
    from bpe.api.backbone import Backbone, backbone
    from bpe.api.best import best
    from bpe.api.circuits.compiled import Compiled
    from bpe.api.compile import compile
    from bpe.api.count import count
    from bpe.api.cover import Cover, cover
    from bpe.api.enumerate import enumerate
    from bpe.api.explain import Explanation, explain
    from bpe.api.formula import Formula
    from bpe.api.importance import Importance, importance
    from bpe.api.lift import lift
    from bpe.api.load import load
    from bpe.api.marginals import marginals
    from bpe.api.preprocess import preprocess
    from bpe.api.read import read, read_outputs
    from bpe.api.results.best import Best
    from bpe.api.results.count import Count
    from bpe.api.results.marginals import Marginals
    from bpe.api.results.rows import Rows
    from bpe.api.results.samples import Samples
    from bpe.api.sample import sample
    from bpe.api.support import support
    from bpe.api.verify import Verdict, verify
    from bpe.batches.run import batch
    from bpe_core.bounds import Bounds
    from bpe_core.errors import (
        BpeError,
        CounterError,
        InputError,
        LimitError,
        MemoryLimitError,
        OutputError,
        TimeLimitError,
    )
    from bpe_core.formats.detection import Format
    from bpe_core.numbers.complex_numbers import Complex
    from bpe_core.outline import Rule
    from bpe_core.problem import Problem
    from bpe_core.runtime.budget import Budget, Progress
    from counter.catalog import EngineName
    from preproc.options import Preset
    from preproc.output.reduced import Reduced

__version__ = VERSION
__all__ = [
    "Backbone",
    "Best",
    "Bounds",
    "BpeError",
    "Budget",
    "Compiled",
    "Complex",
    "Count",
    "CounterError",
    "Cover",
    "EngineName",
    "Explanation",
    "Format",
    "Formula",
    "Importance",
    "InputError",
    "LimitError",
    "Marginals",
    "MemoryLimitError",
    "OutputError",
    "Preset",
    "Problem",
    "Progress",
    "Reduced",
    "Rows",
    "Rule",
    "Samples",
    "TimeLimitError",
    "Verdict",
    "backbone",
    "batch",
    "best",
    "compile",
    "count",
    "cover",
    "enumerate",
    "explain",
    "importance",
    "lift",
    "load",
    "marginals",
    "preprocess",
    "read",
    "read_outputs",
    "sample",
    "support",
    "verify",
]

# Names load on first use, so that a command imports only what it needs.
_HOMES = {
    **{name: "bpe_core.errors" for name in __all__ if name.endswith("Error")},
    "Backbone": "bpe.api.backbone",
    "Best": "bpe.api.results.best",
    "Bounds": "bpe_core.bounds",
    "Budget": "bpe_core.runtime.budget",
    "Compiled": "bpe.api.circuits.compiled",
    "Complex": "bpe_core.numbers.complex_numbers",
    "Count": "bpe.api.results.count",
    "Cover": "bpe.api.cover",
    "EngineName": "counter.catalog",
    "Explanation": "bpe.api.explain",
    "Format": "bpe_core.formats.detection",
    "Formula": "bpe.api.formula",
    "Importance": "bpe.api.importance",
    "Marginals": "bpe.api.results.marginals",
    "Preset": "preproc.options",
    "Problem": "bpe_core.problem",
    "Progress": "bpe_core.runtime.budget",
    "Reduced": "preproc.output.reduced",
    "Rows": "bpe.api.results.rows",
    "Rule": "bpe_core.outline",
    "Samples": "bpe.api.results.samples",
    "Verdict": "bpe.api.verify",
    "backbone": "bpe.api.backbone",
    "batch": "bpe.batches.run",
    "best": "bpe.api.best",
    "compile": "bpe.api.compile",
    "count": "bpe.api.count",
    "cover": "bpe.api.cover",
    "enumerate": "bpe.api.enumerate",
    "explain": "bpe.api.explain",
    "importance": "bpe.api.importance",
    "lift": "bpe.api.lift",
    "load": "bpe.api.load",
    "marginals": "bpe.api.marginals",
    "preprocess": "bpe.api.preprocess",
    "read": "bpe.api.read",
    "read_outputs": "bpe.api.read",
    "sample": "bpe.api.sample",
    "support": "bpe.api.support",
    "verify": "bpe.api.verify",
}
# The packages beside `bpe_core` that a name's home imports, if not both of them.
_NEEDS = {
    **{name: () for name, home in _HOMES.items() if home.startswith("bpe_core")},
    **dict.fromkeys(("Count", "Formula", "read", "read_outputs"), ()),
    **dict.fromkeys(("Reduced", "Verdict", "lift", "support", "verify"), ("preproc",)),
}
_WITHOUT_NUMPY = ("bpe_core.bounds", "bpe_core.runtime.budget", "bpe_core.errors")

if not TYPE_CHECKING:
    installation.prefer_built_copy(__path__)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'bpe' has no attribute {name!r}")
        if _HOMES[name] not in sys.modules and (
            advice := installation.namesake_among(_NEEDS.get(name, ("counter", "preproc")))
        ):
            raise ImportError(advice)
        from bpe_core.errors import shortage_as_limit

        with shortage_as_limit():
            if _HOMES[name] not in _WITHOUT_NUMPY:
                from bpe_core.runtime.machine import check_room_for_numpy

                check_room_for_numpy()
            return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return __all__
