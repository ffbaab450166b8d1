"""Against a real `bpe serve` process."""

import asyncio
import gzip
import io
import json
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

import httpx
import pytest
from fastapi import Request

from bpe import InputError, Problem, compile
from bpe.file_jobs import Counting
from bpe.jobs.local_pool import LocalPool
from bpe.service.answers import RefusalError
from bpe.service.intake import Intake
from bpe.service.queries import CountQuery
from bpe.service.server import serve
from bpe.service.settings import Settings
from scripts.generators.pigeonhole import pigeonhole
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.loopback import alive, descendants, eventually, jobs_under, service
from scripts.oracles import brute_force
from tests.support import GATE, hard_to_count, parse, run_bpe

HARD = hard_to_count().to_dimacs()
DATA = Path(__file__).parents[3] / "data"


@pytest.fixture(scope="module")
def server():
    with service("--jobs=1", "--queue=1", "--max-body=0.1", "--max-text=1024K") as server:
        yield server
        assert server.log.read_text().count("\n") == 1


def client_of(server):
    return httpx.Client(base_url=server.url, trust_env=False, timeout=60)


@pytest.fixture(scope="module")
def client(server):
    with client_of(server) as client:
        yield client


@contextmanager
def held_request(server, body, length=None):
    """A request whose client waits until the block ends, and then leaves."""
    url = httpx.URL(server.url)
    with socket.create_connection((url.host, url.port), timeout=60) as connection:
        head = f"POST /count HTTP/1.1\r\nHost: x\r\nContent-Length: {length or len(body)}\r\n\r\n"
        connection.sendall((head + body).encode())
        yield connection


def load(client):
    health = client.get("/health").json()
    return health["running"], health["waiting"]


def refusal(response):
    return response.status_code, response.json()["reason"]


def test_count_answers_the_json_of_the_command(client):
    answer = client.post("/count", content=gzip.compress(GATE.encode())).json()
    printed = json.loads(run_bpe("count", "--json", stdin=GATE).stdout)
    assert answer | {"seconds": 0} == printed | {"seconds": 0}
    assert answer["count"] == "5"


@pytest.mark.parametrize("task", TASKS)
def test_both_routes_match_brute_force(client, task):
    for seed in range(8):
        problem = random_problem(seed, task)
        text, expected = problem.to_dimacs(), brute_force.count(problem)
        assert Fraction(client.post("/count?exact=true", content=text).json()["count"]) == expected
        assert brute_force.count(parse(client.post("/preprocess", content=text).text)) == expected


def test_complex_weights_are_counted_and_not_sampled(client):
    problem = random_problem(3, "pwmc", complex_weights=True)
    text = problem.to_dimacs()
    printed = json.loads(run_bpe("count", "--json", stdin=text).stdout)
    assert client.post("/count", content=text).json() | {"seconds": 0} == printed | {"seconds": 0}
    assert refusal(client.post("/sample", content=text)) == (422, "bad_input")


def test_offer_of_http2_keeps_its_body_whatever_parser_is_installed(tmp_path):
    (tmp_path / "httptools.py").touch()  # uvicorn takes whatever has this name, if left to choose.
    # What `curl --http2` sends.
    offer = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": ""}
    with (
        service("--jobs=1", environment={"PYTHONPATH": str(tmp_path)}) as server,
        client_of(server) as client,
    ):
        assert client.post("/count", content=GATE, headers=offer).json()["count"] == "5"


def test_options_are_query_parameters(client):
    assert client.post("/count?show=1-2&assume=-1", content=GATE).json()["count"] == "2"
    answer = client.post("/count?engine=dual&preprocess=false", content="a | b").json()
    assert (answer["count"], answer["engine"]) == ("3", "dual")
    reduced = parse(client.post("/preprocess?protect=3&keep_numbering=1", content=GATE).text)
    assert (reduced.num_variables, brute_force.count(reduced.assuming([3]))) == (4, 2)


def test_warnings_travel_in_headers(client):
    response = client.post("/count", content="p cnf 2 5\n1 2 0\n")
    assert response.json()["count"] == "3"
    assert response.headers["Bpe-Warning"].startswith("body: ")
    response = client.post("/preprocess?timeout=1&preset=paper", content=pigeonhole(13).to_dimacs())
    assert response.status_code == 200, response.text
    assert "time limit" in response.headers["Bpe-Warning"]
    assert parse(response.text).size == pigeonhole(13).size


@pytest.mark.parametrize(
    ("route", "body", "cause"),
    [
        ("/count", "p cnf 1 1\n1 x 0\n", "body: line 2: "),
        ("/preprocess", gzip.compress(GATE.encode(), mtime=0)[:-9], "cut short"),
        ("/count", "", "body: "),
        ("/count?strict=true", "p cnf 2 5\n1 2 0\n", "strict"),
        ("/count?show=9", GATE, "no variable 9"),
        ("/count?show=%0A%FF", GATE, "show: "),
        ("/count?show=1&show=2", GATE, "twice"),
        ("/count?engine=none", GATE, "engine must be"),
        ("/count?timeout=nan", GATE, "timeout: "),
        ("/count?counter=true+{}", GATE, "counter: no such parameter"),
        ("/count?cluster=x", GATE, "cluster: no such parameter"),
        ("/preprocess?proof=x", GATE, "proof: no such parameter"),
    ],
    ids=lambda value: value if isinstance(value, str) else "packed",
)
def test_bad_input_gets_422_with_the_cause(client, route, body, cause):
    response = client.post(route, content=body)
    assert refusal(response) == (422, "bad_input")
    assert cause in response.json()["detail"]


def test_body_is_never_taken_for_a_path_nor_a_form_for_a_file(client, tmp_path):
    (tmp_path / "in.cnf").write_text(GATE)
    assert refusal(client.post("/count", content=str(tmp_path / "in.cnf"))) == (422, "bad_input")
    assert refusal(client.post("/count", files={"file": GATE})) == (422, "bad_input")


def test_large_body_gets_413_whether_declared_streamed_or_packed(client):
    padded = GATE.encode() + b"c padding\n" * 200_000
    for body in (padded, iter([padded[:60_000]] * 3), gzip.compress(padded)):
        assert refusal(client.post("/count", content=body)) == (413, "too_large")
    assert client.post("/count", content=gzip.compress(padded[: 2**20])).json()["count"] == "5"


@pytest.mark.parametrize(("query", "reason"), [("timeout=0.2", "timeout"), ("memory=5", "memory")])
def test_limit_is_a_refusal_with_an_unknown_count(client, query, reason):
    response = client.post(f"/count?{query}", content=HARD)
    assert refusal(response) == (422, reason)
    assert (response.json()["status"], response.json()["count"]) == ("UNKNOWN", None)


def test_refusal_at_the_time_limit_has_the_bounds(client):
    answer = client.post("/count?timeout=1.5", content=HARD).json()
    assert (answer["satisfiable"], answer["log10_lower"] < answer["log10_upper"]) == (True, True)
    assert f"and 10^{answer['log10_upper']}" in answer["detail"]


def test_full_queue_gets_429_and_clients_that_leave_cancel_their_jobs(server, client):
    with held_request(server, HARD), held_request(server, HARD):
        eventually(lambda: load(client) == (1, 1) and jobs_under(server.process.pid))
        response = client.post("/count", content=GATE)
        assert (refusal(response), response.headers["Retry-After"]) == ((429, "busy"), "1")
    eventually(lambda: load(client) == (0, 0) and not jobs_under(server.process.pid))
    with held_request(server, "p cnf", length=100):
        eventually(lambda: load(client) == (0, 1))
    eventually(lambda: load(client) == (0, 0))
    assert client.post("/count", content=GATE).json()["count"] == "5"


def test_crash_costs_one_request_and_workers_stay_warm(server, client):
    warm = descendants(server.process.pid)
    with ThreadPoolExecutor(1) as thread:
        response = thread.submit(client.post, "/count", content=HARD)
        eventually(lambda: jobs_under(server.process.pid))[0].kill()
        assert refusal(response.result()) == (500, "crash")
    assert client.post("/count", content=GATE).json()["count"] == "5"
    assert descendants(server.process.pid) == warm != []


def test_description_covers_routes_bodies_and_refusals(client):
    paths = client.get("/openapi.json").json()["paths"]
    jobs = {"/count", "/preprocess", "/sizes", "/sample", "/marginals", "/best"}
    jobs |= {"/backbone", "/explain", "/enumerate", "/compile", "/outline"}
    assert set(paths) == {*jobs, "/health"}
    for route, media in (("/count", "application/json"), ("/preprocess", "text/plain")):
        operation = paths[route]["post"]
        assert "requestBody" in operation
        assert {"show", "timeout"} <= {parameter["name"] for parameter in operation["parameters"]}
        assert list(operation["responses"]["200"]["content"]) == [media]
        for status in ("413", "422", "429"):
            assert list(operation["responses"][status]["content"]) == ["application/json"]
    assert refusal(client.get("/count")) == (405, "wrong_method")
    assert refusal(client.get("/docs")) == (404, "not_found")


def test_token_is_required_and_a_request_cannot_raise_the_limits():
    with (
        service("--jobs=1", "--timeout=0.3", environment={"BPE_TOKEN": "s3cret"}) as server,
        client_of(server) as client,
    ):
        for route in ("/count", "/preprocess?no=such"):
            for header in (b"", b"Bearer wrong", b"Basic s3cret", b"Bearer \xff"):
                response = client.post(route, content=GATE, headers={"Authorization": header})
                assert refusal(response) == (401, "unauthorized")
        assert client.get("/health").status_code == 200
        headers = {"Authorization": "Bearer s3cret", "Sec-Fetch-Site": "cross-site"}
        response = client.post("/count?timeout=1000", content=HARD, headers=headers)
        assert "time limit of 0.3 s" in response.json()["detail"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Sec-Fetch-Site": "cross-site", "Origin": "https://other.example"},
        {"Sec-Fetch-Site": "same-site", "Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Origin": "https://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Origin": "https://other.example", "X-Forwarded-Host": "bpe.example"},
    ],
)
def test_post_from_another_site_is_refused(client, headers):
    for route in ("count", "preprocess", "sizes", "sample", "marginals", "best"):
        assert refusal(client.post(route, content=GATE, headers=headers)) == (403, "cross_site")
    assert client.get("/", headers=headers).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Sec-Fetch-Site": "none"},
        {"Sec-Fetch-Site": "same-origin", "Origin": "https://bpe.example"},
        {"Origin": "http://bpe.example:81", "Host": "bpe.example:81"},
        {"Origin": "https://bpe.example", "X-Forwarded-Host": "bpe.example, inner"},
        {"Origin": "http://bpe.example", "Bpe-Page": "1"},
    ],
)
def test_post_from_the_own_site_is_served_also_through_a_proxy(client, headers):
    assert client.post("/count", content=GATE, headers=headers).json()["count"] == "5"


def test_no_site_is_granted_the_header_of_the_page(client):
    asked = {"Origin": "https://other.example", "Access-Control-Request-Headers": "bpe-page"}
    answer = client.options("/count", headers=asked | {"Access-Control-Request-Method": "POST"})
    assert answer.status_code == 405


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_signal_answers_503_and_leaves_no_process(number):
    with service("--jobs=1") as server, held_request(server, HARD) as connection:
        eventually(lambda: jobs_under(server.process.pid))
        family = descendants(server.process.pid)
        server.process.send_signal(number)
        assert connection.recv(100).startswith(b"HTTP/1.1 503")
        assert server.process.wait(60) == 130
        assert not alive(family)
        assert server.log.read_text().splitlines()[1:] == ["bpe: interrupted"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"host": "0.0.0.0"}, "set BPE_TOKEN"),
        ({"host": "::"}, "set BPE_TOKEN"),
        ({"host": "0.0.0.0", "token": ""}, "BPE_TOKEN must be"),
        ({"max_body": float("inf")}, "max-body must be"),
    ],
)
def test_unsafe_settings_are_refused_before_any_socket_is_opened(monkeypatch, options, cause):
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it would listen"))
    with pytest.raises(InputError, match=cause):
        serve(Settings(**options), print)


def test_port_in_use_is_one_line(server):
    done = run_bpe("serve", "--port", httpx.URL(server.url).port)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "cannot listen on 127.0.0.1" in done.stderr


def test_stalled_upload_loses_its_place():
    async def silence():
        await asyncio.Event().wait()

    request = Request({"type": "http", "headers": [], "query_string": b""}, silence)
    with LocalPool(1) as pool:
        intake = Intake(Settings(upload_seconds=0.01), pool)
        with pytest.raises(RefusalError) as refused:
            asyncio.run(intake.serve(request, CountQuery(), Counting))
    assert (refused.value.response().status_code, intake.waiting) == (408, 0)


@pytest.mark.parametrize(
    ("route", "arguments"),
    [
        ("/sample?n=5&seed=3&assume=4", "sample -n 5 --seed 3 --assume 4"),
        ("/sample?n=2&seed=3&csv=true", "sample -n 2 --seed 3 --csv"),
    ],
)
def test_samples_are_those_of_the_command(client, route, arguments):
    assert client.post(route, content=GATE).text == run_bpe(*arguments.split(), stdin=GATE).stdout


def test_samples_are_capped_in_number_and_in_size(client):
    assert refusal(client.post("/sample?n=10001", content=GATE)) == (422, "bad_input")
    assert refusal(client.post("/sample?n=10000", content="p cnf 99 0\n")) == (413, "too_large")
    assert refusal(client.post("/sample", content="a & !a")) == (422, "bad_input")


def test_best_models_are_those_of_the_command(client):
    text = GATE + "c p weight 1 0.3 0\nc p weight 2 0.4 0\nc p weight 4 0.9 0\n"
    printed = run_bpe("best", "--json", "-n", 2, "--columns", "2,1", stdin=text).stdout
    assert client.post("/best?n=2&columns=2,1", content=text).json() == json.loads(printed)
    assert client.post("/best?n=99999999", content=text).json()["reason"] == "bad_input"
    assert list(client.post("/marginals?columns=3", content=text).json()["marginals"]) == ["3"]
    assert client.post("/sample?columns=3&assume=3", content=text).text == "v 3 0\n"


def test_marginals_are_those_of_the_command(client):
    printed = run_bpe("marginals", "--json", "--exact", "--assume", 4, stdin=GATE).stdout
    assert client.post("/marginals?exact=true&assume=4", content=GATE).json() == json.loads(printed)


def test_estimate_is_marked(client):
    text = uniform_cnf(200, 300, size=10).to_dimacs()
    answer = client.post("/count?approx=true&delta=0.1&preprocess=false", content=text).json()
    assert (answer["exact"], answer["epsilon"], answer["delta"]) == (False, 0.8, 0.1)


def test_saved_circuit_is_counted_and_sampled(client):
    compile(parse(GATE)).save(file := io.BytesIO())
    saved = file.getvalue()
    assert client.post("/count?assume=3", content=saved).json()["count"] == "2"
    assert client.post("/marginals", content=saved).json()["marginals"]["3"] == "0.4"
    assert client.post("/sample?assume=3,-4", content=saved).text == "v 1 2 3 -4 0\n"
    assert "compiled circuit" in client.post("/preprocess", content=saved).json()["detail"]


def test_nnf_file_is_told_its_variables(client):
    text = "o 1 0\nt 2 0\n1 2 1 0\n1 2 -1 2 0\n"
    assert client.post("/count?variables=3", content=text).json()["count"] == "6"


def test_limits_take_units(client):
    assert client.post("/count?timeout=5m&memory=4G", content=GATE).json()["count"] == "5"
    assert "of 0.3 s" in client.post("/count?timeout=300ms", content=HARD).json()["detail"]
    refusal = client.post("/count?memory=5h", content=GATE).json()
    assert refusal["detail"].startswith("memory: '5h' is no size")


def test_sizes_are_those_of_the_reduced_file(client):
    answer = client.post("/sizes?protect=3", content=GATE).json()
    reduced = parse(client.post("/preprocess?protect=3", content=GATE).text)
    sizes = {"before": parse(GATE).size._asdict(), "after": reduced.size._asdict()}
    assert answer == {**sizes, "warnings": []}


def test_page_comes_with_a_strict_policy(client):
    for route, media in (("/", "text/html"), ("/page/main.js", "text/javascript")):
        headers = client.get(route).headers
        assert headers["Content-Type"].startswith(media)
        assert headers["X-Content-Type-Options"] == "nosniff"
        assert headers["Content-Security-Policy"].startswith("default-src 'none'; ")
        assert "unsafe" not in headers["Content-Security-Policy"]


def test_only_listed_files_are_served(client):
    examples = {path.name: path.read_bytes() for path in DATA.iterdir()}
    names = client.get("/examples").json()
    assert {name: client.get(f"/examples/{name}").content for name in names} == examples
    for route in ("/examples/none.cnf", "/examples/..%2Fpyproject.toml", "/page/..%2Fapp.py"):
        assert refusal(client.get(route)) == (404, "not_found")


@pytest.mark.parametrize(
    "text",
    [
        GATE,
        "c a comment\n" + GATE,
        "c\np cnf 1 0\n",
        "c\nc\np cnf 1 1\n0\n",
        "c\nc t mc\np cnf 1 0\n",
        "p cnf 2 1\n1 0\n",
        "-- a comment\na | b\n",
        "#item A\n#item B\n",
        "# a comment\n#item A\n(def(A)|def(B))\n",
        "aag 1 1 0 1 0\n2\n2\n",
    ],
)
def test_file_without_its_line_ends_is_refused_with_advice(client, text):
    assert client.post("/count", content=text).status_code == 200
    response = client.post("/count", content=text.replace("\n", ""))
    assert refusal(response) == (422, "bad_input")
    assert "--data-binary" in response.json()["detail"]


def test_true_one_line_formula_is_answered_and_other_faults_get_no_advice(client):
    for text, count in (("c | p", "3"), ("p cnf 3 0", "8")):
        assert client.post("/count", content=text).json()["count"] == count
    for route, text in (
        ("/count", "p cnf 1 1\n1 y 0\n"),
        ("/count?show=z", "a | b"),
        ("/count?assume=z", "a | b"),
        ("/sample", "a & !a"),
    ):
        assert "curl" not in client.post(route, content=text).json()["detail"], route


def test_comment_that_may_have_swallowed_lines_gets_a_warning(client):
    text = "a | b -- a comment\n| c\n"
    assert "Bpe-Warning" not in client.post("/count", content=text).headers
    stripped = client.post("/count", content=text.replace("\n", ""))
    assert "--data-binary" in stripped.headers["Bpe-Warning"]


def test_request_that_is_not_http_gets_400_in_plain_text():
    with service("--jobs=1") as server, held_request(server, "", length="none") as connection:
        head = connection.recv(1000)
    assert head.startswith(b"HTTP/1.1 400")
    assert b"text/plain" in head


def test_limit_too_short_to_read_the_formula_leaves_no_reduced_one(client):
    assert refusal(client.post("/preprocess?timeout=0.000001", content=HARD)) == (422, "timeout")


def test_questions_without_a_count_answer_as_the_commands_do(client):
    bike, tree = (DATA / "bike.uvl").read_text(), (DATA / "cooling.xml").read_text()
    for route, query, flags, body in (
        ("backbone", "assume=motor&equivalences=1", "--assume=motor --equivalences --json", bike),
        ("explain", "assume=motor,dynamo", "--assume=motor,dynamo --json", bike),
        ("sample", "cover=2&seed=1&csv=1", "--cover=2 --seed=1 --csv", bike),
        ("enumerate", "minimal=1&max_size=1", "--minimal --max-size=1", tree),
    ):
        answer, printed = (
            client.post(f"/{route}?{query}", content=body),
            run_bpe(route, *flags.split(), stdin=body),
        )
        parsed = json.loads if "--json" in flags else str
        assert parsed(answer.text) == parsed(printed.stdout)
        assert answer.headers.get("Bpe-Coverage", "") in printed.stderr


def test_compiled_circuit_is_handed_to_the_client_and_taken_back(client):
    circuit = client.post("/compile", content=(DATA / "outage.bif").read_bytes()).content
    assert client.post("/count?assume=storm%3Dyes", content=circuit).json()["count"] == "5e-2"
    assert client.post("/outline", content=circuit).json()["names"]["1"] == "storm=yes"


def test_backbone_at_the_time_limit_has_what_is_proved(client):
    hard = pigeonhole(12)
    body = Problem([*hard.clauses, [hard.num_variables + 1]]).to_dimacs()
    answer = client.post("/backbone?timeout=0.3", content=body).json()
    assert (answer["reason"], answer["complete"]) == ("timeout", False)
    assert answer["backbone"] == [hard.num_variables + 1]
