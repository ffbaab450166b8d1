"""The bodies of responses: the answers, health, and refusals with their statuses."""

from collections.abc import Mapping
from typing import Any, Literal

from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from bpe_core.errors import printable
from bpe_core.problem import Task

# A limit is no 5xx: the same request would meet it again, so nothing should retry it.
_REASONS = {
    "unauthorized": (401, "The bearer token is missing or wrong."),
    "cross_site": (403, "There is no token, and a page of another site sent the request."),
    "not_found": (404, "There is no such route."),
    "wrong_method": (405, "The route takes another method."),
    "slow_upload": (408, "The body did not arrive in time."),
    "too_large": (413, "The body, its text once unpacked, or the samples are past the limit."),
    "bad_input": (422, "The formula or an option is wrong."),
    "timeout": (422, "The job reached its time limit."),
    "memory": (422, "The job reached its memory limit."),
    "busy": (429, "The queue is full; see Retry-After."),
    "crash": (500, "The job crashed."),
    "stopping": (503, "The service is shutting down."),
}
_HEADERS = {"unauthorized": {"WWW-Authenticate": "Bearer"}, "busy": {"Retry-After": "1"}}


class CountAnswer(BaseModel):
    status: Literal["SATISFIABLE", "UNSATISFIABLE"]
    task: Task
    count: str = Field(description="An integer of any length, a decimal, a fraction, or a+bi.")
    log10: float | None = Field(description="Of the absolute value; null for 0.")
    exact: bool = Field(description="False for an estimate.")
    epsilon: float | None = Field(None, description="Only an estimate has this.")
    delta: float | None = Field(None, description="Only an estimate has this.")
    engine: str
    seconds: float


class MarginalsAnswer(BaseModel):
    marginals: dict[str, str] = Field(description="By variable, its fraction of the count.")
    names: dict[str, str] | None = Field(None, description="By variable; absent if none has one.")


class FormulaSize(BaseModel):
    variables: int
    clauses: int
    literals: int


class SizesAnswer(BaseModel):
    before: FormulaSize
    after: FormulaSize
    warnings: list[str]


class HeavyModel(BaseModel):
    weight: str = Field(description="What it adds to the count: a decimal, or a fraction.")
    model: list[int] = Field(description="Its literals.")


class BestAnswer(BaseModel):
    best: list[HeavyModel] = Field(description="The heaviest first.")


class BackboneAnswer(BaseModel):
    status: Literal["SATISFIABLE", "UNSATISFIABLE"]
    complete: bool = Field(description="False in the refusal at a limit, which has what is proved.")
    backbone: list[int]
    equivalences: list[list[int]] | None = Field(None, description="Absent unless asked for.")
    names: dict[str, str] | None = Field(None, description="By variable; absent if none has one.")


class ConflictingRule(BaseModel):
    number: int = Field(description="Its line in a model; else its place among the rules, from 1.")
    text: str
    line: int | None = None


class ExplanationAnswer(BaseModel):
    assumptions: list[int]
    rules: list[ConflictingRule]
    model: list[int] | None = Field(None, description="Present only if there is no conflict.")


class Group(BaseModel):
    kind: str = Field(description="A group's keyword or cardinality in UVL, or `node`.")
    members: list[int]
    parent: int | None
    name: str | None = Field(description="Of a node.")


class OutlineAnswer(BaseModel):
    variables: list[int]
    names: dict[str, str]
    groups: list[Group]
    compiled: bool = Field(description="Whether the body is a compiled circuit.")
    warnings: list[str]


class Health(BaseModel):
    status: Literal["ok"] = "ok"
    version: str
    running: int = Field(description="Jobs that have a slot.")
    waiting: int = Field(description="Requests that wait for a slot, or still send their body.")


class Refusal(BaseModel):
    reason: str = Field(json_schema_extra={"enum": list(_REASONS)})
    detail: str = Field(description="One line with the cause.")


class RefusalError(Exception):
    def __init__(self, reason: str, detail: str, more: Mapping[str, object] | None = None) -> None:
        super().__init__(reason, detail)
        self._reason = reason
        self._body = {**(more or {}), "reason": reason, "detail": printable(detail)}

    def response(self, headers: Mapping[str, str] | None = None) -> JSONResponse:
        status = _REASONS[self._reason][0]
        return JSONResponse(self._body, status, headers or _HEADERS.get(self._reason))


def described_refusals() -> dict[int | str, dict[str, Any]]:
    """For OpenAPI, the statuses with which a job's route can refuse."""
    lines: dict[int, list[str]] = {}
    for reason, (status, meaning) in _REASONS.items():
        if status not in (404, 405):
            lines.setdefault(status, []).append(f"`{reason}`: {meaning}")
    return {status: {"model": Refusal, "description": " ".join(x)} for status, x in lines.items()}
