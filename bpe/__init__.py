"""A CNF preprocessor for model counting, with its own exact counter.

>>> import bpe
>>> bpe.count([[1, 2], [-1, 3]]).value
4
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bpe.batches.run import batch
    from bpe.compiled import Compiled
    from bpe.compiling import compile
    from bpe.counting import Count, count
    from bpe.enumeration import enumerate
    from bpe.formula import Formula
    from bpe.lifting import lift
    from bpe.preprocessing import preprocess, support
    from bpe.reading import read
    from bpe.verifying import Verdict, verify
    from bpe_core.budget import Budget, Progress
    from bpe_core.errors import (
        BpeError,
        CounterError,
        InputError,
        LimitError,
        MemoryLimitError,
        OutputError,
        TimeLimitError,
    )
    from bpe_core.problem import Problem
    from preproc.reduced import Reduced

__version__ = "0.1.0"
__all__ = [
    "BpeError",
    "Budget",
    "Compiled",
    "Count",
    "CounterError",
    "Formula",
    "InputError",
    "LimitError",
    "MemoryLimitError",
    "OutputError",
    "Problem",
    "Progress",
    "Reduced",
    "TimeLimitError",
    "Verdict",
    "batch",
    "compile",
    "count",
    "enumerate",
    "lift",
    "preprocess",
    "read",
    "support",
    "verify",
]

# Names load on first use, so that a command imports only what it needs.
_HOMES = {
    **{name: "bpe_core.errors" for name in __all__ if name.endswith("Error")},
    "Budget": "bpe_core.budget",
    "Compiled": "bpe.compiled",
    "Count": "bpe.counting",
    "Formula": "bpe.formula",
    "Problem": "bpe_core.problem",
    "Progress": "bpe_core.budget",
    "Reduced": "preproc.reduced",
    "Verdict": "bpe.verifying",
    "batch": "bpe.batches.run",
    "compile": "bpe.compiling",
    "count": "bpe.counting",
    "enumerate": "bpe.enumeration",
    "lift": "bpe.lifting",
    "preprocess": "bpe.preprocessing",
    "read": "bpe.reading",
    "support": "bpe.preprocessing",
    "verify": "bpe.verifying",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'bpe' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return __all__
