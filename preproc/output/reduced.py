"""The result of preprocessing."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from bpe_core.errors import InputError
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from bpe_core.selection import Selection, Selector
from bpe_core.writing.output import Target, write_chunks

if TYPE_CHECKING:
    from preproc.output.variable_map import VariableMap


class Reduced(Problem):
    """A problem with the same count as the one it was made from. Its models can be lifted.

    Attributes:
        variable_map: The new number of each variable that is still in a clause or protected.
        complete: False if the time limit ended preprocessing early. The count is right either way.
        proof: The text of the proof, if one was asked for.
    """

    variable_map: Mapping[int, int]
    complete: bool = True
    proof: bytes | None = None
    # As `variable_map`, and for the variables that preprocessing added.
    _numbers: Mapping[int, int]
    _make_record: Callable[[], "VariableMap"]

    @cached_property
    def _record(self) -> "VariableMap":
        return self._make_record()

    def lift(self, models: Iterable[Selection], *, expand: bool = False) -> Iterator[list[int]]:
        """For each model of this problem, its one model of the original.

        Args:
            models: Lists of literals by number or name, or truth values by label.
            expand: Let a model leave variables out, and stand for all its completions.

        Returns:
            An iterator of lists of literals, over the original's shown variables.

        Raises:
            InputError: While iterating, if an assignment is no model of this problem.
        """
        from preproc.output.variable_map import Lifter

        selector = Selector(self.num_variables, self.names, self.vectors)
        return Lifter(self._record, Budget()).lift_all(models, selector, expand)

    def write_map(self, target: Target) -> None:
        """Write the record that `bpe.lift` reads.

        Args:
            target: A path or an open file. A path gets all of it or stays as it was.

        Raises:
            OutputError: The file cannot be written.
        """
        from preproc.output.map_file import map_text

        write_chunks(target, [map_text(self._record)])

    def write_proof(self, target: Target) -> None:
        """Write the proof that `bpe.verify` reads.

        Args:
            target: A path or an open file. A path gets all of it or stays as it was.

        Raises:
            InputError: No proof was asked for.
            OutputError: The file cannot be written.
        """
        if self.proof is None:
            raise InputError("there is no proof; ask for one with preprocess(..., proof=True)")
        write_chunks(target, [self.proof])
