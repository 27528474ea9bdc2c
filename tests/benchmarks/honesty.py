"""How often a plate breaks its limit before its safe life: `python honesty.py [--plates N] [--pits FILE...]`.

The plates are simulated. Each FILE holds real pits of a buried pipeline, in the columns joint, year, position_m and
depth_mm: R. Yarveisy, F. Khan and R. Abbassi, Mendeley Data, 2021, doi:10.17632/c2h2jf5c54.1 (CC BY 4.0, as others
report it). It is not shipped.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from measure import header, row

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from forecast_trials import deepest_pit_bands, score
from simulated_histories import HISTORY_TRUTHS, SOUND_COURSES, pitted_line
from simulated_plates import LATER_TRUTHS, STATED_TRUTHS, TRUTHS

GROUPS = {
    "tuned": TRUTHS,
    "later": LATER_TRUTHS,
    "stated": STATED_TRUTHS,
    "histories": HISTORY_TRUTHS,
    "sound": SOUND_COURSES,
}


def simulated(truths, seeds, method):
    header("truth", "early, %", "covers, %", "granted, %", "under 5 years, %")
    early = []
    for name, truth in truths.items():
        found = score(truth, seeds, {"pipeline.probability": method})
        row(
            name,
            f"{100 * found.early:.1f}",
            f"{100 * found.covers:.0f}",
            f"{100 * found.granted:.0f}",
            f"{100 * found.under_five_years:.0f}",
        )
        early.append(found.early)
    row("all", f"{100 * np.mean(early):.1f}", "", "", "")


def pitted_lines(paths, seeds):
    lines = {
        path.name: [
            (each.position_m.to_numpy(), each.depth_mm.to_numpy())
            for _, each in pd.read_csv(path).groupby(["joint", "year"])
        ]
        for path in paths
    }
    lines |= {
        f"simulated, with a tail of {scale} mm": [pitted_line(seed, scale) for seed in seeds] for scale in (0.4, 0.8)
    }
    header("line", "joints and years", "deepest pit above the band, %", "band's top over the truth, median")
    for name, joints in lines.items():
        ratios = deepest_pit_bands(joints)
        row(name, len(ratios), f"{100 * np.mean(ratios < 1):.1f}", f"{np.median(ratios):.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plates", type=int, default=200, help="for each truth")
    parser.add_argument("--first-seed", type=int, default=10_000, help="the method was tuned on seeds from 0")
    parser.add_argument("--truths", nargs="*", choices=GROUPS, default=list(GROUPS))
    parser.add_argument("--method", default="auto", help="the probability method")
    parser.add_argument("--pits", type=Path, nargs="*", default=[])
    given = parser.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.plates)
    for group in given.truths:
        simulated(GROUPS[group], seeds, given.method)
    if given.pits:
        pitted_lines(given.pits, seeds)
