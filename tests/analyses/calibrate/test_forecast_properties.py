"""What holds of the default forecast, whatever the readings. The course of 8 mm must keep 5.5; the floor has 7."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import tankframe
from forecast_trials import life_of, plate_study
from support import check_of, only, study, surveyed, write

FAR = {"horizon": 150, "step": 50}
# In years: the accuracy to which a life is found.
ROOT = 2e-3


def life(rows, overrides=None, **options):
    return life_of(tankframe.assess(plate_study(rows, overrides=FAR | (overrides or {}), **options)))


def survey(age, values, named=False):
    return [(age, f"P{place}" if named else "", value) for place, value in enumerate(values)]


def random_surveys(seed, pits):
    """One to three surveys of a few or many places, named or not; thicknesses may lie above the design."""
    random = np.random.default_rng(seed)
    last, count, named = random.choice([12, 20, 35]), random.choice([1, 2, 5, 20]), random.random() < 0.5
    depths = random.choice([0, 0.2, 0.6]) * np.exp(random.normal(0, random.choice([0, 0.3]), count))
    surplus, error, rows = random.choice([0, 0.3, 0.7]), random.choice([0.02, 0.1, 0.2]), []
    for share in (0.4, 0.75, 1)[-random.integers(1, 4) :]:
        found = share * depths * (3 if pits else 1) + random.normal(0, error, count)
        rows += survey(share * last, (np.maximum(found, 0) if pits else 8 + surplus - found).round(2), named)
    return rows, [place for place, row in enumerate(rows) if row[0] == last]


@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), share=st.sampled_from([0.25, 1]))
@pytest.mark.parametrize(("pits", "which"), [(False, "worst"), (False, "all"), (True, "worst"), (True, "all")])
def test_worse_readings_in_the_latest_survey_never_lengthen_a_life_and_it_is_continuous(pits, which, seed, share):
    (rows, latest), sign = random_surveys(seed, pits), 1 if pits else -1
    moved = {"worst": [max(latest, key=lambda place: sign * rows[place][2])], "all": latest, "first": latest[:1]}[which]
    lives = [
        life([(*row[:2], row[2] + sign * by * (at in moved)) for at, row in enumerate(rows)], pits=pits, share=share)
        for by in (0, 0.001, 0.1, 0.4)
    ]
    # Pits that read shallower than before contradict that survey, and a deeper one eases the contradiction.
    assume(not pits or max(rows[at][2] for at in latest) >= max(row[2] for row in rows))
    assert np.diff(lives).max() < ROOT
    assert lives[0] - lives[1] < 0.02 * (lives[0] - rows[-1][0]) + 0.02


@pytest.mark.parametrize("method", ["auto", "normal-index"])
@pytest.mark.parametrize("named", [False, True])
def test_a_life_never_outlasts_the_thinnest_spots_trend(named, method):
    rows = survey(15, [7.9] * 20 + [7.7], named) + survey(20, [7.9] * 20 + [7.0], named)
    assert 20 < life(rows, {"pipeline.probability": method}, share=1) <= 20 + 1.5 / (0.7 / 5)


def test_nor_that_of_a_named_spot_that_is_not_yet_the_thinnest():
    before, after = [7.0, *[7.9] * 9], [7.0, 7.1, *[7.9] * 8]
    assert 20 < life(survey(17, before, True) + survey(20, after, True), share=1) <= 20 + 1.6 / (0.8 / 3)
    assert life(survey(17, before) + survey(20, after), share=1) > 20 + 1.6 / (0.8 / 3)


def test_nor_that_of_a_thin_spot_that_was_not_read_again():
    first = survey(10, [6.9, 7.0, *[7.9] * 8], True)
    later = [row for row in survey(20, [6.9, 7.0, *[7.9] * 8], True) if row[1] != "P1"]
    assert life(first + later) <= 2.5 / 0.1


def test_a_pit_keeps_its_depth_and_grows_unseen_unless_the_whole_floor_was_searched_again():
    rows = survey(10, [2.5]) + survey(20, [1.0])
    assert tankframe.assess(plate_study(rows, pits=True, share=1)).deepest_pit["bottom"].median[0] >= 2.5 - 1e-9
    assert life(rows, pits=True, share=0.25) <= 7 / 0.25 < life(rows, pits=True, share=1) <= 7 / (2.5 / 20)


@pytest.mark.parametrize("at", [19.998, 20, 20.002])
def test_a_repair_on_the_day_of_a_survey_mends_its_pits_and_keeps_their_rate(at):
    history = {"tank.age": 20.002, "tank.history": [{"at": at, "element": "bottom", "repair": "partial"}]}
    result = tankframe.assess(plate_study(survey(20, [6.0]), pits=True, share=1, overrides=history))
    assert result.deepest_pit["bottom"].upper[0] < 0.01
    assert 25 < result.system.safe_life < 20 + 7 / 0.3


@pytest.mark.parametrize(
    "rows", ["course-3,10,,6.8\ncourse-3,10,,6.5\ncourse-3,10,,6.7\n", "course-3,10,N,6.8\ncourse-3,10,S,6.5\n"]
)
def test_a_table_given_twice_adds_no_confidence(rows, tmp_path):
    def probabilities(*texts):
        files = [str(write(tmp_path / f"{number}.csv", text)) for number, text in enumerate(texts)]
        overrides = only({"use": "hoop-strength", "elements": ["course-3"]}) | {"readings": files, "step": 10}
        return tankframe.assess(study(overrides=overrides)).system.failure_probability

    table = f"element,age,location,thickness_mm\n{rows}"
    once = probabilities(table)
    assert once[-1] > 1e-3
    assert probabilities(table, f"{table}\n") == probabilities(table + rows) == probabilities(table + table) == once


def test_a_scan_that_found_no_pits_is_evidence():
    whole, tenth = (tankframe.assess(plate_study(survey(20, [0.0]), pits=True, share=share)) for share in (1, 0.1))
    assert whole.deepest_pit["bottom"].upper[0] < 0.2
    assert life_of(whole) > life_of(tenth) + 5


def test_so_is_a_hole_even_once_it_is_mended():
    mended = {"tank.history": [{"at": 20, "element": "bottom", "repair": "partial"}]}
    assert life(survey(20, [7.0]), pits=True, share=1) == 20
    assert (
        20 < life(survey(20, [7.0]), mended, pits=True, share=1) < life(survey(20, [2.0]), mended, pits=True, share=1)
    )


def test_a_hole_misses_the_target_where_no_check_reads_pits(tmp_path):
    def meets(depth):
        overrides = only({"use": "hoop-strength", "elements": ["course-3"]})
        return tankframe.assess(surveyed(tmp_path, [("course-3", 10, [depth])], overrides, "pit_depth_mm")).meets_target

    assert meets(1.0)
    assert not meets(7.0)


def test_a_scan_earns_life():
    rows = survey(20, [7.7, 7.5, 7.6, 7.4, 7.8])
    spots, half, whole = (life(rows, share=share) for share in (0, 0.5, 1))
    assert spots < half < whole - 3


def test_a_sound_old_tank_keeps_a_long_life():
    assert life(survey(40, [8.05, 7.9, 8.1, 7.95, 8.0, 8.02])) > 40 + 40


def test_a_coarse_gauge_does_not_pass_for_wear_once_the_study_says_so():
    rows = survey(3, [8.2, 7.8, 8.1, 7.7, 8.3, 7.9, 8.0, 8.0])
    assert life(rows, {"pipeline.calibration.reading_sd": 0.2}) - 3 > 1.3 * (life(rows) - 3)


@pytest.mark.parametrize(
    ("option", "gloomier", "pits"),
    [
        ("patch_area", 0.1, False),
        ("unevenness", 1.5, False),
        ("passing_change", 0.5, False),
        ("lasting_change", 1.5, False),
        ("changes_per_year", 0.1, False),
        ("as_built_mean", 0.5, False),
        ("pit_spread", 0.3, True),
        ("least_pit_spread", 0.8, True),
        ("inspected_share", 0.05, True),
    ],
)
def test_each_option_takes_effect(option, gloomier, pits):
    rows = survey(20, [2.0, 1.7] if pits else [7.6, 7.7, 7.5])
    assert life(rows, {f"pipeline.calibration.{option}": gloomier}, pits=pits) < life(rows, pits=pits) - 0.1


def test_a_later_search_covers_what_an_earlier_one_missed_unless_that_is_out_of_reach():
    rows, history = (
        survey(10, [3.0, 2.8]) + survey(20, [0.9, 0.8]),
        [{"at": 10, "element": "bottom", "repair": "partial"}],
    )
    lives = [
        life(rows, {"tank.history": history, "pipeline.calibration.missed_again": each}, pits=True, share=0.99)
        for each in (0, 1)
    ]
    assert lives[0] > lives[1] + 0.5


def test_a_hopeful_rate_yields_the_sooner_the_more_it_is_doubted():
    rows = survey(20, [7.7, 7.8, 7.75])
    trusted, doubted = (
        life(rows, {"pipeline.calibration.prior_doubt": each}, prior_factor=0.2) for each in (0.001, 0.9)
    )
    assert doubted < trusted - 1


def test_elements_may_be_read_in_different_surveys(tmp_path):
    def curve(*surveys):
        result = tankframe.assess(surveyed(tmp_path, surveys, {"tank.age": 20, "step": 10} | only("min-thickness")))
        return check_of(result, "min-thickness", "roof").failure_probability

    roof = ("roof", 12, [2.7, 2.6, 2.75])
    assert curve(roof, ("bottom", 20, [4.5, 4.4])) == curve(roof)


@pytest.mark.parametrize("surveys", [[(10, [8.0, 8.1])], [(10, [8.1, 8.1]), (20, [8.0, 8.1])]])
def test_the_junction_is_no_thicker_than_the_course_that_it_is_cut_from(surveys, tmp_path):
    result = tankframe.assess(surveyed(tmp_path, [("course-1", *each) for each in surveys], {"step": 10}))
    assert check_of(result, "junction-bending", "junction").thickness <= 8.05 + 0.01
