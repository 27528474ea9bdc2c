"""How often a plate breaks its limit before its safe life: `python honesty.py [--plates N] [--pits FILE]`.

The plates are simulated. FILE holds real pits of a buried pipeline, in the columns joint, year, position_m and
depth_mm: R. Yarveisy, F. Khan and R. Abbassi, Mendeley Data, 2021, doi:10.17632/c2h2jf5c54.1 (CC BY 4.0, as others
report it). It is not shipped.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from measure import header, row

import tankframe

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from forecast_trials import plate_study, score
from simulated_plates import LATER_TRUTHS, STATED_TRUTHS, TRUTHS

GROUPS = {"tuned": TRUTHS, "later": LATER_TRUTHS, "stated": STATED_TRUTHS}


def simulated(truths, seeds, method):
    header("truth", "early, %", "covers, %", "granted, %")
    early = []
    for name, truth in truths.items():
        found = score(truth, seeds, {"pipeline.probability": method})
        row(name, f"{100 * found.early:.1f}", f"{100 * found.covers:.0f}", f"{100 * found.granted:.0f}")
        early.append(found.early)
    row("all", f"{100 * np.mean(early):.1f}", "", "")


def real_pits(path):
    """Each joint and year is a floor of age 30 with no prior, of which every fourth strip of 0.25 m was searched."""
    ratios, no_prior = [], {"corrosion.bottom.local": None, "horizon": 40, "tank.bottom.thickness": 7.1}
    for _, joint in pd.read_csv(path).groupby(["joint", "year"]):
        seen = joint.depth_mm[joint.position_m // 0.25 % 4 == 0]
        if len(joint) >= 20 and len(seen) >= 3:
            study = plate_study([(30, "", depth) for depth in seen], pits=True, share=0.25, overrides=no_prior)
            ratios.append(tankframe.assess(study).deepest_pit["bottom"].upper[0] / joint.depth_mm.max())
    header("joints and years", "deepest pit above the band, %", "band's top over the truth, median")
    row(len(ratios), f"{100 * np.mean(np.less(ratios, 1)):.1f}", f"{np.median(ratios):.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plates", type=int, default=200, help="for each truth")
    parser.add_argument("--first-seed", type=int, default=10_000, help="the method was tuned on seeds from 0")
    parser.add_argument("--truths", nargs="*", choices=GROUPS, default=list(GROUPS))
    parser.add_argument("--method", default="auto", help="the probability method")
    parser.add_argument("--pits", type=Path)
    given = parser.parse_args()
    for group in given.truths:
        simulated(GROUPS[group], range(given.first_seed, given.first_seed + given.plates), given.method)
    if given.pits:
        real_pits(given.pits)
