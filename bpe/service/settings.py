"""What the operator of a service decides. Loads nothing, so the command line can show defaults."""

import math
from dataclasses import dataclass, field

from bpe_core.errors import InputError

TOKEN_VARIABLE = "BPE_TOKEN"


@dataclass(frozen=True)
class Settings:
    host: str = "127.0.0.1"
    port: int = 8000
    token: str | None = field(default=None, repr=False)
    jobs: int = 1
    # For each job. A request may ask for less.
    timeout: float = 60
    memory: float | None = None
    # In megabytes: the body as it is sent, and once it is unpacked.
    max_body: float = 32
    max_text: float = 256
    # In one request. Their text is also bound by `max_text`.
    max_samples: int = 10_000
    # Requests that may wait for a job's slot. Each holds its body in memory.
    queue: int = 64
    # A client that sends its body slowly holds a place in the queue.
    upload_seconds: float = 60

    def __post_init__(self) -> None:
        for name in ("max_body", "max_text"):
            if not 0 < getattr(self, name) * 2**20 < math.inf:
                raise InputError(f"{name.replace('_', '-')} must be a finite number above 0")
