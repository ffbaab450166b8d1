"""Estimates an unweighted count by ApproxMC, which hashes over the support.

Chakraborty, Meel and Vardi, IJCAI 2016. The library can be neither paused nor stopped, so it runs
in a child process, which signals pause between its turns.
"""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import psutil

from bpe_core.arrays import variables_of
from bpe_core.budget import Budget
from bpe_core.residual import Residual
from bpe_core.seeds import Seed
from counter.estimates.guarantee import Guarantee
from counter.estimates.stopping_rule import Estimate, Steps

_STEP_SECONDS = 0.05
_ANSWER = re.compile(rb"^estimate (\d+) (\d+)$", re.MULTILINE)


def is_installed() -> bool:
    return find_spec("pyapproxmc") is not None


def estimate_by_hashing(
    residual: Residual, guarantee: Guarantee, seed: Seed, has_own_core: bool, budget: Budget
) -> Steps:
    """`None` after each step, and at last the estimate. It ends early if the child fails.

    With a core of its own the child never pauses, and a step only looks at it.
    """
    job = {
        "parent": os.getpid(),
        "clauses": list(residual.clauses),
        "support": variables_of(residual.support).tolist(),
        "seed": int(seed[0]) >> 1,
        **vars(guarantee),
    }
    command = [sys.executable, "-P", str(Path(__file__).with_name("hashing_child.py"))]
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as printed:
        given.write(json.dumps(job).encode())
        given.seek(0)
        del job
        child = subprocess.Popen(
            command, stdin=given, stdout=printed, stderr=subprocess.DEVNULL, process_group=0
        )
        try:
            while _is_running(child, has_own_core) and _has_room(child, budget):
                yield None
        finally:
            child.kill()
            child.wait()
        printed.seek(0)
        answer = _ANSWER.search(printed.read())
    if answer is None:
        budget.progress.warn("hashing failed or ran out of memory; the other methods go on")
    else:
        models = int(answer[1]) << int(answer[2])
        yield Estimate(residual.outside_factor() * models, is_exact=not models)


def _is_running(child: "subprocess.Popen[bytes]", has_own_core: bool) -> bool:
    if not has_own_core:
        child.send_signal(signal.SIGCONT)
        with suppress(subprocess.TimeoutExpired):
            child.wait(_STEP_SECONDS)
        child.send_signal(signal.SIGSTOP)
    return child.poll() is None


def _has_room(child: "subprocess.Popen[bytes]", budget: Budget) -> bool:
    budget.check()
    with suppress(psutil.Error):
        return bool(psutil.Process(child.pid).memory_info().rss < budget.spare_bytes())
    return True
