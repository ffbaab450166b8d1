"""Against real `dask scheduler` and `dask worker` processes."""

import gc
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from distributed import Client
from distributed.comm import CommClosedError

import bpe
from bpe.cluster import connect, conquest, dask_pool
from bpe.jobs.job import Job
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.loopback import Cluster, alive, eventually, jobs_under, started
from scripts.oracles import brute_force
from tests import unruly_works
from tests.support import GATE, hard_to_count, parse, run_bpe


@pytest.fixture(scope="module")
def cluster():
    """Its workers have nannies, as they do by default, and so are daemon processes."""
    with Cluster() as cluster:
        cluster.add_workers(1, "--nthreads=2")
        yield cluster


def remote_jobs(cluster):
    return [job for worker in cluster.workers for job in jobs_under(worker.pid)]


def test_batch_needs_no_shared_disk(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # Workers cannot resolve a path relative to here.
    problems = {f"{task}.cnf": random_problem(3, task) for task in TASKS}
    for name, problem in problems.items():
        problem.write(name)
    (tmp_path / "bad.cnf").write_text("p cnf 1 1\n1 ? 0\n")
    expected = [brute_force.count(problem) for problem in problems.values()]
    *rows, bad = bpe.batch([*problems, "bad.cnf"], "out", cluster=cluster.address, exact=True)
    assert [Fraction(row["count"]) for row in rows] == expected
    assert (bad["status"], bad["message"][:6]) == ("error", "line 2")
    assert bpe.batch(problems, "out", exact=True) == rows  # Done is done, wherever it ran.
    rows = bpe.batch(problems, "out", cluster=cluster.address, preprocess=True)
    assert [brute_force.count(bpe.read(f"out/{row['output']}")) for row in rows] == expected


def test_command_counts_on_the_cluster(cluster):
    clauses = uniform_cnf(14, 25).clauses
    problem = bpe.Problem(clauses, 15, show="1-12,15", weights={1: "1/3", -2: -5}, multiplier=7)
    arguments = ["--exact", "--no-preprocess", "-v", "--cluster", cluster.address]
    done = run_bpe("count", *arguments, stdin=problem.to_dimacs())
    assert Fraction(done.stdout.split()[-1]) == brute_force.count(problem)
    assert "pieces" in done.stderr


def test_killed_worker_costs_a_retry_and_the_count_stays_exact(cluster, monkeypatch):
    problem = uniform_cnf(20, 40)
    (victim,) = cluster.add_workers(1, "--no-nanny", "--name=victim")
    victim.send_signal(signal.SIGSTOP)  # So the job that it gets cannot end before the kill.
    monkeypatch.setattr(conquest, "PATIENCE_SECONDS", 1000)  # Nor can that job's parts replace it.
    with ThreadPoolExecutor(1) as thread, Client(cluster.address, set_as_default=False) as observer:
        counting = thread.submit(bpe.count, problem, cluster=cluster.address, timeout=100)
        eventually(lambda: any(observer.processing(["victim"]).values()))
        victim.kill()
        assert counting.result().value == brute_force.count(problem)


def test_pieces_that_run_long_are_cut_again(cluster, monkeypatch):
    monkeypatch.setattr(conquest, "PATIENCE_SECONDS", 0)
    cuts, job_of = [], conquest.Conquest._job

    def job_with_one_straggler(self, step):
        """The first piece never ends, so only its parts can give its count."""
        cuts.extend([step.piece.cube] if step.parts else [])
        if not step.parts and not stuck:
            stuck.append(step.piece.cube)
            return Job(unruly_works.sleep)
        return job_of(self, step)

    stuck, problem = [], uniform_cnf(20, 40)
    monkeypatch.setattr(conquest.Conquest, "_job", job_with_one_straggler)
    result = bpe.count(problem, cluster=cluster.address, preprocess=False, timeout=100)
    assert result.value == brute_force.count(problem)
    assert stuck[0] in cuts
    eventually(lambda: not remote_jobs(cluster))


def test_cancelling_one_job_ends_its_process(cluster):
    with connect(cluster.address, bpe.Progress()) as pool:
        future = pool.submit(Job(unruly_works.sleep))
        jobs = eventually(lambda: remote_jobs(cluster))
        assert future.cancel()
        eventually(lambda: not alive(jobs))


@pytest.mark.parametrize("cancel", [True, False])
def test_dropped_job_leaves_no_error_for_asyncio_to_report(cluster, caplog, cancel):
    with connect(cluster.address, bpe.Progress()) as pool:
        future = pool.submit(Job(unruly_works.sleep))
        jobs = eventually(lambda: remote_jobs(cluster))
        if cancel:
            future.cancel()
            eventually(lambda: not alive(jobs))
    eventually(lambda: not alive(jobs))
    del pool, future
    gc.collect()
    assert [record.message for record in caplog.records if record.name == "asyncio"] == []


def test_job_of_a_killed_worker_starts_again_elsewhere(cluster):
    (victim,) = cluster.add_workers(1, "--no-nanny")
    with connect(cluster.address, bpe.Progress()) as pool:
        futures = [pool.submit(Job(unruly_works.sleep)) for _ in range(pool.slots)]
        lost = eventually(lambda: jobs_under(victim.pid))
        eventually(lambda: len(remote_jobs(cluster)) == len(futures))
        victim.kill()
        eventually(lambda: not alive(lost))
        for _ in futures:  # Each job that starts is ended by hand, and so makes room for the next.
            job = eventually(lambda: remote_jobs(cluster))[0]
            job.terminate()
            eventually(lambda job=job: not alive([job]))
        outcomes = [future.result(60) for future in futures]
    assert [str(outcome.error) for outcome in outcomes] == ["the job was killed by signal 15"] * 3


@pytest.mark.parametrize("command", ["count", "batch"])
def test_ctrl_c_cancels_the_remote_jobs(cluster, tmp_path, command):
    hard_to_count().write(tmp_path / "hard.cnf")
    arguments = ["bpe", command, "-q", tmp_path / "hard.cnf", "-o", tmp_path / "out"]
    with started([*arguments, "--cluster", cluster.address], tmp_path / "log") as client:
        eventually(lambda: len(remote_jobs(cluster)) == (2 if command == "count" else 1))
        client.send_signal(signal.SIGINT)
        assert client.wait(60) == 130
    assert (tmp_path / "log").read_text().endswith("bpe: interrupted\n")
    eventually(lambda: not remote_jobs(cluster))


def test_time_limit_cancels_the_remote_jobs(cluster):
    with pytest.raises(bpe.TimeLimitError):
        bpe.count(hard_to_count(), cluster=cluster.address, preprocess=False, timeout=1)
    eventually(lambda: not remote_jobs(cluster))


def test_worker_of_another_release_is_refused(cluster, monkeypatch):
    monkeypatch.setattr("bpe.cluster.dask_task.VERSION", "0.0.0")
    with pytest.raises(bpe.InputError, match=r"has bpe \S+, not 0\.0\.0"):
        bpe.count(uniform_cnf(10, 20), cluster=cluster.address, preprocess=False, timeout=60)


@pytest.mark.parametrize("error", [TypeError("an unknown argument"), CommClosedError("closed")])
def test_scheduler_that_turns_the_client_away_is_told_from_none(cluster, monkeypatch, error):
    def turned_away(*arguments, **options):
        raise error

    monkeypatch.setattr(dask_pool, "Client", turned_away)
    with pytest.raises(bpe.InputError, match=f"turns the client away: {error}"):
        bpe.count(parse(GATE), cluster=cluster.address)
    monkeypatch.setattr("distributed.__version__", "1.0")
    with pytest.raises(bpe.InputError, match=r"has Dask 20\S+, and this client has 1\.0;"):
        bpe.count(parse(GATE), cluster=cluster.address)


def test_worker_that_cannot_import_bpe_is_named_as_the_cause_and_lives_on(cluster, monkeypatch):
    with connect(cluster.address, bpe.Progress()) as pool:
        with monkeypatch.context() as patch:
            patch.setattr(dask_pool, "sealed", lambda job: b"cno_bpe_here\nrun_job\n.")
            with pytest.raises(bpe.BpeError, match=r"no_bpe_here.*every worker needs bpe"):
                pool.submit(Job(unruly_works.family)).result(60)
        assert pool.submit(Job(unruly_works.family)).result(60).status == "ok"


def test_empty_cluster_is_waited_for_and_a_lost_scheduler_is_one_line(tmp_path):
    (tmp_path / "in.cnf").write_text(GATE)
    log = tmp_path / "log"
    with Cluster() as empty:
        arguments = [
            "bpe",
            "batch",
            tmp_path / "in.cnf",
            "-o",
            tmp_path,
            "--cluster",
            empty.address,
        ]
        with started(arguments, log) as client:
            eventually(lambda: "no workers" in log.read_text())
            empty.scheduler.kill()
            assert client.wait(60) == 1
    (_, last) = log.read_text().splitlines()
    assert "lost the connection to the Dask scheduler" in last
    assert "in.cnf" not in (tmp_path / "results.tsv").read_text()


def test_lost_scheduler_of_another_release_is_named_as_such(monkeypatch):
    monkeypatch.setattr("distributed.__version__", "1.0")
    with Cluster() as empty, connect(empty.address, bpe.Progress()) as pool:
        empty.scheduler.kill()
        with pytest.raises(bpe.BpeError, match=r"lost the connection.*this client has 1\.0;"):
            eventually(lambda: pool.slots)


def test_unreachable_scheduler_is_a_clear_error(monkeypatch, capfd):
    monkeypatch.setattr(dask_pool, "CONNECT_SECONDS", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        for wrong in (address, address.replace("tcp", "nonsense"), "tcp://127.0.0.1:port"):
            with pytest.raises(bpe.InputError, match="no Dask scheduler answers at"):
                bpe.count(parse(GATE), cluster=wrong)
    with pytest.raises(bpe.InputError, match="scheduler's address"):
        bpe.count(parse(GATE), cluster="")
    assert capfd.readouterr() == ("", "")
