"""What users' programs and files rely on. A line of promises.txt, or a file of format-1/, is never changed."""

import json
import runpy

import pytest

import tankframe
from support import DATA, ROOT, study
from tankframe.analyses.report.file_names import portable_study

SURFACE = runpy.run_path(str(ROOT / "tests" / "project" / "surface.py"))
EXAMPLES = DATA / "format-1"


def test_every_promise_is_kept_and_none_is_made_by_accident():
    offered, promised = SURFACE["surface"](), SURFACE["promised"]()
    assert not promised - offered, "users rely on these"
    assert not offered - promised, "make these private, or run `python tests/project/surface.py` to promise them"


def holds(found, stored):
    """Later releases may add keys."""
    if isinstance(stored, dict):
        return all(key in found and holds(found[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(found) == len(stored) and all(map(holds, found, stored))
    return found == (pytest.approx(stored) if isinstance(stored, float) else stored)


def test_a_study_of_format_1_opens_whole_and_so_does_its_resolved_form():
    stored = json.loads((EXAMPLES / "resolved.json").read_text("utf-8"))
    stored["readings"][0]["file"] = str(EXAMPLES / stored["readings"][0]["file"])
    for name in ("study.yaml", "resolved.json"):
        loaded = study(EXAMPLES / name)
        assert holds(loaded.to_dict(), stored)
        assert tankframe.plan(loaded).feasible
        even = tankframe.plan(study(EXAMPLES / name, {"pipeline.calibration.wear": "even"}))
        assert [(each.at, each.action) for each in even.actions] == [(pytest.approx(27, abs=0.01), "patch")]


def test_readings_and_a_register_of_format_1():
    readings = tankframe.load_readings(EXAMPLES / "readings.csv")
    assert [(each.element, each.kind, each.date, each.values) for each in readings.series] == [
        ("roof", "thickness", "2016-05-01", (3.6, 3.7)),
        ("roof", "thickness", "2026-05-01", (3.3, 3.4)),
        ("bottom", "pit_depth", "2026-05-01", (1.9, 1.6)),
    ]
    tanks = tankframe.fleet(EXAMPLES / "register.csv", workers=1).tanks
    assert {tank.name: tank.horizon for tank in tanks} == {"Резервуар 7": 42, "Old": 30}


def opened_whole(name):
    """The example, once it and its stored resolved form are seen to hold every stored value."""
    stored = json.loads((EXAMPLES / f"{name}-resolved.json").read_text("utf-8"))
    for entry in stored.get("readings", []):
        entry["file"] = str(EXAMPLES / entry["file"])
    assert holds(study(EXAMPLES / f"{name}-resolved.json").to_dict(), stored)
    loaded = study(EXAMPLES / f"{name}.yaml")
    assert holds(loaded.to_dict(), stored)
    return loaded


def test_the_keys_of_api_653_open_whole():
    worksheets = tankframe.assess(opened_whole("api-653")).worksheets
    assert set(worksheets) >= {"floor", "roof", "nozzles", "wind", "settlement"}


def test_the_keys_of_surveys_and_deratings_open_whole():
    plan = tankframe.plan(opened_whole("adaptive"))
    assert plan.feasible and plan.decisions and [each.action for each in plan.actions] == ["survey"]


def test_the_keys_of_sheets_pictures_and_fitted_rates_open_whole():
    loaded, resolved = (study(EXAMPLES / name) for name in ("workbook.yaml", "workbook-resolved.json"))
    stored = json.loads((EXAMPLES / "workbook-resolved.json").read_text("utf-8"))
    assert holds(portable_study(loaded), stored) and holds(portable_study(resolved), stored)
    result = tankframe.assess(loaded)
    assert (result.verdict.status, result.verdict.not_used, result.verdict.left_out) == ("fit", (), ())
    assert "settlement" in result.worksheets and "Clear it" in " ".join(each.text for each in result.work)
    assert loaded.pipeline.wear_law.options == {"exponent": 0.9}
