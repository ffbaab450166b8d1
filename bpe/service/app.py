"""The application: its routes, who may use them, and its refusals."""

import hmac
from typing import Annotated

import fastapi
from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from bpe.service.answers import Health, RefusalError, described_refusals
from bpe.service.cross_site import refuse_other_sites
from bpe.service.intake import Intake
from bpe.service.job_routes import add_job_routes
from bpe.service.page_routes import page_router
from bpe.version import VERSION

_CLIENT_GONE = 499


def create_app(intake: Intake, token: str | None) -> FastAPI:
    # FastAPI's pages for browsers load their scripts from other hosts.
    app = FastAPI(title="bpe", version=VERSION, docs_url=None, redoc_url=None)
    jobs = fastapi.APIRouter(
        dependencies=[Depends(refuse_other_sites if token is None else _Bearer(token))],
        responses=described_refusals(),
    )

    add_job_routes(jobs, intake)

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


async def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        cause = "no such parameter" if first["type"] == "extra_forbidden" else first["msg"]
        cause = cause.removeprefix("Value error, ")
        return RefusalError("bad_input", f"{first['loc'][-1]}: {cause}").response()
    if isinstance(error, HTTPException):
        reason = "wrong_method" if error.status_code == 405 else "not_found"
        routes = (
            "the routes are POST /count, /preprocess, /sizes, /sample, /marginals, /best, "
            "/backbone, /explain, /enumerate, /compile and /outline, "
            "and GET / (a page for browsers), /examples, /health and /openapi.json"
        )
        return RefusalError(reason, routes).response(error.headers)
    return error.response() if isinstance(error, RefusalError) else Response(b"", _CLIENT_GONE)
