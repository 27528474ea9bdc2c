"""What holds of the forecast over random histories. Set TANKFRAME_HISTORIES for a longer hunt."""

import os

import numpy as np
import pytest

from forecast_trials import files_study
from simulated_plates import COURSE, FLOOR, LIMIT

SEEDS = range(int(os.environ.get("TANKFRAME_HISTORIES", 8)))
AGE, AGES = 20, np.arange(20, 150, 0.5)
both_kinds = pytest.mark.parametrize("pits", [False, True])


def projection(files, pits, history=(), **overrides):
    overrides = {
        "tank.age": max(row[0] for rows, _ in files for row in rows),
        "tank.history": list(history),
    } | overrides
    study, element = files_study(files, pits=pits, overrides=overrides), "bottom" if pits else "course-1"
    measured = study.model.measured[element]
    return study.evidence[element], measured.pitting if pits else measured.thinning, study.warnings


def life(files, pits, history=(), **overrides):
    """The age at which the limit is broken with a chance of 1 in 100, straight from the forecast."""
    evidence, forecast, _ = projection(files, pits, history, **overrides)
    depths = forecast.worst(evidence.clocks_at(AGES), np.asarray(2.326)) - forecast.surplus
    return np.interp(FLOOR if pits else COURSE - LIMIT, depths + 1e-9 * AGES, AGES)


def random_history(seed, pits):
    """Up to three surveys of some of 30 places, by spots or by a scan, with a place mended or a lining in between."""
    random = np.random.default_rng(seed)
    rates = random.choice([0.04, 0.1] if pits else [0.01, 0.025]) * np.exp(
        random.normal(0, random.choice([0.05, 0.3]), 30)
    )
    element, files, history = "bottom" if pits else "course-1", [], []
    for age in (8, 14, AGE)[-random.integers(1, 4) :]:
        places = random.choice(30, random.choice([2, 5, 12, 30]), replace=False)
        depths = rates[places] * age + random.normal(0, 0.07, places.size)
        values = np.maximum(depths, 0.05) if pits else COURSE - depths
        keys = (
            {"inspected_share": random.choice([0.25, 0.9, 1])}
            if pits
            else {"scanned_share": random.choice([0, 0, 0.9, 1])}
        )
        files.append(([(age, f"P{place}", round(value, 2)) for place, value in zip(places, values, strict=True)], keys))
        if age < AGE and random.random() < 0.4:
            mended = {"repair": "patch" if pits else "insert", "locations": [f"P{places[depths.argmax()]}"]}
            history.append({"at": age, "element": element} | mended)
            rates[places[depths.argmax()]] /= 3
        elif age < AGE and random.random() < 0.3:
            history.append({"at": age, "element": element, "repair": "lining", "life": 15, "factor": 0.5})
    return files, history


def with_latest(files, rows):
    return [*files[:-1], (rows, files[-1][1])]


def worst_first(rows, pits):
    return sorted(rows, key=lambda row: -row[2] if pits else row[2])


@both_kinds
@pytest.mark.parametrize("seed", SEEDS)
def test_a_repair_never_helps_a_place_that_it_did_not_touch(seed, pits):
    files, history = random_history(seed, pits)
    best = worst_first(files[-1][0], pits)[-1][1]
    if any(row[1] == best for rows, _ in files[:-1] for row in rows):
        files = with_latest(
            files,
            [(*row[:1], row[1].replace(best, f"{best}x"), row[2]) if row[1] == best else row for row in files[-1][0]],
        )
        best += "x"
    repair = {"at": AGE, "element": "bottom" if pits else "course-1", "repair": "patch" if pits else "insert"}
    assert life(files, pits, [*history, repair | {"locations": [best]}]) <= life(files, pits, history) + 0.01


@both_kinds
@pytest.mark.parametrize("seed", SEEDS)
def test_readings_that_repeat_what_is_known_leave_the_life_nearly_as_it_was(seed, pits):
    files, history = random_history(seed, pits)
    rows = worst_first(files[-1][0], pits)
    again = [rows, rows[:3], rows[-3:]][seed % 3]
    before = life(files, pits, history)
    after = life([*files, ([(AGE + 0.5, *row[1:]) for row in again], {})], pits, history)
    assert after - AGE == pytest.approx(before - AGE, rel=0.15, abs=1)


@both_kinds
@pytest.mark.parametrize("seed", SEEDS)
def test_a_worse_worst_reading_never_lengthens_a_life_unless_it_removes_a_contradiction(seed, pits):
    files, history = random_history(seed, pits)
    worst, *others = worst_first(files[-1][0], pits)
    worse = [
        with_latest(files, [(*worst[:2], worst[2] + (by if pits else -by)), *others]) for by in (0, 0.05, 0.2, 0.6)
    ]
    agreeing = [
        each
        for each in worse
        if not any("contradict" in getattr(warning, "code", "") for warning in projection(each, pits, history)[2])
    ]
    lives = [life(each, pits, history) for each in agreeing]
    assert len(lives) > 1 or len(files) > 1
    assert np.diff(lives).max(initial=0) < 0.01


@pytest.mark.parametrize("seed", SEEDS)
def test_no_single_reading_on_the_thick_side_halves_a_life(seed):
    files, history = random_history(seed, False)
    *others, best = worst_first(files[-1][0], False)
    before = life(files, False, history) - AGE
    for rows in ([*others, (*best[:2], best[2] + 0.5)], [*others, best, (AGE, "new", best[2] + 0.8)]):
        assert life(with_latest(files, rows), False, history) - AGE >= before / 2


@both_kinds
@pytest.mark.parametrize("seed", SEEDS)
def test_a_lining_or_a_change_of_service_gives_no_more_life_than_the_readings_under_it_allow(seed, pits):
    random = np.random.default_rng(seed)
    start, rate, factor = random.uniform(0.2, 0.8), random.uniform(0.1, 0.15) * (1 + pits), random.choice([0, 0.1, 0.5])
    depths = {age: start + rate * (age - 10) + np.linspace(-0.05, 0.05, 6) for age in (10, AGE)}
    rows = [
        (age, f"P{at}", round(each if pits else COURSE - each, 3))
        for age in depths
        for at, each in enumerate(depths[age])
    ]
    files, element = (
        [(rows, {"inspected_share" if pits else "scanned_share": 1, "sizing_error": 0.1})],
        "bottom" if pits else "course-1",
    )
    allowed = AGE + ((FLOOR if pits else COURSE - LIMIT) - depths[AGE].max()) / rate
    assert (
        life(files, pits, [{"at": 10, "element": element, "repair": "lining", "life": 60, "factor": factor}]) <= allowed
    )
    assert life(files, pits, **{"corrosion.changes": [{"at": 10, "factor": factor}]}) <= allowed
