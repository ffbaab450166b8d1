"""The files that a browser may fetch. A request picks one by its name, and never gives a path."""

from pathlib import Path

_HERE = Path(__file__).parent
MEDIA_TYPES = {
    **dict.fromkeys((".bif", ".cnf", ".uvl", ".xml"), "text/plain"),
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def page_files() -> dict[str, Path]:
    return _by_name(_HERE / "page")


def example_files() -> dict[str, Path]:
    """The build copies data/ into the package; an editable install has it in the clone."""
    return _by_name(_HERE / "examples") or _by_name(_HERE.parents[1] / "data")


def _by_name(folder: Path) -> dict[str, Path]:
    return {path.name: path for path in sorted(folder.glob("*")) if path.suffix in MEDIA_TYPES}
