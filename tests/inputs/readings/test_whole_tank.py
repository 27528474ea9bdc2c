"""Positions, sides, per cent loss and the tank's other parts, from the file to the survey."""

import math

import numpy as np
import pytest

import tankframe

PLAIN = "element,date,location,x_mm,y_mm,thickness_mm,pit_depth_mm,loss_percent,side\n"


@pytest.fixture
def study_of(tmp_path):
    """A tank with a floor of 5 mm, and courses 1,490 mm high."""

    def load(*texts, tank=None, **entry):
        files = [tmp_path / f"{number}.csv" for number in range(len(texts))]
        for file, text in zip(files, texts, strict=True):
            file.write_text(text, encoding="utf-8")
        own = {"commissioned": "2004-06-01", "age": 22, **(tank or {})}
        readings = [{"file": str(file), **entry} for file in files]
        return tankframe.load_study({"format": 1, "base": "rvs-5000", "tank": own, "readings": readings})

    return load


def test_the_plain_form_reaches_the_survey(study_of):
    study = study_of(
        PLAIN + "course-2,2024-06-01,A,100,1600,6.8,,,\ncourse-2,2024-06-01,B,,,6.7,,,\n"
        "bottom,2024-06-01,P1,-300,400,,,40,soil\nbottom,2024-06-01,P2,500,0,,1.5,,product\n",
        scan_threshold=0.2,
    )
    (shell,), (floor,) = study.evidence["course-2"].thickness, study.evidence["bottom"].pits
    np.testing.assert_equal(shell.positions, [[100, 1600], [math.nan, math.nan]])
    assert (shell.threshold, floor.threshold) == (None, 1.0)
    found = set(zip(floor.values, floor.sides, map(tuple, floor.positions), strict=True))
    assert found == {(2.0, "soil", (-300, 400)), (1.5, "product", (500, 0))}


def test_an_empty_list_is_a_clean_scan_only_with_a_threshold(study_of):
    entry = {"element": "bottom", "date": "2024-06-01", "side": "soil"}
    (scan,) = study_of(PLAIN, scan_threshold="30%", **entry).evidence["bottom"].pits
    assert (scan.values.tolist(), scan.threshold, scan.sides) == ([0], 1.5, ("soil",))
    with pytest.raises(tankframe.InputError, match="no readings"):
        study_of(PLAIN, **entry)


def test_equal_readings_at_other_places_are_no_repetition(study_of):
    rows = "".join(f"course-1,2024-06-01,,{100 * at},200,{9.5 + at % 3 / 10},,,\n" for at in range(6))
    (survey,) = study_of(PLAIN + rows, PLAIN + rows).evidence["course-1"].thickness
    assert survey.positions[:, 0].tolist() == [0, 100, 200, 300, 400, 500]
