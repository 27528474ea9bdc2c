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
from measure import header, in_own_process, in_turns, peak_memory, row, timed

import tankframe

IMPORTS = "import attrs, click, jsonschema, numpy, pluggy, scipy.special"
# A law of two modes of corrosion, with three random parameters.
PLUGINS = Path(__file__).parents[1] / "data" / "histories" / "code"
UNDER_A_PLUGINS_LAW = """
format: 1
base: in-service
pipeline:
  degradation:
    - use: melchers
      ca: {distribution: lognormal, mean: 0.2, sd: 0.06}
      ta: {distribution: lognormal, mean: 5, sd: 1.5}
      cb: {distribution: lognormal, mean: 0.3, sd: 0.1}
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
    for name, seconds, least in (("the `exact` curves", alone, 130), ("the whole `assess` call", whole, 50)):
        measured = f"{form / seconds:.0f} × faster ({seconds * 1000:.1f} against {form * 1000:.0f} ms)"
        goal(f"{name}, against OpenTURNS' FORM", measured, f"at least {least} ×", form / seconds >= least)


def _python(*arguments):
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def _command(*arguments):
    return partial(_python, "-m", "tankframe", *arguments)


def commands():
    with tempfile.TemporaryDirectory() as folder:
        assessing = (_command("assess", study) for study in ("rvs-5000", "in-service"))
        reporting = _command("report", "in-service", "-o", Path(folder, "report.html"))
        turns = in_turns(partial(_python, "-c", IMPORTS), *assessing, reporting)
    imports, plain, measured, report = (seconds for seconds, _ in turns)
    for name, seconds, base, most in (
        ("`assess rvs-5000`, against its libraries' imports", plain, imports, 1.5),
        ("`assess in-service`, against `assess rvs-5000`", measured, plain, 2.5),
        ("`report in-service` with its plan, against `assess rvs-5000`", report, plain, 6),
    ):
        text = f"{seconds / base:.2f} × ({seconds:.2f} against {base:.2f} s)"
        goal(name, text, f"at most {most} ×", seconds <= most * base)


def plugins_law():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.yaml")
        path.write_text(UNDER_A_PLUGINS_LAW)
        for command, options, most in (("assess", (), 4), ("report", ("-o", Path(folder, "report.html")), 20)):
            seconds, _ = timed(_command(command, path, "--plugins-dir", PLUGINS, *options))
            name = f"`{command} in-service`, under a plugin's law with three random parameters"
            goal(name, f"{seconds:.1f} s", f"at most {most} s", seconds <= most)


def ranking(count):
    with tempfile.TemporaryDirectory() as folder:
        seconds, memory, result = fleet.run(surveyed.register(folder, count))
    if sum(tank["has_readings"] for tank in result["tanks"]) != count:
        sys.exit("Some tanks were not ranked by their readings.")
    scaled = float(seconds) * FLEET_SIZE / count
    measured = f"{scaled:.0f} s, {memory} MB" + ("" if count == FLEET_SIZE else f" (scaled from {count} tanks)")
    goal(
        f"{FLEET_SIZE:,} different tanks with two surveys each, ranked with their work lists",
        measured,
        "at most 60 s",
        scaled <= 60,
    )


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
    parser.add_argument("--only", nargs="+", choices=["curves", "commands", "law", "fleet", "plan", "growth"])
    given = parser.parse_args()
    groups = {
        "curves": curves,
        "commands": commands,
        "law": plugins_law,
        "fleet": partial(ranking, given.tanks),
        "plan": long_plan,
        "growth": growth,
    }
    header("goal", "measured", "target", "met")
    for group in given.only or groups:
        groups[group]()
