from collections.abc import Callable

class RefusalError(Exception): ...

class Reader:
    def __init__(
        self,
        clauses: list[list[int]],
        variables: list[tuple[bool, bool, str, str]],
        line: int,
        poll: Callable[[], None],
        /,
    ) -> None: ...
    def read(self, whole_lines: bytes, /) -> None: ...
    @property
    def line(self) -> int: ...
    @property
    def result(self) -> tuple[str, bool] | None: ...
