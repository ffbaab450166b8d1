"""A job's outcome as a row of the table, and as a file where it is too long for a cell."""

import hashlib
import os
import re
from pathlib import Path

from bpe.api.printing.counts import promise_text
from bpe.batches.cells import MAX_CELL, count_cell, message_cell, name_cell
from bpe.batches.table import FORMAT, FORMAT_OF_ESTIMATE, Row, writing
from bpe.file_jobs import Findings
from bpe.jobs.job import MEGABYTE, Outcome
from bpe_core.errors import printable
from bpe_core.writing.output import write_chunks

OUTPUT_FOLDERS = _REDUCED, _COUNTS = "reduced", "counts"


def record(file: str, key: str, outcome: Outcome[Findings], folder: Path) -> Row:
    """The row, once any file that it names is written."""
    found = outcome.result or Findings()
    notes = found.warnings if outcome.error is None else [str(outcome.error)]
    is_estimate = outcome.error is None and "epsilon" in (answer := found.answer or {})
    if is_estimate:
        notes = [promise_text(answer["epsilon"], answer["delta"]), *notes]
    message = "; ".join(note.removeprefix(f"{printable(file)}: ") for note in notes)
    row = {
        "file": name_cell(file),
        "status": outcome.status,
        "seconds": f"{outcome.seconds:.3f}",
        "peak_mb": f"{outcome.peak_bytes / MEGABYTE:.1f}",
        "message": message_cell(message),
        "key": key,
        "format": FORMAT_OF_ESTIMATE if is_estimate else FORMAT,
    }
    for moment, size in (("before", found.before), ("after", found.after)):
        if size is not None:
            row |= {f"{name}_{moment}": str(total) for name, total in size._asdict().items()}
    if outcome.error is not None:
        return row
    if found.text is not None:
        row["output"] = _write(folder, f"{_REDUCED}/{_output_stem(file)}.cnf", found.text)
    if found.answer is not None:
        count, log10 = found.answer["count"], found.answer["log10"]
        row |= {"count": count_cell(count), "log10": "" if log10 is None else f"{log10:.15g}"}
        if len(count) > MAX_CELL:
            name = _write(folder, f"{_COUNTS}/{_output_stem(file)}.txt", f"{count}\n".encode())
            row |= {"count": f"see {name}", "output": name}
    return row


def _output_stem(file: str) -> str:
    """Like the input's name, yet its own for each path, and the same in every run."""
    stem = re.sub(r"(\.\w+)?(\.gz|\.bz2|\.xz)?\Z", "", os.path.basename(file), count=1)
    harmless = re.sub(r"^[.-]|[^\w.-]", "_", stem, flags=re.ASCII)[:100]
    return f"{harmless}-{hashlib.sha256(os.fsencode(file)).hexdigest()[:32]}"


def _write(folder: Path, name: str, content: bytes) -> str:
    path = folder / name
    with writing(path.parent):
        path.parent.mkdir(exist_ok=True)
    write_chunks(path, [content])
    return name
