"""What following the work lists costs, and how often a tank leaks: `python work_lists.py [--tanks N]`."""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import header, row

import tankframe

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from lived_tanks import FIRST_AGE, KINDS, LAST_AGE, by_a_timetable, by_tankframe, sound_at_first


def outcomes(kind, seed, folder):
    stated = tankframe.plan(sound_at_first(kind, seed).study(folder)).cost
    lived = (sound_at_first(kind, seed).live(adviser) for adviser in (by_tankframe(folder), by_a_timetable))
    figures = [
        (each.cost / 1000, 100 * each.has_leaked, 100 * each.years_under / (LAST_AGE - FIRST_AGE)) for each in lived
    ]
    return (stated.total - stated.risk) / 1000, *figures[0], *figures[1]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tanks", type=int, default=25, help="of each kind")
    parser.add_argument("--first-seed", type=int, default=10_000)
    given = parser.parse_args()
    figures = ("cost, thousands", "leaked, %", "time under a limit, %")
    header("kind", "planned, less its risk", *figures, *(f"timetable: {each}" for each in figures))
    with tempfile.TemporaryDirectory() as folder:
        for name, kind in KINDS.items():
            seeds = range(given.first_seed, given.first_seed + given.tanks)
            row(
                name,
                *(f"{each:.0f}" for each in np.mean([outcomes(kind, seed, Path(folder)) for seed in seeds], axis=0)),
            )
