"""The routes that take a formula and run a job, with their OpenAPI description."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse
from pydantic import BaseModel

from bpe.file_jobs import Counting, Findings, Input, Marginals, Preprocessing, Ranking, Sampling
from bpe.jobs.job import MEGABYTE
from bpe.service import answers, queries, works
from bpe.service.answers import RefusalError
from bpe.service.intake import Intake
from bpe_core.errors import printable
from bpe_core.runtime.budget import Budget
from bpe_core.wording import amount

_BODY = {
    "requestBody": {
        "description": "A formula or a model in any format that bpe reads, plain or in gzip, bzip2 "
        "or xz. /count, /sample, /marginals, /best and /outline also take a compiled circuit.",
        "required": True,
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
    }
}
_BINARY = "application/octet-stream"
# Proxies refuse headers of more than a few kilobytes.
_MOST_WARNINGS = 8
_WARNING_LENGTH = 300

_Work = Callable[[Input], Callable[[Budget], Iterator[Findings]]]


def add_job_routes(router: APIRouter, intake: Intake) -> None:
    def route(name: str, answer: type[BaseModel] | str) -> Callable[..., Any]:
        """The answer is a model of JSON, or a media type."""
        post = partial(router.post, f"/{name}", openapi_extra=_BODY, operation_id=name)
        if not isinstance(answer, str):
            return post(response_model=answer)
        content = {"content": {answer: {"schema": {"type": "string"}}}}
        return post(responses={200: content}, response_class=Response)

    async def as_json(request: Request, query: queries.Query, work: _Work) -> Response:
        found = await intake.serve(request, query, work)
        return _with_warnings(JSONResponse(found.answer), found)

    def check_total(total: int, noun: str) -> None:
        if total > (most := intake.settings.max_samples):
            raise RefusalError("bad_input", f"n: this service gives at most {amount(most, noun)}")

    @route("count", answers.CountAnswer)
    async def count(request: Request, query: Annotated[queries.CountQuery, Query()]) -> Response:
        """Count the models: exactly, unless `approx` allows an estimate."""
        return await as_json(request, query, lambda x: Counting(x, query.options(), query.exact))

    @route("preprocess", "text/plain")
    async def preprocess(
        request: Request, query: Annotated[queries.PreprocessQuery, Query()]
    ) -> Response:
        """A smaller DIMACS file with the same count."""
        found = await intake.serve(request, query, lambda x: Preprocessing(x, query.options()))
        return _with_warnings(PlainTextResponse(found.text), found)

    @route("sizes", answers.SizesAnswer)
    async def sizes(
        request: Request, query: Annotated[queries.PreprocessQuery, Query()]
    ) -> Response:
        """The size of the formula, and of the one that /preprocess gives."""
        found = await intake.serve(
            request, query, lambda x: Preprocessing(x, query.options(), with_text=False)
        )
        assert found.before is not None
        assert found.after is not None
        answer = {
            "before": found.before._asdict(),
            "after": found.after._asdict(),
            "warnings": [printable(warning) for warning in found.warnings],
        }
        return _with_warnings(JSONResponse(answer), found)

    @route("sample", "text/plain")
    async def sample(request: Request, query: Annotated[queries.SampleQuery, Query()]) -> Response:
        """Independent random models in exact proportion to their weights, or a covering suite."""
        check_total(query.n, "sample")
        if query.cover and (query.n != 1 or query.variables is not None):
            raise RefusalError("bad_input", "cover cannot be combined with n or variables")

        def work(source: Input) -> Sampling | works.Covering:
            if query.cover:
                return works.Covering(source, query.options())
            return Sampling(
                source, query.n, query.assume, query.columns, query.seed, query.numbers, query.csv
            )

        found = await intake.serve(request, query, work)
        headers = {"Bpe-Coverage": found.summary} if found.summary else {}
        kind = "text/csv" if query.csv else "text/plain"
        return _with_warnings(Response(found.text, headers=headers, media_type=kind), found)

    @route("marginals", answers.MarginalsAnswer)
    async def marginals(
        request: Request, query: Annotated[queries.MarginalsQuery, Query()]
    ) -> Response:
        """For each shown variable, the fraction of the count in which it is true."""
        return await as_json(
            request, query, lambda x: Marginals(x, query.assume, query.columns, query.exact)
        )

    @route("best", answers.BestAnswer)
    async def best(request: Request, query: Annotated[queries.BestQuery, Query()]) -> Response:
        """The heaviest models, such as the most probable explanation."""
        check_total(query.n, "model")
        return await as_json(
            request, query, lambda x: Ranking(x, query.n, query.assume, query.columns, query.exact)
        )

    @route("backbone", answers.BackboneAnswer)
    async def backbone(
        request: Request, query: Annotated[queries.BackboneQuery, Query()]
    ) -> Response:
        """The shown literals that hold in every model."""
        return await as_json(request, query, lambda x: works.Backbones(x, query.options()))

    @route("explain", answers.ExplanationAnswer)
    async def explain(
        request: Request, query: Annotated[queries.ExplainQuery, Query()]
    ) -> Response:
        """Assumptions and rules that conflict, none of which can be left out."""
        return await as_json(request, query, lambda x: works.Explaining(x, query.options()))

    @route("enumerate", "text/plain")
    async def listing(
        request: Request, query: Annotated[queries.EnumerateQuery, Query()]
    ) -> Response:
        """Disjoint cubes that cover the models, or the minimal sets of true variables."""
        found = await intake.serve(request, query, lambda x: works.Listing(x, query.options()))
        return _with_warnings(PlainTextResponse(found.text), found)

    @route("compile", _BINARY)
    async def compile(request: Request, query: Annotated[queries.Query, Query()]) -> Response:
        """A saved circuit, to send in place of the formula. The service keeps no copy."""
        limit = {"most_bytes": int(intake.settings.max_body * MEGABYTE)}
        found = await intake.serve(request, query, lambda x: works.Compiling(x, limit))
        return _with_warnings(Response(found.text, media_type=_BINARY), found)

    @route("outline", answers.OutlineAnswer)
    async def outline(
        request: Request, query: Annotated[queries.OutlineQuery, Query()]
    ) -> Response:
        """The shown variables with their names, and a model's groups or nodes."""
        return await as_json(request, query, lambda x: works.Outlining(x, {}))


def _with_warnings(response: Response, found: Findings) -> Response:
    """In headers, as the body is the result alone. They quote the input, so they are escaped."""
    for warning in found.warnings[:_MOST_WARNINGS]:
        escaped = printable(warning).encode("ascii", "backslashreplace").decode()
        response.headers.append("Bpe-Warning", escaped[:_WARNING_LENGTH].strip())
    return response
