"""The service's latency, then a bounded load test. Exits 1 on any wrong answer.

python -m scripts.figures.service [REQUESTS]
"""

import gzip
import io
import signal
import statistics
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from random import Random
from typing import NamedTuple

import httpx

import bpe
from bpe_core.numbers.complex_numbers import as_real
from scripts import loopback
from scripts.generators.examples import DATA
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force

_CLIENTS = 16
_OPTIONS = ("--jobs=2", "--queue=14", "--max-body=1", "--max-text=4", "--timeout=10")
_HARD = uniform_cnf(400, 1000).to_dimacs().encode()
# Each kind's share of the requests, and the refusal that it must get.
_KINDS = {
    "count": (50, None),
    "preprocess": (25, None),
    "broken": (12, (422, "bad_input")),
    "oversize": (2, (413, "too_large")),
    "bomb": (2, (413, "too_large")),
    "too hard": (4, (422, "timeout")),
    "starved": (3, (422, "memory")),
    "abandoned": (2, None),
}


class Case(NamedTuple):
    kind: str
    route: str
    body: bytes
    expected: Fraction | int | None = None


def _case(seed: int) -> Case:
    rng = Random(seed)
    (kind,) = rng.choices(list(_KINDS), [share for share, _ in _KINDS.values()])
    problem = random_problem(seed, rng.choice(TASKS))
    text = problem.to_dimacs().encode()
    if kind in ("count", "preprocess"):
        route = "/count?exact=true" if kind == "count" else "/preprocess"
        return Case(
            kind,
            route,
            rng.choice((text, gzip.compress(text))),
            as_real(brute_force.count(problem)),
        )
    if kind == "broken":
        damaged = (text + b"1 x 0\n", text + b"99 0\n", gzip.compress(text)[:-9], b"")
        return Case(kind, rng.choice(("/count", "/preprocess")), rng.choice(damaged))
    if kind in ("oversize", "bomb"):
        padded = text + b"c padding\n" * 500_000
        return Case(kind, "/count", gzip.compress(padded, 1) if kind == "bomb" else padded)
    query = {"too hard": "?timeout=0.2", "starved": "?memory=5", "abandoned": ""}[kind]
    return Case(kind, f"/count{query}", _HARD)


def _send(client: httpx.Client, case: Case) -> httpx.Response | None:
    """`None` if the client left first."""
    try:
        patience = 0.3 if case.kind == "abandoned" else 60
        return client.post(case.route, content=case.body, timeout=patience)
    except httpx.TimeoutException:
        return None


def _verdict(case: Case, response: httpx.Response | None) -> str:
    if response is None:
        return "left" if case.kind == "abandoned" else "WRONG: no answer"
    if response.status_code != 200:
        refusal = response.status_code, response.json()["reason"]
        busy = refusal == (429, "busy") and "Retry-After" in response.headers
        clear = (busy or refusal == _KINDS[case.kind][1]) and response.json()["detail"]
        return f"{'' if clear else 'WRONG: '}{refusal[0]} {refusal[1]}"
    if case.kind == "preprocess":
        value = brute_force.count(bpe.read(io.BytesIO(response.content)))
    else:
        value = Fraction(response.json()["count"])
    return "200 right count" if value == case.expected else "WRONG: count"


def _latency(client: httpx.Client) -> None:
    print("| Input | Request, median | Request, 99th percentile | `bpe count`, median |")
    print("|---|---|---|---|")
    for name in ("bike.cnf", "outage.cnf", "multiplier.cnf"):
        body, requests, commands = (DATA / name).read_bytes(), [], []
        for _ in range(100):
            start = time.perf_counter()
            client.post("/count", content=body).raise_for_status()
            requests.append(1000 * (time.perf_counter() - start))
        for _ in range(5):
            start = time.perf_counter()
            command = [sys.executable, "-m", "bpe", "count", str(DATA / name)]
            subprocess.run(command, capture_output=True, check=True, timeout=60)
            commands.append(1000 * (time.perf_counter() - start))
        figures = (statistics.median(requests), sorted(requests)[98], statistics.median(commands))
        print(f"| `data/{name}` | " + " | ".join(f"{x:.0f} ms" for x in figures) + " |")


def load_test(server: loopback.Service, client: httpx.Client, requests: int) -> bool:
    """Ends the server too, to see what it leaves."""
    cases = [_case(seed) for seed in range(requests)]
    start = time.perf_counter()
    with ThreadPoolExecutor(_CLIENTS) as clients:
        responses = list(clients.map(partial(_send, client), cases))
    seconds = time.perf_counter() - start
    verdicts = Counter(
        (case.kind, _verdict(case, response))
        for case, response in zip(cases, responses, strict=True)
    )
    print("\n| Kind | Answer | Requests |\n|---|---|---|")
    for (kind, verdict), total in sorted(verdicts.items()):
        print(f"| {kind} | {verdict} | {total} |")

    time.sleep(0.5)
    jobs = loopback.jobs_under(server.process.pid)
    family = loopback.descendants(server.process.pid)
    server.process.send_signal(signal.SIGTERM)
    server.process.wait(30)
    left = loopback.alive(family)
    wrong = sum(total for (_, verdict), total in verdicts.items() if verdict.startswith("WRONG"))
    print(f"\n{requests:,} requests, {_CLIENTS} at a time, in {seconds:.1f} s: {wrong} wrong.")
    print(f"Jobs left after the load: {len(jobs)}. Processes left after SIGTERM: {len(left)}.")
    return not (wrong or jobs or left or "Traceback" in server.log.read_text())


def main() -> None:
    with (
        loopback.service(*_OPTIONS) as server,
        httpx.Client(base_url=server.url, trust_env=False) as client,
    ):
        _latency(client)
        passed = load_test(server, client, int(sys.argv[1]) if sys.argv[1:] else 1000)
    sys.exit(not passed)


if __name__ == "__main__":
    main()
