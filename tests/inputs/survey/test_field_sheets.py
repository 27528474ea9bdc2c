"""Files with the faults of inspectors' own workbooks, each with its right reading."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import tankframe
from tankframe.cli.readings import readings
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.survey.draft import draft_study

SHEETS = Path(__file__).parents[2] / "data" / "sheets"
FLOORS = SHEETS.parent / "floors"
CASES = json.loads((SHEETS / "expected.json").read_text(encoding="utf-8"))
# Its floating roof is an element of its own, which the case does not list.
UNLISTED = {"other-part-pooled.csv": {"deck", "pontoons"}}


@pytest.mark.parametrize("name", CASES)
def test_a_field_sheet_is_read_right(name):
    result = CliRunner().invoke(readings, [str(SHEETS / name), *CASES[name]["args"], "--json"])
    assert result.exit_code == 0, result.exception
    found = {}
    for series in json.loads(result.stdout)["series"]:
        if series["element"] not in UNLISTED.get(name, ()):
            found.setdefault((series["element"], series["kind"], series["date"]), []).extend(series["values"])
    assert {key: (len(values), min(values)) for key, values in found.items()} == {
        (each["element"], each["kind"], each["date"]): (each["count"], pytest.approx(each["min_mm"]))
        for each in CASES[name]["expect"]
    }


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if not case["args"]])
def test_it_raises_no_question(name):
    assert not tankframe.load_readings(SHEETS / name)._contents.unused


def test_ticks_give_the_side_and_the_zone():
    side, zone = (tankframe.assess(FLOORS / f"ticked-{name}.yaml") for name in ("side", "zone"))
    assert side.findings["next_internal_inspection"].value == pytest.approx(20 + 9.33, abs=0.005)
    assert (zone.verdict.status, zone.findings["critical_zone_thickness"].value) == (
        "not-fit",
        pytest.approx(0.110 * 25.4),
    )


def test_a_position_within_a_plate_is_not_one_from_the_centre():
    study = tankframe.load_study(FLOORS / "plate-corner.yaml")
    first = study.series[0].series.positions[0]
    assert (first.x, first.y, first.plate_x, first.plate_y) == (None, None, 266.7, 762)
    assert study.evidence["bottom"].pits[0].positions is None


@pytest.mark.parametrize(
    ("name", "diameter", "heights", "noted"),
    [
        ("course-heights", "48 ft", ["8 ft", "7.5 ft", "6 ft"], "course 3"),
        ("two-units", "60 ft", [None, None], "A shell of 32 ft"),
        ("feet-as-metres", "12 ft", [], "only describes the tank"),
    ],
)
def test_a_field_cover_is_drafted_right(name, diameter, heights, noted):
    draft = draft_study([SHEETS.parent / "drafts" / f"{name}.csv"], SHEETS.parent, load_registry())
    tank = draft.data["tank"]
    assert (tank["diameter"], [each.get("height") for each in tank.get("courses", ())]) == (diameter, heights)
    assert noted in " ".join(draft.notes)
