"""The catalog: a row for each method, with all that decides when it runs and how much.

It loads none of them, so the command line can list the engines at no cost.
docs/internals/counting.md explains the columns, and scripts/figures/shares.py measures what each
row and each share is worth.
"""

from enum import Enum, auto
from typing import Literal, NamedTuple, TypeAlias, get_args

EngineName: TypeAlias = Literal[
    "auto", "components", "tables", "diagrams", "domains", "dual", "chrono", "cubes", "d2c"
]
ENGINES: tuple[str, ...] = get_args(EngineName)
# These cover the models with disjoint cubes, and so can enumerate.
LISTING_ENGINES = ("dual", "chrono", "cubes")
# These follow a calculus, and so can name each rule that they apply.
TRACING_ENGINES = ("dual", "chrono")
# The tests of `chrono`, in rising strength.
Entailment: TypeAlias = Literal["syntactic", "polynomial", "sat", "forall-exists"]
ENTAILMENTS: tuple[str, ...] = get_args(Entailment)


class On(Enum):
    INPUT = auto()  # the formula as it came
    LATEST = auto()  # each part in turn of what preprocessing has left so far
    FINAL = auto()  # the same, once preprocessing has ended
    PLAIN = auto()  # as LATEST, but it stays when variables are added


INPUT, LATEST, FINAL, PLAIN = On


class Row(NamedTuple):
    # Of its engine, if it has one. An engine with two methods has two rows.
    name: str
    # As module:name. It is called with a part, the options and a budget, and gives a `Method`.
    method: str
    on: On
    questions: tuple[str, ...]
    # The values of --engine under which it runs.
    engines: tuple[str, ...]
    share: float = 1
    # It joins when a method of share 1 has had so many ticks.
    wait: float = 0
    # Its part of the memory, against those of the other methods that have not given up.
    memory: float = 0


# "complex" is a count with complex weights, and "estimate" one for which an estimate will do.
# "compile" asks for any circuit, and "text" for a decision-DNNF.
_COUNT = ("count", "estimate")
_MODELS = ("marginals", "sample", "best")
_REAL = (*_COUNT, *_MODELS, "compile")
_ALL = (*_REAL, "complex", "text", "certify")

_AUTO = ("auto",)
_SEARCH, _TABLES, _DIAGRAMS = ("auto", "components"), ("auto", "tables"), ("auto", "diagrams")
_ON_TREES = ("auto", "components", "tables")
_PREPROCESSED = (*_ON_TREES, "diagrams")

# Of two rows that are equally due, the earlier goes first.
# fmt: off
CATALOG = (
    Row("tables", "counter.tables.engine:NetworkTables",
        INPUT, (*_REAL, "complex"), _TABLES, share=32, memory=3),
    Row("dual", "counter.disjoint.engines:Dual",
        INPUT, _REAL, _AUTO, share=32),
    Row("diagrams", "counter.diagrams.gates:GateByGate",
        INPUT, (*_REAL, "text"), _DIAGRAMS, share=32, memory=4),
    Row("diagrams", "counter.diagrams.sweep:Sweep",
        INPUT, (*_REAL, "text"), _DIAGRAMS, share=16, memory=4),
    Row("simulation", "counter.simulation.engine:Simulation",
        INPUT, (*_REAL, "text"), _AUTO, share=32, wait=0.7e6, memory=2),
    Row("domains", "counter.domains.engine:Domains",
        INPUT, _REAL, ("auto", "domains"), share=4, wait=2e6, memory=2),
    Row("components", "counter.components.records:LoggingFromInputs",
        INPUT, ("certify",), _AUTO, share=0.5, wait=2e6, memory=6),
    Row("preprocessing", "bpe.plans.preprocessing:Preprocessing",
        INPUT, _ALL, _PREPROCESSED, share=12),
    Row("refutation", "bpe.plans.counting:refutation",
        INPUT, (*_COUNT, "complex"), _PREPROCESSED, share=0.2, wait=30e6),

    Row("components", "counter.components.search:Components",
        LATEST, (*_COUNT, "complex"), _SEARCH, memory=6),
    Row("components", "counter.components.records:Recording",
        LATEST, ("marginals", "best", "compile"), _AUTO, memory=6),
    Row("components", "counter.components.records:Recording",  # The quickest to draw from.
        LATEST, ("sample",), _AUTO, share=3, memory=6),
    Row("components", "counter.components.records:Deciding",
        LATEST, ("text",), _AUTO, memory=6),
    Row("components", "counter.components.records:Logging",
        LATEST, ("certify",), _SEARCH, memory=6),
    Row("tables", "counter.tables.engine:Tables",
        LATEST, (*_REAL, "complex"), _TABLES, share=32, memory=3),
    Row("diagrams", "counter.diagrams.engine:Diagrams",
        PLAIN, _REAL, _DIAGRAMS, share=0.25, memory=1),
    Row("cubes", "counter.disjoint.engines:Cubes",
        LATEST, _REAL, _AUTO, share=0.2, memory=1),

    Row("greedy decomposition", "counter.decomposer:Decomposer",
        LATEST, _ALL, _ON_TREES, share=32, wait=2e6),
    Row("decompositions", "counter.decomposer:TimedDecomposer",
        LATEST, _ALL, _ON_TREES, share=0.3),
    # Not for the text, whose search may branch on the problem's own variables only.
    Row("addition", "bpe.plans.preprocessing:Addition",
        FINAL, (*_REAL, "complex", "certify"), _ON_TREES, share=12),
    Row("deeper preprocessing", "bpe.plans.preprocessing:DeeperPreprocessing",
        FINAL, ("count", "complex", "certify"), _PREPROCESSED, share=12, wait=8e9),

    Row("sampling", "bpe.plans.estimating:by_sampling",
        FINAL, ("estimate",), _AUTO, share=0.8, wait=150e6, memory=3),
    Row("hashing", "bpe.plans.estimating:by_hashing",
        FINAL, ("estimate",), _AUTO, share=0.5, wait=150e6, memory=3),
    Row("parities", "bpe.plans.marginals:by_parities",
        LATEST, ("marginals",), _AUTO),
    Row("groups", "bpe.plans.marginals:Groups",
        INPUT, ("marginals",), _AUTO, wait=30e6, memory=6),
    Row("assumptions", "bpe.plans.marginals:Assumptions",
        INPUT, ("marginals",), _AUTO, share=0.25, wait=60e6, memory=6),
    Row("any models", "bpe.plans.best:any_models",
        INPUT, ("best",), _AUTO, share=8),
    Row("any models", "bpe.plans.best:any_models",
        LATEST, ("best",), _AUTO, share=8),
    Row("relaxation", "bpe.plans.relaxation:by_rejection",
        FINAL, ("sample",), _AUTO, share=1 / 3, wait=80e6, memory=2),
    Row("diagrams", "counter.diagrams.minimal:minimal_sets",
        INPUT, ("minimal",), _AUTO, share=4, memory=1),
    Row("shrinking", "bpe.plans.minimal:by_sat",
        INPUT, ("minimal",), _AUTO, wait=20e6),

    # By name these run to their end, and preprocess in a way of their own.
    *(Row(name, "bpe.plans.disjoint:by_cubes", INPUT, ("count",), (name,))
      for name in LISTING_ENGINES),
    Row("d2c", "bpe.plans.d2c:by_d2c", INPUT, ("count",), ("d2c",), memory=1),
)
# fmt: on


def rows_for(question: str, engine: str) -> list[Row]:
    return [row for row in CATALOG if question in row.questions and engine in row.engines]
