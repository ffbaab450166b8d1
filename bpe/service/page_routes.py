"""The routes of the page for people. They hold nothing secret, so they need no token."""

from collections.abc import Mapping
from pathlib import Path

from fastapi import APIRouter, Response
from starlette.exceptions import HTTPException

from bpe.service.page_files import MEDIA_TYPES, example_files, page_files

_POLICY = (
    "default-src 'none'",
    *(f"{kind}-src 'self'" for kind in ("script", "style", "img", "connect")),
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    # The browser then refuses to turn any string, such as a variable's name, into markup.
    "require-trusted-types-for 'script'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "X-Content-Type-Options": "nosniff",
    # Scripts of two releases must not meet.
    "Cache-Control": "no-cache",
}


def page_router() -> APIRouter:
    router = APIRouter(include_in_schema=False)
    page, examples = page_files(), example_files()

    @router.get("/")
    def index() -> Response:
        return _file(page, "index.html")

    @router.get("/page/{name}")
    def part(name: str) -> Response:
        return _file(page, name)

    @router.get("/examples")
    def example_names() -> list[str]:
        return list(examples)

    @router.get("/examples/{name}")
    def example(name: str) -> Response:
        return _file(examples, name)

    return router


def _file(files: Mapping[str, Path], name: str) -> Response:
    if (path := files.get(name)) is None:
        raise HTTPException(404)
    return Response(path.read_bytes(), headers=_HEADERS, media_type=MEDIA_TYPES[path.suffix])
