"""Imports that a plain install cannot satisfy."""

from collections.abc import Iterator
from contextlib import contextmanager

from bpe_core.errors import InputError


@contextmanager
def needing(extra: str, purpose: str) -> Iterator[None]:
    """Turn a failed import into a line that says what to install."""
    try:
        yield
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the extra '{extra}' ({error}); "
            f"in the source folder, run: pip install '.[{extra}]'"
        ) from None
