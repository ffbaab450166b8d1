"""Work for jobs that misbehave. A supervisor must be able to import it, so it is no test module."""

import os
import time

import psutil


def family(budget):
    threads = psutil.Process(os.getppid()).num_threads()
    yield {"pid": os.getpid(), "parent": os.getppid(), "threads": threads}


def sleep(budget):
    yield "asleep"
    time.sleep(100)


def hoard(budget):
    kept = []
    for _ in range(200):
        kept.append(b"x" * 2**22)
        time.sleep(0.002)
    yield from sleep(budget)


def die(number, budget):
    os.kill(os.getpid(), number)


def leave(budget):
    os._exit(7)


def fail(budget):
    raise KeyError("a fault")
