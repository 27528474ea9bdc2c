"""Annex B on published surveys, and on our own arithmetic."""

import hashlib
import math

import numpy as np
import pytest

import tankframe
from support import DATA, problems, study, write
from tankframe import assess, load_study
from tankframe.analyses.assess.findings import code_results
from tankframe.analyses.assess.sections import worksheet_tables
from tankframe.analyses.fleet.fingerprints import Fingerprints
from tankframe.api import Section
from tankframe_plugins.codes.api653.settlement import formulas

INCH, FOOT = 25.4, 304.8
# A real report of 2021 gives these as settlements, in inches, of a 60 by 30 ft tank with a fixed roof.
REPORT = [-INCH * each for each in (0.24, 0.24, 0.12, 0.12, 0.12, 0, 0, 0)]
# The hand check of the open program 208tank/mflfloorreport.
PROGRAM = [632.7, 636.27, 633.97, 622.93, 609.6, 585.6, 586.5, 582.93, 588.54, 596.26, 609.6, 622.93]


def overrides(survey, diameter=60, height=30, modulus=29e6, tank=None, **options):
    return {
        "tank.diameter": f"{diameter} ft",
        "tank.courses": [{"height": f"{height} ft", "thickness": 30}],
        "tank.product.fill_height": 1,
        "tank.steel.elastic_modulus": f"{modulus} psi",
        "tank.settlement": survey if isinstance(survey, dict) else {"elevations": list(survey)},
        "pipeline.limit_states": ["api653-roof", {"use": "api653-settlement", **options}],
    } | (tank or {})


def judged(*arguments, **options):
    return code_results(study("api-650", overrides(*arguments, **options)))


def pair(result):
    return [result.findings[f"settlement_{name}"].value for name in ("deflection", "limit")]


def wave(count, height, waves):
    return (height * np.cos(waves * np.linspace(0, 2 * np.pi, count, endpoint=False))).tolist()


def test_the_real_report_by_arcs():
    result = judged(REPORT)
    fit = np.array(result.charts["settlement"].lines["cosine fit"]) / -INCH
    assert fit == pytest.approx([0.156, 0.207, 0.199, 0.135, 0.054, 0.003, 0.011, 0.075], abs=5e-4)
    assert result.findings["settlement_fit"].value == pytest.approx(0.649, abs=5e-4)
    assert np.array(pair(result)) / INCH == pytest.approx([0.12, 0.57], abs=5e-3)
    assert not result.failures
    own = judged({"elevations": REPORT, "arcs": [[8, 2], [2, 6]]}).worksheets["settlement_arcs"]
    assert [row[2] / INCH for row in own.rows] == pytest.approx([0.57, 1.13], abs=5e-3)


def test_the_real_reports_whole_tank():
    result = code_results(study(DATA / "api653" / "report-tank.yaml"))
    assert np.array(pair(result)) / INCH == pytest.approx([0.12, 0.57], abs=5e-3)


def test_the_open_programs_hand_check():
    result = judged(PROGRAM, 120, 40, 29.4e6, {"tank.steel.grade": "A36"})
    published = [-0.1921, -0.7425, 1.2926, -0.5078, 5.5497, -10.4253, 5.5271, -0.9125, 2.0224, -1.1572, -0.2097]
    assert [row[-1] for row in result.worksheets["settlement"].rows[:11]] == pytest.approx(published, abs=1e-4)
    assert result.findings["settlement_fit"].value == pytest.approx(0.97929, abs=1e-5)
    assert result.findings["settlement_tilt"].value == pytest.approx(2 * math.hypot(24.5729, 12.3364), abs=1e-3)
    assert pair(result) == pytest.approx([10.4253, 50.6492], abs=1e-4)


def test_the_manuals_limit_and_a_failure():
    elevations = np.add(wave(8, 50, 1), wave(8, 3, 2))
    result = judged(elevations, 12, 24, yield_strength="38 ksi")
    assert pair(result)[1] / FOOT == pytest.approx(0.007, abs=5e-4)
    assert pair(result)[0] == pytest.approx(3)
    assert "out-of-plane settlement fails" in result.failures[0]


def test_the_choice_of_method():
    by_cosine = 11 * (math.pi * 60 / 8) ** 2 * 30000 / (2 * 29e6 * 30) * FOOT
    assert pair(judged(REPORT, method="cosine"))[1] == pytest.approx(by_cosine)
    assert pair(judged(REPORT, least_fit=0.6))[1] == pytest.approx(by_cosine)
    assert "arc method" in judged(PROGRAM, 120, method="arcs").findings["settlement_limit"].basis
    assert pair(judged(REPORT, arc_ends="high-points")) == pytest.approx([0.24 * INCH, 3 * 0.565487 * INCH])
    assert len(judged(REPORT, arc_ends="turning-points").worksheets["settlement_arcs"].rows) == 2
    open_top = judged(REPORT, tank={"tank.roof.type": "external-floating"})
    assert pair(open_top)[1] == pytest.approx(0.565487 * INCH * 7.8 / 5.8, rel=1e-5)
    assert "does not cover" in judged(wave(20, 5, 2), 200).findings["settlement_limit"].basis


def test_an_outlier_leaves_the_fit_and_is_still_judged():
    elevations = np.add(wave(8, 20, 1), [0, 0, -40, 0, 0, 0, 0, 0]).tolist()
    result = judged({"elevations": elevations, "outliers": [3]})
    assert [result.findings["settlement_fit"].value, pair(result)[0]] == pytest.approx([1, 40])


def test_dense_surveys_agree_with_sparse_ones():
    sparse, dense = (np.add(wave(count, 50, 1), wave(count, 4, 2)) for count in (8, 64))
    assert pair(judged(dense)) == pytest.approx(pair(judged(sparse)))
    assert pair(judged(dense, spacing="3 ft"))[1] == pytest.approx(pair(judged(sparse))[1] / 64)
    noise = wave(64, 0.5, 32)
    assert not judged(np.add(wave(64, 5, 2), noise)).failures
    assert judged(np.add(wave(64, 30, 2), noise)).failures


def test_a_level_tank_passes_unless_the_survey_is_too_sparse():
    level = judged([100] * 8)
    assert (level.findings["settlement_fit"].value, level.failures) == (1, ())
    assert "8 stations of 12" in judged([100] * 8, 120).failures[0]


def test_bulges_and_edges():
    assert formulas.edge_limit(70 * FOOT, 3.5 * FOOT, 90) / INCH == pytest.approx((2.67 + 3.19 + 3.10 + 3.75) / 4)
    assert formulas.edge_limit(260 * FOOT, 9 * FOOT, 0) / INCH == pytest.approx(8)
    edges = [{"depth": "3 in", "width": "4 ft"}, {"depth": "3 in", "width": "4 ft", "weld_angle": 30}]
    result = judged({"bulges": [{"name": "B1", "depth": "2 in", "radius": "5 ft"}], "edges": edges})
    sheet = result.worksheets["floor_settlement"]
    assert [row[2] / INCH for row in sheet.rows] == pytest.approx([1.85, 3.19, (3.19 + 3.92) / 2])
    assert ["bulge B1" in each for each in result.failures] == [True]
    assert "edge 1" in sheet.note


def test_a_file_beside_the_study_is_read_and_recorded(tmp_path):
    rows = "".join(f"S{number},{each / FOOT}\n" for number, each in enumerate(REPORT, 1))
    table = write(tmp_path / "levels.csv", f"Station,Elevation (ft)\n{rows}")
    path = write(tmp_path / "tank.yaml", "format: 1\nbase: api-650\ntank: {settlement: {file: levels.csv}}")
    loaded, checksum = study(path), hashlib.sha256(table.read_bytes()).hexdigest()
    resolved = loaded.to_dict()
    assert resolved["tank"]["settlement"]["elevations"] == pytest.approx(REPORT)
    assert checksum in resolved["tank"]["settlement"]["source"]
    assert Fingerprints(loaded.registry).of_study(loaded)[f"file {table.resolve()}"] == checksum
    table.unlink()
    assert tankframe.load_study(resolved).tank.data["settlement"] == loaded.tank.data["settlement"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("elevation\n" + "1\n" * 8, "no unit"),
        ("rod_ft\n" + "1\n" * 8, "no column headed"),
        ("station,elevation_mm\n1,5\n2,\n", "empty"),
        ("station,elevation_mm\n1,5,2\n", "more cells"),
        ("station,elevation_mm\n" + "".join(f"{each},1\n" for each in (1, 2, 3, 5, 6, 7, 8, 9)), "not 1 to 8"),
        ("angle,elevation_mm\n" + "".join(f"{45 * each},1\n" for each in range(9)), "evenly spaced"),
    ],
)
def test_bad_files(tmp_path, text, words):
    path = write(tmp_path / "levels.csv", text)
    assert words in problems("api-650", overrides({"file": str(path)}))[0].message


@pytest.mark.parametrize(
    "survey",
    [
        {},
        {"elevations": [1, 2, 3]},
        {"elevations": [*REPORT, 9000]},
        {"elevations": REPORT, "arcs": [[1, 9]]},
        {"elevations": REPORT, "file": "levels.csv"},
        {"file": "absent.csv"},
    ],
)
def test_bad_surveys(survey):
    assert problems("api-650", overrides(survey))[0].key.startswith("tank.settlement")


def test_people_see_elevations_above_the_lowest_station_and_programs_see_them_as_surveyed():
    levels = [30_480 + each for each in (3, 5, 4, 2, 0, -2, -1, 1)]
    result = assess(load_study("api-650", overrides={"tank.settlement": {"elevations": levels}}))
    assert [row[1] for row in result.worksheets["settlement"].rows] == levels
    (table,) = (each for each in worksheet_tables(result) if each.title == "Settlement of the shell")
    assert [row[1] for row in table.rows] == [5, 7, 6, 4, 2, 0, 1, 3]
    assert Section("", [result.charts["settlement"]]).blocks[0].points["measured"] == (5, 7, 6, 4, 2, 0, 1, 3)
