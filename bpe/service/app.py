"""The routes, and their OpenAPI description."""

import hmac
from typing import Annotated, Any

import fastapi
from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, PlainTextResponse
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from bpe.file_jobs import Counting, Findings, Marginals, Preprocessing, Ranking, Sampling
from bpe.service.answers import (
    BestAnswer,
    CountAnswer,
    Health,
    MarginalsAnswer,
    RefusalError,
    SizesAnswer,
    described_refusals,
)
from bpe.service.cross_site import refuse_other_sites
from bpe.service.intake import Intake
from bpe.service.page_routes import page_router
from bpe.service.queries import BestQuery, CountQuery, MarginalsQuery, PreprocessQuery, SampleQuery
from bpe.version import VERSION
from bpe_core.errors import printable
from bpe_core.wording import amount

_BODY = {
    "requestBody": {
        "description": "A formula or a model in any format that bpe reads, plain or in gzip, bzip2 "
        "or xz. All routes but /preprocess and /sizes also take a compiled circuit.",
        "required": True,
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
    }
}
_TEXT: dict[int | str, dict[str, Any]] = {
    200: {"content": {"text/plain": {"schema": {"type": "string"}}}}
}
# Proxies refuse headers of more than a few kilobytes.
_MOST_WARNINGS = 8
_WARNING_LENGTH = 300
_CLIENT_GONE = 499


def create_app(intake: Intake, token: str | None) -> FastAPI:
    # FastAPI's pages for browsers load their scripts from other hosts.
    app = FastAPI(title="bpe", version=VERSION, docs_url=None, redoc_url=None)
    jobs = fastapi.APIRouter(
        dependencies=[Depends(refuse_other_sites if token is None else _Bearer(token))],
        responses=described_refusals(),
    )

    def check_total(total: int, noun: str) -> None:
        if total > (most := intake.settings.max_samples):
            raise RefusalError("bad_input", f"n: this service gives at most {amount(most, noun)}")

    @jobs.post("/count", response_model=CountAnswer, openapi_extra=_BODY, operation_id="count")
    async def count(request: Request, query: Annotated[CountQuery, fastapi.Query()]) -> Response:
        """Count the models: exactly, unless `approx` allows an estimate."""
        found = await intake.serve(
            request, query, lambda source: Counting(source, query.options(), query.exact)
        )
        return _with_warnings(JSONResponse(found.answer), found)

    @jobs.post(
        "/preprocess",
        responses=_TEXT,
        openapi_extra=_BODY,
        operation_id="preprocess",
        response_class=Response,
    )
    async def preprocess(
        request: Request, query: Annotated[PreprocessQuery, fastapi.Query()]
    ) -> Response:
        """A smaller DIMACS file with the same count."""
        found = await intake.serve(
            request, query, lambda source: Preprocessing(source, query.options())
        )
        return _with_warnings(PlainTextResponse(found.text), found)

    @jobs.post("/sizes", response_model=SizesAnswer, openapi_extra=_BODY, operation_id="sizes")
    async def sizes(
        request: Request, query: Annotated[PreprocessQuery, fastapi.Query()]
    ) -> Response:
        """The size of the formula, and of the one that /preprocess gives."""
        found = await intake.serve(
            request, query, lambda source: Preprocessing(source, query.options(), with_text=False)
        )
        assert found.before is not None
        assert found.after is not None
        answer = {
            "before": found.before._asdict(),
            "after": found.after._asdict(),
            "warnings": [printable(warning) for warning in found.warnings],
        }
        return _with_warnings(JSONResponse(answer), found)

    @jobs.post(
        "/sample",
        responses=_TEXT,
        openapi_extra=_BODY,
        operation_id="sample",
        response_class=Response,
    )
    async def sample(request: Request, query: Annotated[SampleQuery, fastapi.Query()]) -> Response:
        """Independent random models, in exact proportion to their weights."""
        check_total(query.n, "sample")
        found = await intake.serve(
            request,
            query,
            lambda source: Sampling(
                source, query.n, query.assume, query.columns, query.seed, query.numbers, query.csv
            ),
        )
        kind = "text/csv" if query.csv else "text/plain"
        return _with_warnings(Response(found.text, media_type=kind), found)

    @jobs.post(
        "/marginals", response_model=MarginalsAnswer, openapi_extra=_BODY, operation_id="marginals"
    )
    async def marginals(
        request: Request, query: Annotated[MarginalsQuery, fastapi.Query()]
    ) -> Response:
        """For each shown variable, the fraction of the count in which it is true."""
        found = await intake.serve(
            request,
            query,
            lambda source: Marginals(source, query.assume, query.columns, query.exact),
        )
        return _with_warnings(JSONResponse(found.answer), found)

    @jobs.post("/best", response_model=BestAnswer, openapi_extra=_BODY, operation_id="best")
    async def best(request: Request, query: Annotated[BestQuery, fastapi.Query()]) -> Response:
        """The heaviest models, such as the most probable explanation."""
        check_total(query.n, "model")
        found = await intake.serve(
            request,
            query,
            lambda source: Ranking(source, query.n, query.assume, query.columns, query.exact),
        )
        return _with_warnings(JSONResponse(found.answer), found)

    @app.get("/health", operation_id="health")
    async def health() -> Health:
        """Answers at once however busy the service is, and needs no token."""
        return Health(version=VERSION, running=intake.running, waiting=intake.waiting)

    app.include_router(jobs)
    app.include_router(page_router())
    for kind in (RefusalError, RequestValidationError, HTTPException, ClientDisconnect):
        app.add_exception_handler(kind, _refuse)
    return app


class _Bearer:
    def __init__(self, token: str) -> None:
        self._token = token.encode()

    async def __call__(
        self,
        given: Annotated[
            HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))
        ],
    ) -> None:
        if given is None or not hmac.compare_digest(given.credentials.encode(), self._token):
            raise RefusalError("unauthorized", "send the header 'Authorization: Bearer TOKEN'")


def _with_warnings(response: Response, found: Findings) -> Response:
    """In headers, as the body is the result alone. They quote the input, so they are escaped."""
    for warning in found.warnings[:_MOST_WARNINGS]:
        escaped = printable(warning).encode("ascii", "backslashreplace").decode()
        response.headers.append("Bpe-Warning", escaped[:_WARNING_LENGTH].strip())
    return response


async def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        cause = "no such parameter" if first["type"] == "extra_forbidden" else first["msg"]
        cause = cause.removeprefix("Value error, ")
        return RefusalError("bad_input", f"{first['loc'][-1]}: {cause}").response()
    if isinstance(error, HTTPException):
        reason = "wrong_method" if error.status_code == 405 else "not_found"
        routes = (
            "the routes are POST /count, /preprocess, /sizes, /sample, /marginals and /best, "
            "and GET / (a page for browsers), /examples, /health and /openapi.json"
        )
        return RefusalError(reason, routes).response(error.headers)
    return error.response() if isinstance(error, RefusalError) else Response(b"", _CLIENT_GONE)
