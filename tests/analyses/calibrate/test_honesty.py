"""A seeded slice of tests/benchmarks/honesty.py. It is too small to tell 1 % from 3 %, which the benchmark does."""

from functools import cache

import numpy as np
import pytest

from forecast_trials import deepest_pit_bands, score
from simulated_histories import HISTORY_TRUTHS, SOUND_COURSES, pitted_line
from simulated_plates import LATER_TRUTHS, STATED_TRUTHS, TRUTHS

PLATES = 16
LEAST_GRANTED = {
    "even wear": 0.3,
    "uneven wear": 0.1,
    "uneven with a thin area, scanned": 0.45,
    "pits from new": 0.25,
    "pits starting over 20 years": 0.25,
    "pits after a lining fails": 0.25,
}


def test_few_plates_break_before_their_safe_life_and_the_lives_are_of_use():
    scores = {name: score(truth, range(PLATES)) for name, truth in (TRUTHS | LATER_TRUTHS).items()}
    assert np.mean([each.early for each in scores.values()]) <= 0.015
    assert max(each.early for each in scores.values()) <= 1 / PLATES
    assert np.mean([each.covers for each in scores.values()]) >= 0.85
    assert {name: scores[name].granted for name, least in LEAST_GRANTED.items() if scores[name].granted < least} == {}


def test_so_it_is_through_the_wear_laws_and_histories_that_a_study_names():
    scores = [score(truth, range(6)) for truth in STATED_TRUTHS.values()]
    assert np.mean([each.early for each in scores]) <= 0.03
    assert np.mean([each.covers for each in scores]) >= 0.78
    assert np.mean([each.granted for each in scores]) >= 0.1


def test_and_through_patches_scans_linings_and_poor_surveys():
    scores = [score(truth, range(6)) for truth in HISTORY_TRUTHS.values()]
    assert np.mean([each.early for each in scores]) <= 0.03
    assert np.mean([each.covers for each in scores]) >= 0.78
    assert np.mean([each.granted for each in scores]) >= 0.25


def test_few_sound_courses_are_told_under_five_years():
    assert score(SOUND_COURSES["a sound course that wears twice as fast"], range(24)).under_five_years <= 0.3


def test_the_band_follows_the_scatter_of_the_pits_that_were_listed():
    ratios = deepest_pit_bands(pitted_line(seed, 0.8) for seed in range(40))
    assert np.mean(ratios < 1) <= 0.15
    assert np.median(ratios) < 3


def test_the_measure_can_fail_since_even_wear_overstates_an_uneven_plate():
    assert score(TRUTHS["uneven wear"], range(PLATES), {"pipeline.calibration.wear": "even"}).early > 0.4


@cache
def granted(truth, method):
    return score(TRUTHS[truth], range(3), {"pipeline.probability": method}).granted


@pytest.mark.parametrize("method", ["exact", "normal-index", "form", "sampling"])
@pytest.mark.parametrize("truth", ["even wear", "pits from new"])
def test_every_probability_method_gives_the_same_life(truth, method):
    assert granted(truth, method) == pytest.approx(granted(truth, "auto"), rel=0.03)
