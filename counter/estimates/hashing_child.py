"""Runs ApproxMC on the JSON of its standard input. It imports nothing of this package."""

import ctypes
import json
import os
import signal
import sys

_SET_PARENT_DEATH_SIGNAL = 1


def main() -> None:
    import pyapproxmc

    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL))
    job = json.load(sys.stdin)
    if os.getppid() != job["parent"]:
        return
    counter = pyapproxmc.Counter(seed=job["seed"], epsilon=job["epsilon"], delta=job["delta"])
    counter.add_clauses(job["clauses"])
    models, halvings = counter.count(job["support"])
    print(f"\nestimate {models} {halvings}")


if __name__ == "__main__":
    main()
