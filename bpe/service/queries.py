"""The query parameters: keywords of the Python API, but none that names a file or a command."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from bpe_core.formats.detection import FORMATS, Dialect
from bpe_core.runtime import units
from counter.catalog import ENGINES
from counter.estimates.guarantee import DEFAULT_DELTA, DEFAULT_EPSILON
from preproc.options import DEFAULT_MAX_RESOLVENTS, MAX_EFFORT, PRESETS

_Limit = Annotated[
    float | None,
    Field(gt=0, allow_inf_nan=False),
    WithJsonSchema({"anyOf": [{"type": "number", "exclusiveMinimum": 0}, {"type": "string"}]}),
]
_Assume = Annotated[str, Field(description="Take these literals as true, as in `1,-3`.")]
_Columns = Annotated[
    str | None, Field(description="Give only these shown variables; no probability changes.")
]
_Numbers = Annotated[bool, Field(description="Give numbers even if the variables have names.")]
_Variables = Annotated[int | None, Field(ge=0, description="How many, for a .nnf file of d4.")]
_READING = {"show", "format", "output", "mission_time", "dialect", "strict", "variables"}


def _one_of(choices: tuple[str, ...], default: str | None, description: str) -> Any:
    """For the description alone. The library checks the value, as it does for every caller."""
    return Field(default, description=description, json_schema_extra={"enum": list(choices)})


def _in_units(parse: Callable[[str], float]) -> BeforeValidator:
    return BeforeValidator(lambda given: parse(given) if isinstance(given, str) else given)


class Query(BaseModel):
    # A misspelt option must not pass for a count that obeyed it.
    model_config = ConfigDict(extra="forbid")

    show: str | None = Field(None, description="Project on these variables, as in `1,4-7`.")
    format: str | None = _one_of(FORMATS, None, "Where the content leaves a doubt.")
    output: str | None = Field(
        None, description="Of a circuit, or a gate or sequence of a risk model."
    )
    mission_time: float | None = Field(None, description="Of a risk model, in hours; else 8760.")
    dialect: Dialect | None = Field(
        None, description="Read 'c 1,2,5' as a show set, and words such as 'not' as names."
    )
    strict: bool = Field(False, description="Make every warning about the input an error.")
    timeout: Annotated[_Limit, _in_units(units.seconds)] = Field(
        None, description="Seconds, or as in `5m`. The server's limit holds if it is lower."
    )
    memory: Annotated[_Limit, _in_units(units.megabytes)] = Field(
        None, description="Megabytes, or as in `4G`. The server's limit holds if it is lower."
    )

    def reading(self) -> dict[str, Any]:
        return self.model_dump(include=_READING)

    def options(self) -> dict[str, Any]:
        return self.model_dump(exclude={*_READING, "timeout", "memory", "exact"})


class _Preprocessing(Query):
    preset: str = _one_of(PRESETS, "default", "`paper` runs the published algorithms alone.")
    max_conflicts: int | None = Field(None, ge=0, description="Per definability check.")
    max_resolvents: int = Field(DEFAULT_MAX_RESOLVENTS, ge=0, description="Per variable.")
    effort: float = Field(1, gt=0, le=MAX_EFFORT, description="Scales the work of preprocessing.")


class CountQuery(_Preprocessing):
    variables: _Variables = None
    assume: _Assume = ""
    engine: str = _one_of(ENGINES, "auto", "The search to use.")
    preprocess: bool = Field(True, description="If false, the engine gets the input as it is.")
    exact: bool = Field(False, description="Give a weighted count as a fraction.")
    approx: bool = Field(False, description="Accept an estimate if it comes before the count.")
    epsilon: float = Field(DEFAULT_EPSILON, description="An estimate is within 1 + epsilon.")
    delta: float = Field(DEFAULT_DELTA, description="The most probability that it is not.")
    seed: int | None = Field(None, ge=0, description="Makes the random choices repeatable.")


class PreprocessQuery(_Preprocessing):
    protect: str = Field("", description="Keep these variables, as in `1,4-7`.")
    keep_numbering: bool = Field(False, description="Pin removed variables, do not renumber.")
    emit_support: bool = Field(False, description="Write the support as the show line.")


class SampleQuery(Query):
    variables: _Variables = None
    n: int = Field(1, ge=0, description="How many, up to the server's limit.")
    assume: _Assume = ""
    columns: _Columns = None
    seed: int | None = Field(None, ge=0, description="The same seed gives the same samples.")
    cover: int | None = Field(
        None, ge=1, le=3, description="Cover all valid combinations of so many literals."
    )
    csv: bool = Field(False, description="Answer a table, with a column per variable.")
    numbers: _Numbers = False


class MarginalsQuery(Query):
    variables: _Variables = None
    assume: _Assume = ""
    columns: _Columns = None
    exact: bool = Field(False, description="Give the marginals as fractions.")


class BestQuery(MarginalsQuery):
    n: int = Field(1, ge=0, description="How many, up to the server's limit on samples.")
    exact: bool = Field(False, description="Give the weights as fractions.")


class ExplainQuery(Query):
    assume: _Assume = ""


class BackboneQuery(ExplainQuery):
    equivalences: bool = Field(False, description="Also give the literals that are always equal.")


class EnumerateQuery(ExplainQuery):
    limit: int | None = Field(None, ge=0, description="The most lines.")
    full: bool = Field(False, description="Give each model on a line of its own.")
    minimal: bool = Field(False, description="Give each least set of true variables.")
    max_size: int | None = Field(None, ge=0, description="Of those, the sets of at most so many.")
    numbers: _Numbers = False


class OutlineQuery(Query):
    variables: _Variables = None
