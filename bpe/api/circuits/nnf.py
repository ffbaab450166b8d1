"""The .nnf files of d4, Ganak and c2d."""

from collections.abc import Iterable

import numpy as np

from bpe.api.circuits.saved import SavedCircuit
from bpe_core.errors import InputError
from bpe_core.formats.source import whole_lines
from bpe_core.limits import MAX_VARIABLES
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from bpe_core.selection import Selection
from bpe_core.wording import amount
from counter.dnnf._native import NnfParser


def read_nnf(
    chunks: Iterable[bytes], variables: int | None, show: Selection | None, budget: Budget
) -> SavedCircuit:
    parser = NnfParser(MAX_VARIABLES if variables is None else Problem((), variables).num_variables)
    try:
        for text in whole_lines(chunks):
            parser.read(text)
        dnnf, originals = parser.finish(budget.raising_poll)
    except InputError:
        raise
    except ValueError as error:
        # Ganak's learnt clauses can put a literal into a component that it is no part of.
        hint = "; if Ganak wrote it, run its ddnnf-cleanup" if "decomposable" in str(error) else ""
        raise InputError(f"{error}{hint}", line=parser.line) from None
    if parser.declared_variables >= 0:
        if variables not in (None, parser.declared_variables):
            raise InputError(
                f"the header has {amount(parser.declared_variables, 'variable')}, not {variables}"
            )
        variables = parser.declared_variables
    elif variables is None and show is None:
        raise InputError(
            "d4's format lacks the total of variables, on which the count depends; "
            "give it with --variables"
        )
    problem = Problem((), MAX_VARIABLES if variables is None else variables, show=show)
    if problem.show is not None and len(hidden := np.setdiff1d(originals, problem.show)):
        raise InputError(f"show: a circuit cannot be projected, and it has variable {hidden[0]}")
    return SavedCircuit(problem, None, dnnf, originals, originals > 0, originals[:0])
