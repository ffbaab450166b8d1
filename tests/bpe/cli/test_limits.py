"""Runs end at limits and on signals. How soon they do is a benchmark's matter."""

import os
import pty
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import pytest

import bpe
from scripts.generators.pigeonhole import pigeonhole
from scripts.generators.random_problems import random_problem
from scripts.loopback import eventually
from tests.support import BPE, GATE, hard_to_count, parse, run_bpe

HARD = {
    "search": (hard_to_count().to_dimacs(), []),
    "SAT solver": (pigeonhole(13).to_dimacs(), ["--preset=paper"]),
}


@pytest.mark.parametrize("phase", HARD)
def test_time_limit_prints_unknown_and_exits_3(phase):
    text, options = HARD[phase]
    done = run_bpe("count", "--timeout=1", *options, stdin=text)
    lines = [line for line in done.stdout.splitlines() if not line.startswith("c o ")]
    assert (done.returncode, lines) == (3, ["s UNKNOWN", "c s type mc"])
    assert "time limit of 1 s" in done.stderr


def test_time_limit_holds_on_a_silent_pipe():
    with subprocess.Popen(
        [*BPE, "count", "--timeout=1"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as child:
        assert child.wait(60) == 3
        assert child.stdout.read() == b"s UNKNOWN\n"


def test_preprocess_writes_its_best_at_the_time_limit():
    done = run_bpe("preprocess", "--timeout=1", "--preset=paper", stdin=HARD["SAT solver"][0])
    assert done.returncode == 0
    assert "time limit" in done.stderr
    assert parse(done.stdout).size == pigeonhole(13).size


def test_memory_limit_below_the_need_exits_3():
    done = run_bpe("count", "--memory=5", stdin=GATE)
    assert done.returncode == 3
    assert "memory limit of 5 MB" in done.stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("phase", HARD)
def test_signal_ends_the_run_without_a_traceback(tmp_path, phase, number):
    text, options = HARD[phase]
    (tmp_path / "in.cnf").write_text(text)
    command = [*BPE, "count", *options, tmp_path / "in.cnf", "-o", tmp_path / "out"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as child:
        child.stderr.readline()
        with suppress(subprocess.TimeoutExpired):
            child.wait(0.5)
        child.send_signal(number)
        assert child.wait(60) == 130
        assert child.stdout.read().startswith("s UNKNOWN\n")
        assert child.stderr.read().endswith("bpe: interrupted\n")
    assert os.listdir(tmp_path) == ["in.cnf"]


@contextmanager
def writing_without_end(folder, *launcher):
    command = [*launcher, *BPE, "enumerate", "-q", "--full", "-o", folder / "out"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **pipes) as child:
        try:
            child.stdin.write(b"p cnf 60 0\n")
            child.stdin.close()
            eventually(lambda: bytes_in(folder))
            yield child
        finally:
            child.kill()


def bytes_in(folder):
    with suppress(FileNotFoundError):
        return sum(path.stat().st_size for path in folder.iterdir())


@pytest.mark.parametrize("name", ["HUP", "QUIT", "XCPU", "ALRM", "USR1", "USR2"])
def test_signal_leaves_no_temporary_file(tmp_path, name):
    with writing_without_end(tmp_path, "env", "--default-signal") as child:
        child.send_signal(signal.Signals[f"SIG{name}"])
        assert (child.wait(60), child.stderr.read()) == (130, b"bpe: interrupted\n")
    assert os.listdir(tmp_path) == []


def test_run_under_nohup_outlives_its_terminal(tmp_path):
    with writing_without_end(tmp_path, "nohup") as child:
        child.send_signal(signal.SIGHUP)
        before = bytes_in(tmp_path)
        eventually(lambda: child.poll() is not None or bytes_in(tmp_path) > before + 2**25)
        assert child.poll() is None


@pytest.mark.parametrize("phase", HARD)
def test_ctrl_c_raises_in_python_and_the_next_call_works(phase):
    problem, preset = parse(HARD[phase][0]), "paper" if HARD[phase][1] else "default"
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Timer(0.7, signal.raise_signal, [signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            bpe.count(problem, preset=preset, timeout=60)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
    assert bpe.count(parse(GATE)).value == 5


def test_calls_from_several_threads_agree_with_one():
    problems = [random_problem(seed, "pwmc", 40) for seed in range(60)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(bpe.count, problems)) == list(map(bpe.count, problems))


def test_closed_pipe_is_reported_as_such():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*BPE, "preprocess", "-q"], input=GATE.encode(), stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (
        2,
        b"bpe: error: <stdout>: cannot write: Broken pipe\n",
    )


@pytest.fixture(scope="module")
def shown():
    """What a terminal of 60 columns gets from a count in which methods take turns."""
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "60"}
    command = [*BPE, "count", "--approx", "--no-preprocess", "--timeout=4"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=terminal, env=environment
    ) as child:
        os.close(terminal)
        child.stdin.write(HARD["search"][0].encode())
        child.stdin.close()
        shown = b""
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    return shown


def frames_of(shown):
    lines = re.split(r"[\r\n]", re.sub(r"\x1b\[[\d;?]*[a-zA-Z]", "", shown.decode()))
    return [line for line in lines if re.search(r"\d:\d\d:\d\d$", line)]


def test_clock_of_the_bar_runs_through_all_turns(shown):
    clocks = [frame[-7:] for frame in frames_of(shown)]
    assert clocks == sorted(clocks)
    assert clocks[-1] >= "0:00:03"


def test_bar_leaves_room_on_its_line_for_the_echo_of_ctrl_c(shown):
    assert max(map(len, frames_of(shown))) + len("^C") < 60


def test_terminal_gets_a_progress_bar_and_its_cursor_back(shown):
    assert b"counting" in shown
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l")


STUCK = """
import signal, bpe, bpe.cli.main
def stuck(*arguments, **options):
    signal.signal(signal.SIGINT, lambda *_: None)
    print("stuck", flush=True)
    ballast = b"x" * {ballast}
    while True:
        pass
bpe.count = stuck
bpe.cli.main.main()
"""


@pytest.mark.parametrize(
    ("option", "ballast", "status"),
    [("--timeout=2", 0, 3), ("--memory=150", 2 * 10**8, 3), ("-v", 0, 130)],
)
def test_watchdog_ends_a_call_that_looks_at_no_limit(tmp_path, option, ballast, status):
    (tmp_path / "in").write_text(GATE)
    command = [
        sys.executable,
        "-c",
        STUCK.format(ballast=ballast),
        "count",
        option,
        tmp_path / "in",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "stuck\n"
            if status == 130:
                child.send_signal(signal.SIGINT)
            assert child.wait(30) == status
        finally:
            child.kill()
        assert child.stdout.read() == "s UNKNOWN\nc s type mc\n"
