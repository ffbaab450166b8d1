"""The progress bar of a terminal: one line, which leaves no trace."""

import time
from collections.abc import Iterable

from rich import progress
from rich.console import Console, RenderableType
from rich.constrain import Constrain
from rich.table import Column
from rich.text import Text

# Below this fraction the bar only pulses: a hard count would show 0% for as long as it runs.
_LEAST_FRACTION = 0.01
# The terminal echoes Ctrl-C after the bar. On a full line that wraps, and the wrong line is erased.
_FREE_COLUMNS = 6
_LEAST_TEXT, _OTHER_COLUMNS = 8, 28


class _Description(progress.ProgressColumn):
    """On a narrow screen it is cut short, so that the clock stays whole."""

    def __init__(self, screen: Console) -> None:
        super().__init__(Column(no_wrap=True))
        self._screen = screen

    def render(self, task: progress.Task) -> Text:
        text = Text(task.description, no_wrap=True)
        text.truncate(max(_LEAST_TEXT, self._screen.width - _OTHER_COLUMNS), overflow="ellipsis")
        return text


class Bar(progress.Progress):
    """Its clock is that of the whole run, as stages that take turns begin again and again."""

    def __init__(self, stage: str, started: float) -> None:
        self._screen = Console(stderr=True)
        super().__init__(
            progress.SpinnerColumn(),
            _Description(self._screen),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(table_column=Column(no_wrap=True)),
            console=self._screen,
            transient=True,
            redirect_stdout=False,
            refresh_per_second=5,
            get_time=time.monotonic,
        )
        self.add_task(stage, total=None)
        self._task = self.tasks[0]
        self._task.start_time = started

    def begin(self, stage: str) -> None:
        self._task.description, self._task.total = stage, None

    def show(self, text: str, fraction: float) -> None:
        self._task.description = text
        if fraction >= _LEAST_FRACTION:
            self._task.total, self._task.completed = 1, min(fraction, 1 - _LEAST_FRACTION)

    def get_renderables(self) -> Iterable[RenderableType]:
        yield Constrain(self.make_tasks_table(self.tasks), self._screen.width - _FREE_COLUMNS)
