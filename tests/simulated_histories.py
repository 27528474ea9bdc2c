"""Simulated plates with a history: searches and patches, a scan and then spots, a lining that fails, and poor surveys.

As in `simulated_plates`, every truth is invented, and the last survey is at age 20.
"""

from functools import partial

import numpy as np

from simulated_plates import (
    AGE,
    AS_BUILT_SD,
    COURSE,
    FLOOR,
    LIMIT,
    PATCHES,
    PIT_COV,
    PIT_RATE,
    PITS,
    RATE,
    RATE_COV,
    READING_SD,
    SURVEY_SD,
    TIMES,
    Plate,
    Truth,
    field,
    lognormal,
    pits,
)

THRESHOLD = 0.2


def _at(values, age):
    return values[:, int(age * 4)]


def _pit_depths(random):
    """From new, or starting over 20 years."""
    latest = random.choice([0, 20])
    return pits(lambda random: random.uniform(0, latest, PITS))(random, lognormal(random, PIT_RATE, PIT_COV))


def _search(random, depths, age, searched, *, threshold, error=READING_SD):
    """The pits that are listed, and their rows. With no threshold, those are the deepest 5 to 30."""
    sized = _at(depths, age) + random.normal(0, SURVEY_SD) + random.normal(0, error, PITS)
    found = np.flatnonzero(searched & (_at(depths, age) > 0))
    listed = (
        found[sized[found] >= THRESHOLD * FLOOR]
        if threshold
        else found[np.argsort(sized[found])][-random.integers(5, 31) :]
    )
    rows = [(age, f"pit{each}", round(float(np.clip(sized[each], 0.01, FLOOR)), 2)) for each in listed]
    return listed, rows or [(age, "", 0.0)]


def _patched_floor(truth, random, *, share, threshold, ages=(AGE,), same_area=False):
    """All that is listed is mended: by `partial`, or by a `patch` that names it."""
    depths, files, history = _pit_depths(random), [], []
    searched = random.random(PITS) < share
    for age in ages:
        searched = searched if same_area else random.random(PITS) < share
        listed, rows = _search(random, depths, age, searched, threshold=threshold)
        files.append((rows, {"inspected_share": share} | ({"scan_threshold": THRESHOLD} if threshold else {})))
        depths[listed] = 0.0
        by_name = {"repair": "patch", "locations": [row[1] for row in rows]}
        if listed.size:
            history.append(
                {"at": age, "element": "bottom"} | (by_name if random.random() < 0.5 else {"repair": "partial"})
            )
    return Plate(truth, FLOOR - depths.max(axis=0), files, {"tank.history": history})


def _noisy_scanner(truth, random):
    """It sizes to 10 % of the plate at 80 % confidence, and the study does not say so."""
    depths, files = _pit_depths(random), []
    for age in AGE - random.integers(5, 11) * np.arange(random.integers(1, 3))[::-1]:
        _, rows = _search(random, depths, age, random.random(PITS) < 0.9, threshold=True, error=0.078 * FLOOR)
        files.append((rows, {"inspected_share": 0.9, "scan_threshold": THRESHOLD}))
    return Plate(truth, FLOOR - depths.max(axis=0), files)


def _thickness(random, years=TIMES, **shape):
    rate = lognormal(random, RATE, RATE_COV)
    return COURSE + random.normal(0, AS_BUILT_SD) - field(random, **shape)[:, None] * rate * years


def _read(random, thickness, age, places, names=None, bias=SURVEY_SD):
    values = _at(thickness, age)[places] + random.normal(0, bias) + random.normal(0, READING_SD, len(places))
    names = places if names is None else names
    return [(age, f"P{name}", round(value, 2)) for name, value in zip(names, values, strict=True)]


def _scan_then_spots(truth, random):
    thickness, age = _thickness(random), AGE - random.integers(1, 9)
    spots = random.choice(PATCHES, random.integers(5, 15), replace=False)
    listed = np.union1d(np.argsort(_at(thickness, age))[: random.integers(1, 7)], spots)
    later = spots if random.random() < 0.5 else random.choice(PATCHES, spots.size, replace=False)
    files = [(_read(random, thickness, age, listed), {"scanned_share": 1}), (_read(random, thickness, AGE, later), {})]
    return Plate(truth, thickness.min(axis=0), files)


def _scan_and_inserts(truth, random):
    """The scan lists its six thinnest places, and the worst one to three are cut out."""
    thickness = _thickness(random)
    listed = np.argsort(_at(thickness, AGE))[:6]
    rows, cut_out = _read(random, thickness, AGE, listed), listed[: random.integers(1, 4)]
    history = [{"at": AGE, "element": "course-1", "repair": "insert", "locations": [f"P{each}" for each in cut_out]}]
    left = np.delete(thickness, cut_out, axis=0).min(axis=0)
    return Plate(truth, left, [(rows, {"scanned_share": 1})], {"tank.history": history})


def _failing_lining(truth, random):
    """It is stated to last 30 years from age 10, and fails after 2 to 25."""
    thickness = _thickness(random, np.minimum(TIMES, 10) + np.maximum(TIMES - 10 - random.uniform(2, 25), 0))
    spots = random.choice(PATCHES, random.integers(5, 31), replace=False)
    rows = [row for age in (10.0, AGE) for row in _read(random, thickness, age, spots)]
    history = [{"at": 10, "element": "course-1", "repair": "lining", "life": 30}]
    return Plate(truth, thickness.min(axis=0), [(rows, {})], {"tank.history": history})


def _lined_pits(truth, random):
    """A floor is lined over its pits for 20 years, and the lining fails after 0 to 20."""
    depths = _pit_depths(random)
    held = TIMES - np.clip(TIMES - AGE, 0, random.uniform(0, 20))
    _, rows = _search(random, depths, AGE, random.random(PITS) < 0.9, threshold=True)
    history = [{"at": AGE, "element": "bottom", "repair": "lining", "life": 20}]
    keys = {"inspected_share": 0.9, "scan_threshold": THRESHOLD}
    return Plate(truth, FLOOR - np.interp(held, TIMES, depths.max(axis=0)), [(rows, keys)], {"tank.history": history})


def _careless_crews(truth, random):
    """Each crew has a bias of twice the usual sd, and reads up to two patches away from the named spot."""
    thickness, spots = _thickness(random), random.choice(PATCHES, random.integers(5, 31), replace=False)
    rows = []
    for age in AGE - random.integers(3, 9) * np.arange(random.integers(2, 4))[::-1]:
        places = (spots + random.integers(-2, 3, spots.size)) % PATCHES
        rows += _read(random, thickness, age, places, spots, bias=2 * SURVEY_SD)
    return Plate(truth, thickness.min(axis=0), [(rows, {})])


def _large_course(truth, random):
    thickness, spots = _thickness(random, patches=400), np.arange(4) * 100
    ages = AGE - random.integers(3, 9) * np.arange(random.integers(1, 4))[::-1]
    rows = [row for age in ages for row in _read(random, thickness, age, spots)]
    return Plate(truth, thickness.min(axis=0), [(rows, {})], {"tank.diameter": 400 / np.pi})


def _sound_course(truth, random, patches=PATCHES, rolling=0.0):
    """It is truly good for 20 years more. `rolling` is the sd in mm of its plates as rolled, each of ten patches."""
    while True:
        thickness = _thickness(random, truth.rate_factor * TIMES, covs=(0.1, 0.25), patches=patches)
        thickness += random.normal(0, rolling, patches)[np.arange(patches) // 10, None]
        if _at(thickness, AGE + 20).min() >= LIMIT:
            break
    spots = random.choice(patches, 12, replace=False)
    rows = [row for age in (AGE - random.integers(3, 11), AGE) for row in _read(random, thickness, age, spots)]
    return Plate(truth, thickness.min(axis=0), [(rows, {})], {"tank.diameter": patches / np.pi})


def _floor(drawn_by, **options):
    return Truth(None, of_pits=True, drawn_by=partial(drawn_by, **options))


HISTORY_TRUTHS = {
    **{
        f"patched after a search of {share:.0%}, {'with' if threshold else 'without'} a threshold".replace(
            "%", " %"
        ): _floor(_patched_floor, share=share, threshold=threshold)
        for share in (0.25, 0.9, 1.0)
        for threshold in (True, False)
    },
    "patched after each of two searches of 90 %": _floor(_patched_floor, share=0.9, threshold=True, ages=(12.0, AGE)),
    "the same, and both miss the same area": _floor(
        _patched_floor, share=0.9, threshold=True, ages=(12.0, AGE), same_area=True
    ),
    "a scanner with a sizing error": _floor(_noisy_scanner),
    "a lining over pits that fails": _floor(_lined_pits),
    "a scan, and then spots": Truth(None, drawn_by=_scan_then_spots),
    "a scan, and inserts": Truth(None, drawn_by=_scan_and_inserts),
    "a lining that fails": Truth(None, drawn_by=_failing_lining),
    "biased crews who miss the old spots": Truth(None, drawn_by=_careless_crews),
    "a course of 400 m² with 4 spots": Truth(None, drawn_by=_large_course),
}
SOUND_COURSES = {
    "a sound course": Truth(None, drawn_by=_sound_course),
    "a sound course that wears twice as fast": Truth(None, rate_factor=2, drawn_by=_sound_course),
    "a sound course of 200 m², of plates that differ as rolled": Truth(
        None, drawn_by=partial(_sound_course, patches=200, rolling=0.1)
    ),
}


def pitted_line(seed, scale):
    """The positions in m and the depths in mm of a 12 m joint's pits, which come in clusters.

    Their depths have an exponential tail, whose scale is about `scale` mm and differs from cluster to cluster.
    """
    random = np.random.default_rng(seed)
    count, centres = random.integers(20, 100), random.uniform(0, 12, random.integers(4, 30))
    cluster = random.integers(centres.size, size=count)
    scales = lognormal(random, lognormal(random, scale, 0.2), 0.3, centres.size)[cluster]
    return (centres[cluster] + random.normal(0, 0.25, count)) % 12, np.minimum(0.07 + random.exponential(scales), 7.0)
