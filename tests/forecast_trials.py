"""Handing a simulated plate's readings to the default calibration, and scoring what it says."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import simulated_plates as plates
import tankframe
from tankframe.analyses.assess.bands import bands_of
from tankframe.analyses.assess.failure_curves import FailureCurves
from tankframe.analyses.assess.run import system_result
from tankframe.kernel.reliability import Reliability


def lognormal(mean, cov):
    return {"distribution": "lognormal", "mean": mean, "sd": mean * cov}


def plate_study(rows, *, pits=False, share=None, prior_factor=1.0, overrides=None):
    """One course of 66 m², or one floor, with readings given as (age, location, value)."""
    keys = {"inspected_share" if pits else "scanned_share": share} if share else {}
    return files_study([(rows, keys)], pits=pits, prior_factor=prior_factor, overrides=overrides)


def files_study(files, *, pits=False, prior_factor=1.0, overrides=None):
    """The same with several files, each given as its readings and the keys beside them."""
    columns, element = ["age", "location", "pit_depth_mm" if pits else "thickness_mm"], "bottom" if pits else "course-1"
    entries = [{"file": pd.DataFrame(rows, columns=columns).assign(element=element), **keys} for rows, keys in files]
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
        "readings": entries,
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
    the stated remaining lives over the true ones; and the share that is told under five years.
    """

    early: float
    covers: float
    granted: float
    under_five_years: float


def study_of(plate, overrides=None):
    truth = plate.truth
    overrides = {**(truth.study or {}), **(plate.study or {}), **(overrides or {})}
    return files_study(plate.files, pits=truth.of_pits, prior_factor=truth.prior_factor, overrides=overrides)


def score(truth, seeds, overrides=None):
    stated, true, covered = [], [], []
    for seed in seeds:
        plate = plates.plate(truth, seed)
        # The rest of an assessment would take as long again.
        study = study_of(plate, overrides)
        curves = FailureCurves(Reliability(study.model, study.pipeline), study.times)
        life = system_result(study, curves, study.pipeline.aggregation).safe_life
        left, later = np.interp(plates.AGE + 10, plates.TIMES, plate.left), study.times.tolist().index(plates.AGE + 10)
        band = bands_of(study, "pit_depth")["bottom"] if truth.of_pits else bands_of(study, "thickness")["course-1"]
        value = min(plates.FLOOR - left, plates.FLOOR) if truth.of_pits else max(left, 0.0)
        covered.append(band.lower[later] <= value <= band.upper[later])
        stated.append((study.horizon if life is None else life) - plates.AGE)
        true.append(plate.life - plates.AGE)
    return Score(
        float(np.mean(np.greater(stated, true))),
        float(np.mean(covered)),
        sum(stated) / sum(true),
        float(np.mean(np.less(stated, 5))),
    )


def deepest_pit_bands(joints):
    """The top of the 90 % band over the deepest pit, for each joint of 20 pits or more, given as positions and depths.

    It is taken as a floor of age 30 with no prior, of which every fourth strip of 0.25 m was searched.
    """
    ratios, no_prior = [], {"corrosion.bottom.local": None, "horizon": 40, "tank.bottom.thickness": 7.1}
    for positions, depths in joints:
        seen = depths[positions // 0.25 % 4 == 0]
        if depths.size >= 20 and seen.size >= 3:
            study = plate_study([(30, "", depth) for depth in seen], pits=True, share=0.25, overrides=no_prior)
            ratios.append(bands_of(study, "pit_depth")["bottom"].upper[0] / depths.max())
    return np.array(ratios)
