"""What the benchmarks share. Each is a script that prints a Markdown table for docs/benchmarks.md."""

import multiprocessing
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path


def timed(call, *, for_seconds=2.0):
    """The least time of repeated calls, in seconds, and the last result."""
    times, end = [], time.perf_counter() + for_seconds
    while not times or time.perf_counter() < end:
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return min(times), result


def in_turns(*calls, rounds=7):
    """The least time and the last result of each call. They take turns, so that a busy spell slows all alike."""
    turns = [[timed(call, for_seconds=0.3) for call in calls] for _ in range(rounds)]
    return [(min(seconds for seconds, _ in own), own[-1][1]) for own in zip(*turns, strict=True)]


def peak_memory():
    """This process's, in MB. Linux's `getrusage` would count that of its parent too."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def _with_memory(function, arguments):
    return function(*arguments), peak_memory()


def in_own_process(function, *arguments):
    """The function's result, and the peak memory in MB of a new process that ran it."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_memory, function, arguments).result()


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*titles):
    row(*titles)
    row(*["---"] * len(titles))
