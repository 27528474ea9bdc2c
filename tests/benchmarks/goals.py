"""Every speed goal, measured in one run: `python goals.py [--tanks N] [--only GROUP ...]`."""

import argparse
import ctypes
import gc
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import fleet
import planning
import psutil
import surveyed
from measure import header, in_own_process, in_turns, peak_memory, row

import tankframe

IMPORTS = "import attrs, click, jsonschema, numpy, pluggy, scipy.special"
# The command `report`, which also prints how long its plan took.
REPORT = """
import time
from tankframe.analyses.report import run as reporting
from tankframe.cli.main import main

def timed_plan(*arguments, plan=reporting.plan, **options):
    start, result = time.perf_counter(), plan(*arguments, **options)
    print(time.perf_counter() - start)
    return result

reporting.plan = timed_plan
main()
"""
FLEET_SIZE = 1000
GROWTH = {
    "readings": (surveyed.with_readings, 24_000),
    "measured nozzles": (surveyed.with_nozzles, 100),
    "rows of a floor scan": (surveyed.with_scan, 20_000),
}


def goal(name, measured, target, is_met):
    row(name, measured, target, "yes" if is_met else "**no**")


def _curve_times():
    import against_openturns

    return [seconds for seconds, _ in against_openturns.curve_results()]


def curves():
    (form, alone, whole), _ = in_own_process(_curve_times)
    for name, seconds, least in (("the `exact` curves", alone, 150), ("the whole `assess` call", whole, 75)):
        measured = f"{form / seconds:.0f} × faster ({seconds * 1000:.1f} against {form * 1000:.0f} ms)"
        goal(f"{name}, against OpenTURNS' FORM", measured, f"at least {least} ×", form / seconds >= least)


def _python(*arguments):
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True).stdout


def _report_less_its_plan():
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        output = _python("-c", REPORT, "report", "in-service", "-o", Path(folder, "report.html"))
        return time.perf_counter() - start - float(output.split()[0])


def commands():
    assessing = (partial(_python, "-m", "tankframe", "assess", study) for study in ("rvs-5000", "in-service"))
    imports, plain, measured = (seconds for seconds, _ in in_turns(partial(_python, "-c", IMPORTS), *assessing))
    report = min(_report_less_its_plan() for _ in range(2))
    for name, seconds, base, most in (
        ("`assess rvs-5000`, against its libraries' imports", plain, imports, 1.5),
        ("`assess in-service`, against `assess rvs-5000`", measured, plain, 2.5),
        ("`report in-service` less its plan, against `assess rvs-5000`", report, plain, 7),
    ):
        text = f"{seconds / base:.2f} × ({seconds:.2f} against {base:.2f} s)"
        goal(name, text, f"at most {most} ×", seconds <= most * base)


def ranking(count):
    with tempfile.TemporaryDirectory() as folder:
        seconds, memory, result = fleet.run(surveyed.register(folder, count))
    if sum(tank["has_readings"] for tank in result["tanks"]) != count:
        sys.exit("Some tanks were not ranked by their readings.")
    scaled = float(seconds) * FLEET_SIZE / count
    measured = f"{scaled:.0f} s, {memory} MB" + ("" if count == FLEET_SIZE else f" (scaled from {count} tanks)")
    goal(f"{FLEET_SIZE:,} different tanks with two surveys each, ranked", measured, "at most 90 s", scaled <= 90)


def long_plan():
    (seconds, standing), memory = in_own_process(planning.solve, "surveys", {"horizon": 100})
    measured = f"{seconds:.1f} s, {memory:.0f} MB, {standing}"
    goal("the plan `surveys` over 100 years", measured, "at most 10 s", seconds <= 10 and standing == "proved")


def _cost_of_assessing(overrides):
    """The seconds, and the MB added to a process that has already assessed a tank."""
    tankframe.assess("in-service")
    # Memory that was freed but kept would hide the first few MB of the next run.
    gc.collect()
    ctypes.CDLL("libc.so.6").malloc_trim(0)
    before, start = psutil.Process().memory_info().rss / 2**20, time.perf_counter()
    tankframe.assess(tankframe.load_study("in-service", overrides=overrides))
    return time.perf_counter() - start, peak_memory() - before


def growth():
    for name, (overrides, count) in GROWTH.items():
        with tempfile.TemporaryDirectory() as folder:
            costs = [in_own_process(_cost_of_assessing, overrides(folder, size))[0] for size in (count, 10 * count)]
        (short, small), (long, large) = costs
        measured = f"{long / short:.1f} × the time ({long:.1f} s), {large / small:.1f} × the memory ({large:.0f} MB)"
        is_met = max(long / short, large / small) <= 11
        goal(f"{10 * count:,} {name}, against {count:,}", measured, "about 10 ×: at most 11", is_met)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tanks", type=int, default=FLEET_SIZE, help="rank so many, and scale the time")
    parser.add_argument("--only", nargs="+", choices=["curves", "commands", "fleet", "plan", "growth"])
    given = parser.parse_args()
    groups = {
        "curves": curves,
        "commands": commands,
        "fleet": partial(ranking, given.tanks),
        "plan": long_plan,
        "growth": growth,
    }
    header("goal", "measured", "target", "met")
    for group in given.only or groups:
        groups[group]()
