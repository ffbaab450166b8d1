"""The table of engines. It loads none of them, so the command line can list them at no cost."""

from typing import Literal, NamedTuple, TypeAlias

EngineName: TypeAlias = Literal[
    "auto", "components", "tables", "diagrams", "domains", "dual", "chrono", "cubes", "d2c"
]


class Entry(NamedTuple):
    name: EngineName
    home: str  # its subclass of `Engine`, as module:class
    share: float = 0  # of the work under `auto`; with 0 it runs only by name
    wait: float = 0  # the ticks that a method of share 1 has before this one joins
    as_given: bool = False  # under `auto` it takes the input, whose structure the passes dissolve
    second_home: str = ""  # a class that looks for a structure in the input, and joins also by name
    tracing_home: str = ""  # takes the place of `home` for a question other than the count
    follows_trees: bool = False  # by name, too, it takes turns with decomposing and preprocessing
    lists: bool = False  # covers the models with disjoint cubes, and so can enumerate
    traces: bool = False  # follows a calculus, and so can name each rule that it applies


CATALOG = (
    Entry(
        "components",
        "counter.components.search:Components",
        1,
        tracing_home="counter.components.records:Tracing",
        follows_trees=True,
    ),
    Entry(
        "tables",
        "counter.tables.engine:Tables",
        32,
        second_home="counter.tables.engine:NetworkTables",
        follows_trees=True,
    ),
    Entry(
        "diagrams",
        "counter.diagrams.engine:Diagrams",
        0.25,
        second_home="counter.diagrams.gates:GateByGate",
    ),
    Entry("domains", "counter.domains.engine:Domains", 4, 2_000_000, as_given=True),
    Entry("dual", "counter.disjoint.engines:Dual", 40, as_given=True, lists=True, traces=True),
    Entry("chrono", "counter.disjoint.engines:Disjoint", lists=True, traces=True),
    Entry("cubes", "counter.disjoint.engines:Cubes", 0.2, lists=True),
    Entry("d2c", "counter.dnnf.d2c:D2c", follows_trees=True),
)

# A second home claims only as much of this as its structure promises.
SECOND_SHARE = 32

ENGINES = ("auto", *(entry.name for entry in CATALOG))
LISTING_ENGINES = tuple(entry.name for entry in CATALOG if entry.lists)
TRACING_ENGINES = tuple(entry.name for entry in CATALOG if entry.traces)
