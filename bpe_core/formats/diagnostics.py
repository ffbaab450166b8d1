"""Where a reader's errors and warnings go."""

from bpe_core.errors import InputError, locate


class Diagnostics:
    def __init__(self, source: str, strict: bool) -> None:
        self.source = source
        self.warnings: list[str] = []
        self._strict = strict

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(cause, self.source, line)

    def warn(self, line: int | None, cause: str) -> None:
        if self._strict:
            raise self.error(line, f"{cause} (an error under --strict)")
        self.warnings.append(locate(cause, self.source, line))


def quote(text: bytes) -> str:
    """A user's word or line, short enough for a message."""
    shown = text[:40].decode(errors="backslashreplace")
    return f"'{shown}...'" if len(text) > 40 else f"'{shown}'"
