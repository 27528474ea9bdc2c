"""Whole commands, the slowest physics, and how an assessment grows with its steps and its courses."""

import subprocess
import sys
import tracemalloc
from functools import partial
from pathlib import Path

from measure import header, in_turns, row

import tankframe

REFERENCE = Path(__file__).parent.parent / "data" / "reference"
COMMANDS = {
    "importing attrs, click, jsonschema, numpy, pluggy and scipy.special": [
        "-c",
        "import attrs, click, jsonschema, numpy, pluggy, scipy.special",
    ],
    "`tankframe assess rvs-5000`": ["-m", "tankframe", "assess", "rvs-5000"],
    "`tankframe --help`": ["-m", "tankframe", "--help"],
    "`tankframe assess in-service`, with two surveys": ["-m", "tankframe", "assess", "in-service"],
}
SIZES = {
    "40 steps, 10 courses": {},
    "400 steps": {"step": 0.1},
    "100 courses": {"tank.courses": [{"height": 0.149, "thickness": 10 - place * 0.06} for place in range(100)]},
}


def commands():
    runs = [
        partial(subprocess.run, [sys.executable, *each], check=True, capture_output=True) for each in COMMANDS.values()
    ]
    header("whole process", "time, s")
    for name, (seconds, _) in zip(COMMANDS, in_turns(*runs), strict=True):
        row(name, f"{seconds:.2f}")


def peak_memory(study):
    tracemalloc.start()
    tankframe.assess(study)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def assessments():
    header("assessment in process", "time, ms", "memory, MB")
    for name in ("normal-index", "lognormal", "operational"):
        studies = [
            tankframe.load_study(REFERENCE / f"assess-{name}.study.json", overrides=each) for each in SIZES.values()
        ]
        results = in_turns(*(partial(tankframe.assess, study) for study in studies), rounds=3)
        for size, study, (seconds, _) in zip(SIZES, studies, results, strict=True):
            row(f"{name}, {size}", f"{seconds * 1000:,.0f}", f"{peak_memory(study):.1f}")


if __name__ == "__main__":
    commands()
    print()
    assessments()
