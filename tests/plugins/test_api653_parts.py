"""Roofs, wind and nozzles, on published examples and our own arithmetic."""

import numpy as np
import pytest

from support import margins, planned, problems, study, write
from tankframe.analyses.assess.findings import code_results
from tankframe.inputs.study.loader import read_study
from tankframe_plugins.codes.api653.nozzles import Opening, nominal_pipe_size

INCH = 25.4
FLOATING = {"tank.roof.type": "external-floating"}


def coded(limit_state, overrides, **options):
    entries = {"pipeline.limit_states": [{"use": f"api653-{limit_state}", **options}], "tank.age": 0}
    return code_results(study("api-650", entries | overrides))


def rows(result, name):
    sheet = result.worksheets[name]
    return [dict(zip(sheet.columns, row, strict=True)) for row in sheet.rows]


def shell(diameter, courses, speed):
    return {
        "tank.diameter": diameter,
        "tank.courses": [{"height": height, "thickness": thickness} for height, thickness in courses],
        "tank.product.fill_height": 1,
        "tank.loads.wind_speed": speed,
    }


def test_the_design_sheets_unstiffened_height():
    tank = shell(8.3, [(1.8, 8), (1.8, 6), (1.8, 6), (1.8, 6), (0.3, 6)], 46.86)
    found = coded("wind", tank, form="speed").findings
    assert found["unstiffened_height"].value == pytest.approx(574.13, abs=0.005)
    assert found["transformed_height"].value == pytest.approx(6.57687, rel=1e-5)
    stricter = 9.47 * 6 * (6 / 8.3) ** 1.5 * 1.72 / (1.48 * (46.86 / 190) ** 2 + 0.24)
    assert coded("wind", tank).findings["unstiffened_height"].value == pytest.approx(stricter)


@pytest.mark.parametrize(
    ("options", "factor"), [({}, 9.47 / 2.25), ({"form": "pressure"}, 9.47 * 1.72 / 3.57), ({"coefficient": 9}, 4)]
)
def test_the_forms_in_a_strong_wind(options, factor):
    found = coded("wind", shell(36, [(10, 9)], 285), **options).findings
    assert found["unstiffened_height"].value == pytest.approx(factor * 9 / 8)


def test_the_forums_top_girder():
    tank = shell(30, [(16, 14)], 181) | FLOATING
    assert rows(coded("wind", tank), "wind_girders")[0]["Z needed"] == pytest.approx(768.7, abs=0.05)
    light = coded("wind", tank | {"tank.wind_girders": [{"elevation": 15, "section_modulus": 700}]})
    assert "too light" in light.failures[0]
    wide = coded("wind", shell(80, [(17, 40)], 190) | FLOATING, girder_diameter_cap=60)
    assert rows(wide, "wind_girders")[0]["Z needed"] == pytest.approx(3600)


def test_wear_calls_for_a_girder_and_a_girder_mends_it(tmp_path):
    tank = shell(36, [(10, 9)], 190)
    assert not coded("wind", tank).failures
    path = write(tmp_path / "ut.csv", "element,age,thickness_mm\n" + "course-1,20,7.5\n" * 3)
    worn = tank | {"readings": [{"file": str(path)}], "tank.age": 20}
    result = coded("wind", worn)
    assert result.findings["unstiffened_height"].value == pytest.approx(9.47 * 7.5 * (7.5 / 36) ** 1.5)
    assert (result.findings["wind_girders_needed"].value, result.failures) == (1, ())
    assert result.findings["unstiffened_height"]._given.unknown.code == "wind-girders-not-given"
    assert [each.code for each in coded("wind", worn | {"tank.wind_girders": []}).failures] == ["needs-wind-girder"]
    assert coded("wind", shell(36, [(10, 7.5)], 190)).failures
    assert not coded("wind", worn | {"tank.wind_girders": [{"elevation": 5}]}).failures
    assert coded("wind", worn | {"tank.wind_girders": [{"elevation": 9}]}).failures
    margin = margins("api653-wind", tank | {"tank.wind_girders": [{"elevation": 4}]})["shell"]
    assert margin == pytest.approx(1 - 6 / (9.47 * 9 / 8))


def test_a_floating_roof_puts_no_load_on_the_shell():
    loads = {"tank.loads.overpressure": 2, "tank.loads.snow": 1, "tank.loads.vacuum": 0}
    assert margins("buckling", loads | FLOATING) == margins("buckling", loads | {"tank.roof.type": "none"})
    assert margins("buckling", loads | {"tank.roof.type": "internal-floating"}) == margins("buckling", loads)
    floating = study(overrides=loads | FLOATING)
    assert floating.tank.loads.overpressure == 0
    assert any("loads.overpressure, loads.snow" in each for each in floating.warnings)


def test_only_floating_parts_must_not_pit_through():
    rates = {"corrosion.roof": {"general": 0.05, "local": 0.45}, "tank.roof.thickness": 5}
    inner = {"tank.roof.type": "internal-floating", "tank.deck.thickness": 5, "tank.pontoons.thickness": 6}
    assert margins("api653-roof", rates | inner, 8) == pytest.approx({"roof": 4.6 - 2.286, "deck": 1, "pontoons": 2})
    result = coded("roof", rates | FLOATING)
    assert rows(result, "roof")[0]["remaining life"] == pytest.approx(10)
    assert result.findings["next_internal_inspection"].value == pytest.approx(10)


def test_a_floating_roofs_fill():
    def fill(level, **roof):
        keys = {f"tank.roof.{key}": value for key, value in roof.items()}
        result = coded("roof", FLOATING | keys | {"tank.product.fill_height": level})
        return round(result.findings["safe_fill_height"].value, 6), len(result.failures)

    assert [fill(12.192), fill(10)] == [(11.592, 0), (10, 0)]
    assert [fill(12, freeboard=1), fill(10, freeboard=1)] == [(11.192, 1), (11.192, 0)]


@pytest.mark.parametrize("preset", ["api-653", "recommended"])
def test_with_no_roof_its_checks_are_left_out(preset):
    assert "roof" not in {
        each.element for each in study(overrides={"tank.roof.type": "none"}, preset=preset).model.checks
    }


@pytest.mark.parametrize(
    ("practice", "least"),
    [("practical-minima", [0.08, 0.1, 0.125, 0.156, 0.188]), ("extra-strong", [0.191, 0.262, 0.378, 0.438, 0.438])],
)
def test_the_tables_of_necks(practice, least):
    sizes = ["DN50", 80, "6 in", "NPS 10", "DN600"]
    nozzles = [{"name": f"N{number}", "size": size, "thickness": 12} for number, size in enumerate(sizes)]
    nozzles.append({"name": "own", "size": "1 in", "thickness": 4, "minimum": "0.07 in"})
    result = coded("nozzle", {"tank.nozzles": nozzles}, practice=practice)
    assert [row["t_min"] / INCH for row in rows(result, "nozzles")] == pytest.approx([*least, 0.07])
    assert practice[:5] in result.worksheets["nozzles"].note
    assert [nominal_pipe_size(size) for size in (65, 600, 24 * INCH, 900)] == [2.5, 24, 24, 36]


def test_the_manuals_nozzle_lives(tmp_path):
    path = write(tmp_path / "ut.csv", "element,age,thickness_in\nN1,16,0.206\nN2,16,0.214\n")
    nozzles = [{"name": name, "size": "3 in", "thickness": "0.216 in"} for name in ("N1", "N2")]
    result = coded("nozzle", {"tank.nozzles": nozzles, "readings": [{"file": str(path)}], "tank.age": 16})
    assert [row["remaining life"] for row in rows(result, "nozzles")] == pytest.approx([170, 912], abs=0.5)


@pytest.mark.parametrize(
    ("size", "hole", "neck", "pad", "available", "required"),
    [(4, 5.125, 0.24, (0.245, 4.625, 6), 2.208, 1.044), (10, 11.375, 0.31, (0.29, 10.875, 12), 4.919, 2.316)],
)
def test_the_real_reports_area_replacement(size, hole, neck, pad, available, required):
    nozzle = {"size": size, "thickness": neck, "hole": hole, "projection": 4}
    nozzle = {key: f"{value} in" for key, value in nozzle.items()}
    pad = {key: f"{value} in" for key, value in zip(("thickness", "hole", "half_height"), pad, strict=True)}
    tank = {
        "tank.diameter": "60 ft",
        "tank.courses": [{"height": "30 ft", "thickness": "0.252 in"}],
        "tank.product": {"density": "1.1 SG", "fill_height": "29 ft"},
        "tank.nozzles": [{"name": "N", **nozzle, "pad": pad}],
    }

    def share(**options):
        return rows(coded("nozzle", tank, practice="area-replacement", **options), "nozzles")[0][
            "area, of that required"
        ]

    assert share() == pytest.approx(100 * available / required, rel=1e-3)
    assert share(allowable_stress="20 ksi") < 0.9 * share()


@pytest.mark.parametrize("projection", [10, 200])
def test_the_least_neck_just_covers_the_hole(projection):
    opening = Opening(course="course-1", hole=200, projection=projection, pad_area=0, shell_minimum=6)
    assert opening.available(float(opening.least_neck(np.asarray(8.0))), 8) == pytest.approx(opening.required)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("nozzles", [{"name": "M1", "size": 24, "thickness": 6}]),
        ("nozzles", [{"name": "N1", "size": 6, "thickness": 6}]),
        ("nozzles", [{"name": "shell", "size": 150, "thickness": 6}]),
        ("nozzles", [{"name": "N1", "size": 150, "thickness": 6, "elevation": 300}]),
        ("pontoons", {"thickness": 5}),
        ("deck", {"thickness": 5}),
        ("roof.freeboard", 1),
        ("wind_girders", [{"elevation": 40}]),
    ],
)
def test_bad_parts(key, value):
    assert problems("api-650", {f"tank.{key}": value, "tank.loads.wind_speed": 190})[0].key.startswith(f"tank.{key}")


def test_data_that_no_limit_state_judges_is_named():
    def unjudged(preset):
        loaded = study(overrides={"tank.settlement.elevations": [0] * 8, "tank.loads.wind_speed": 190}, preset=preset)
        return set(read_study(loaded.recipe, loaded.registry).not_assessed)

    assert (unjudged("restoration"), unjudged("api-653")) == ({"settlement", "wind"}, set())


def test_a_plan_mends_nozzles_and_pontoons():
    parts = {"tank.nozzles": [{"name": "N1", "size": 150, "thickness": 5}], "tank.pontoons.thickness": 3}
    rates = {"corrosion.N1.general": 0.1, "corrosion.pontoons": {"general": 0.04, "local": 0}}
    rates["corrosion.bottom"] = {"general": 0, "local": 0}
    plan = planned(parts | rates | FLOATING | {"horizon": 26, "step": 4, "budget": "none"}, "api-650", preset="api-653")
    renewed = {name for each in plan.actions for name, kind in each.repairs.items() if kind == "full"}
    assert {"N1", "pontoons"} <= renewed
