"""`count`."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace

from bpe.api.assumptions import Assumed, Assumptions
from bpe.api.load import Subject, as_subject
from bpe.api.results.count import Count
from bpe.plans import counting
from bpe.plans.outlook import Outlook
from bpe.plans.reduction import reduce_before
from bpe_core.errors import InputError, shortage_as_limit
from bpe_core.numbers.complex_numbers import Weight, as_complex, as_real
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget, limited
from bpe_core.runtime.seeds import as_seed
from bpe_core.weights import NewWeights
from bpe_core.writing.output import Target
from counter.catalog import EngineName, Entailment
from counter.estimates.guarantee import DEFAULT_DELTA, DEFAULT_EPSILON, asked_guarantee
from counter.options import SearchOptions
from counter.tally import Estimated, Tally
from preproc.options import DEFAULT_MAX_RESOLVENTS, Options, Preset


def count(
    problem: Subject,
    *,
    assume: Assumptions = (),
    weights: NewWeights | None = None,
    digits: int | None = None,
    proof: Target | None = None,
    approx: bool = False,
    epsilon: float = DEFAULT_EPSILON,
    delta: float = DEFAULT_DELTA,
    seed: int | None = None,
    engine: EngineName = "auto",
    preprocess: bool = True,
    entailment: Entailment | None = None,
    primal_only: bool = False,
    blocking: bool = False,
    max_discount: int | None = None,
    trace: Callable[[str], None] | None = None,
    shrink: bool = True,
    counter: str | Sequence[str] | None = None,
    cluster: str | None = None,
    preset: Preset = "default",
    max_conflicts: int | None = None,
    max_resolvents: int = DEFAULT_MAX_RESOLVENTS,
    effort: float = 1,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> Count:
    """The number of models, or with weights the sum of their weights.

    Args:
        problem: A `Problem`, a path, an open file, a list of clauses, a `Formula`, a python-sat
            formula, or a `Compiled`.
        assume: What to take as true: numbers or names, with a minus sign for not, and formulas.
        weights: New weights for this question, by literal or name. The others stay.
        digits: Of a weighted count, only so many significant digits need be right, which may be far
            quicker. `None` asks for the exact fraction.
        proof: A path or an open file for a certificate of the count, which `verify` checks. A path
            gets all of it or stays as it was. Only the engine `components` then runs.
        approx: Accept an estimate if it comes before the count.
        epsilon: An estimate is within a factor 1 + `epsilon` of the count.
        delta: It misses that factor with probability at most `delta`.
        seed: A whole number that repeats the random choices of an estimate.
        engine: "auto", "components", "tables", "diagrams", "domains", "dual", "chrono", "cubes"
            or "d2c".
        preprocess: False hands the input to the search as it is.
        entailment: For the engine `chrono`, the test that closes a cube early: "syntactic",
            "polynomial", "sat" or "forall-exists".
        primal_only: For the engine `dual`: do not search the negation.
        blocking: For the engine `dual`: block each model by a clause. Implies `primal_only`.
        max_discount: For the engine `dual`: the most counted cubes that one backjump may take back.
        trace: For `dual` and `chrono`: is called with a line for each rule applied.
        shrink: For the engine `cubes`: whether to shrink each model to a cube.
        counter: A command that counts the reduced file in place of an engine; `{}` in it stands for
            the file.
        cluster: The address of a Dask scheduler, whose workers then do the counting.
        preset: "paper" runs the published B+E algorithms and nothing else.
        max_conflicts: The most clauses learnt in one check of whether a variable is defined; 0 is
            no bound.
        max_resolvents: A variable with more pairs of clauses to resolve is postponed.
        effort: Scales the work that preprocessing may do.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        jobs: The most cores to use; by default all.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        A `Count`. Its `value` is exact, unless `digits` are given or its `exact` is false.

    Raises:
        InputError: The input or an argument is wrong.
        LimitError: The time or memory limit was reached. It has certain bounds on the count.
        OutputError: The certificate cannot be written.
        CounterError: The command of `counter` failed or gave no count.
        BpeError: The cluster failed.

    >>> count([[1, 2], [-1, 3]], assume=[-3]).value
    1
    """
    options = Options(preset, max_conflicts, max_resolvents, effort)
    search = SearchOptions(
        engine, entailment, primal_only, blocking, max_discount, trace, shrink, digits
    )
    guarantee, words = asked_guarantee(approx, epsilon, delta), as_seed(seed)
    is_auto = search.chosen_engine == "auto" and counter is None and cluster is None
    if guarantee and not is_auto:
        raise InputError("approx cannot be combined with an engine, a counter or a cluster")
    if proof is not None:
        _check_proof(proof, search, is_alone=not guarantee and counter is None and cluster is None)
        if weights is not None:
            raise InputError(
                "a certificate is checked against the problem's own weights; "
                "give both count and verify problem.with_weights(...)"
            )
    external = None
    if counter is not None:
        from bpe.external.counter import ExternalCounter

        if search.chosen_engine != "auto" or cluster is not None:
            raise InputError("an external counter cannot be combined with an engine or a cluster")
        external = ExternalCounter(counter)

    with limited(budget, timeout, memory, jobs) as budget:
        subject = as_subject(problem, budget)
        if not isinstance(subject, Problem):
            if not is_auto:
                raise InputError("a compiled formula needs no engine, counter or cluster")
            if proof is not None:
                raise InputError("a certificate needs the formula, and not a compiled circuit")
            return subject.count(assume=assume, weights=weights, budget=budget)
        if weights is not None:
            subject = subject.with_weights(weights)
        assumed = Assumed.of(assume, subject, budget)
        problem = assumed.applied_to(subject, budget)
        reducing = options if preprocess else None
        if proof is not None:
            from bpe.plans.certifying import certified_count

            problem._refuse_complex("a certificate")
            if assumed.condition is not None:
                raise InputError("a certificate can assume literals, and no other formula")
            with Outlook(Residual(problem, budget), budget):
                tally, left = certified_count(problem, assumed.literals, reducing, proof, budget)
            value = _value(tally, problem)
            return Count(value, tally.satisfiable, problem.task, "components", True, left.size)
        if external or guarantee or cluster is not None:
            problem._refuse_complex(
                "an external counter" if external else "approx" if guarantee else "a cluster"
            )
        # The pieces of a cluster are added up, and could cancel each other's digits.
        if not problem._is_weighted or cluster is not None:
            search = replace(search, digits=None)
        residual = Residual(problem._relevant_part(()), budget)
        with Outlook(residual, budget, problem) as outlook, shortage_as_limit():
            if external:
                reduce_before("count", residual, reducing, budget)
                tally, exact = external.count(residual, budget)
                winner = "external"
            elif cluster is not None:
                from bpe.cluster.conquest import count_on_cluster

                tally = count_on_cluster(cluster, residual, search, reducing, budget)
                winner, exact = "cluster", True
            elif guarantee:
                from bpe.plans.estimating import estimate

                tally, winner = estimate(
                    residual, search, reducing, guarantee, words, budget, outlook.watch
                )
                exact = not isinstance(tally, Estimated)
            else:
                tally, winner = counting.count(residual, search, reducing, budget, outlook.watch)
                exact = True
    value = _value(tally, problem)
    promise = vars(guarantee) if guarantee and not exact else {}
    return Count(value, tally.satisfiable, problem.task, winner, exact, residual.size, **promise)


def _check_proof(proof: object, search: SearchOptions, is_alone: bool) -> None:
    if not isinstance(proof, str | os.PathLike) and not hasattr(proof, "write"):
        raise InputError(f"proof must be a path or an open file, not {proof!r}")
    if not is_alone:
        raise InputError("proof cannot be combined with approx, a counter or a cluster")
    if search.chosen_engine not in ("auto", "components"):
        raise InputError(f"proof: the engine {search.chosen_engine} cannot log; components can")


def _value(tally: Tally, problem: Problem) -> Weight | int:
    """Its type follows from the task alone."""
    if problem.task == "amc-complex":
        return as_complex(tally.value)
    return tally.value if problem._is_weighted else as_real(tally.value).numerator
