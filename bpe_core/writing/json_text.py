"""JSON for lists that may be very long."""

import json
from collections.abc import Iterable

from bpe_core.runtime.portions import portions


def json_list(items: Iterable[object], comma: str) -> str:
    texts = (json.dumps(portion, separators=(comma, ":"))[1:-1] for portion in portions(items))
    return f"[{comma.join(texts)}]"
