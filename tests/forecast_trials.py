"""Handing a simulated plate's readings to `assess`, with the default calibration, and scoring what it says."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import simulated_plates as plates
import tankframe


def lognormal(mean, cov):
    return {"distribution": "lognormal", "mean": mean, "sd": mean * cov}


def plate_study(rows, *, pits=False, share=None, prior_factor=1.0, overrides=None):
    """One course of 66 m², or one floor, with readings given as (age, location, value)."""
    frame = pd.DataFrame(rows, columns=["age", "location", "pit_depth_mm" if pits else "thickness_mm"])
    entry = {"file": frame.assign(element="bottom" if pits else "course-1")}
    if share:
        entry["inspected_share" if pits else "scanned_share"] = share
    thickness = {"use": "min-thickness", "elements": ["course-1"], "minimum": plates.LIMIT}
    document = {
        "format": 1,
        "preset": "restoration",
        "tank": {
            "name": "trial",
            "diameter": plates.PATCHES / np.pi,
            "courses": [{"height": 1, "thickness": plates.COURSE}],
            "bottom": {"thickness": plates.FLOOR, "tolerance": 0},
            "roof": {"type": "none"},
            "product": {"density": 900, "fill_height": 0.9},
        },
        "corrosion": {
            "shell": {"general": lognormal(plates.RATE * prior_factor, plates.RATE_COV)},
            "bottom": {"general": 0, "local": lognormal(plates.PIT_RATE * prior_factor, plates.PIT_COV)},
        },
        "pipeline": {
            "degradation": ["linear"],
            "limit_states": [{"use": "perforation", "elements": ["bottom"]} if pits else thickness],
            "probability": "auto",
        },
        "readings": [entry],
        "target": 0.99,
        "horizon": plates.END,
        "step": 10,
    }
    return tankframe.load_study(document, overrides=overrides)


def life_of(result):
    """The safe life, or the horizon if it holds until then."""
    return result.times[-1] if result.system.safe_life is None else result.system.safe_life


@dataclass(frozen=True)
class Score:
    """The share that breaks its limit before its safe life; the share that the 90 % band holds ten years on; and
    the stated remaining lives over the true ones.
    """

    early: float
    covers: float
    granted: float


def score(truth, seeds, overrides=None):
    stated, true, covered = [], [], []
    for seed in seeds:
        plate = plates.plate(truth, seed)
        result = tankframe.assess(
            plate_study(
                plate.rows,
                pits=truth.of_pits,
                share=plate.share,
                prior_factor=truth.prior_factor,
                overrides={**(truth.study or {}), **(overrides or {})},
            )
        )
        left, later = np.interp(plates.AGE + 10, plates.TIMES, plate.left), result.times.index(plates.AGE + 10)
        band = result.deepest_pit["bottom"] if truth.of_pits else result.thinnest["course-1"]
        value = min(plates.FLOOR - left, plates.FLOOR) if truth.of_pits else max(left, 0.0)
        covered.append(band.lower[later] <= value <= band.upper[later])
        stated.append(life_of(result) - plates.AGE)
        true.append(plate.life - plates.AGE)
    return Score(float(np.mean(np.greater(stated, true))), float(np.mean(covered)), sum(stated) / sum(true))
