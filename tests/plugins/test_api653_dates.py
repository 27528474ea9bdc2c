"""The code's dates and defects in a study with readings. All readings are invented, and in mm."""

import math

import pytest

from support import study, write
from tankframe.analyses.assess.findings import code_results

# Each course's t_min is 2.54 mm, and so is the floor's limit.
TANK = {
    "diameter": 21,
    "courses": [{"height": 2, "thickness": 8}] * 2,
    "bottom": {"thickness": 8},
    "roof": {"thickness": 5},
    "nozzles": [{"name": "N1", "size": "NPS 6", "thickness": 8}],
    "steel": {"grade": "A36"},
    "joints": {"standard": "api-650-1980"},
    "product": {"density": 900, "fill_height": 2},
}
RATES = {part: {"general": 0.2, "local": 0.3} for part in ("shell", "bottom", "roof")}
COURSE = [("course-1", 20, "A", 6.4), ("course-1", 20, "B", 6.6)]
PITS = [("bottom", 20, "P1", 4.0), ("bottom", 20, "P2", 2.0), ("bottom", 20, "P3", 1.8)]


@pytest.fixture
def coded(tmp_path):
    """Readings are (element, age, location, value); `scans` gives the keys of the pit survey of each age."""

    def results(thickness=(), pits=(), *, changes=(), scans=None, floor=None, **tank):
        def entry(name, column, rows):
            lines = "".join(f"{','.join(map(str, row))}\n" for row in rows)
            return {"file": str(write(tmp_path / f"{name}.csv", f"element,age,location,{column}\n{lines}"))}

        files = [entry("ut", "thickness_mm", thickness)] if thickness else []
        for age in {row[1] for row in pits}:
            keys = {"inspected_share": 1} | (scans or {}).get(age, {})
            files.append(entry(age, "pit_depth_mm", [row for row in pits if row[1] == age]) | keys)
        checks = [f"api653-{each}" for each in ("shell", "annular", "roof", "nozzle")]
        return code_results(
            study(
                {
                    "format": 1,
                    "preset": "api-653",
                    "tank": TANK | {"age": max(row[1] for row in (*thickness, *pits))} | tank,
                    "corrosion": RATES
                    | ({"changes": [{"at": at, "factor": by} for at, by in changes]} if changes else {}),
                    "pipeline": {
                        "limit_states": [*checks, {"use": "api653-bottom", **(floor or {})}],
                        "calibration": "long-term",
                    },
                    "readings": files,
                    "horizon": 60,
                }
            )
        )

    return results


def due(code, inspection):
    return code.findings[f"next_{inspection}_inspection"].value


def rows(code, name):
    sheet = code.worksheets[name]
    return [dict(zip(sheet.columns, each, strict=True)) for each in sheet.rows]


def mended(at, *locations, element="bottom", repair="patch"):
    return {"at": at, "element": element, "repair": repair} | ({"locations": list(locations)} if locations else {})


def test_a_crew_that_read_some_courses_has_seen_them_all_from_outside(coded):
    code = coded([("course-2", 10, "A", 7.9), *COURSE])
    assert (due(code, "external"), due(code, "ultrasonic")) == pytest.approx((25, 25))


def test_a_part_that_was_not_measured_has_no_thickness_rate_or_life(coded):
    code = coded(COURSE, roof={"type": "external-floating", "thickness": 5}, annular={"thickness": 9, "width": 700})
    course = rows(code, "shell")[1]
    assert (course["least"], course["long-term rate"], course["remaining life"]) == (None, None, "not measured")
    for row in (*rows(code, "roof"), *rows(code, "nozzles")):
        assert (row["least"], row["rate"], row["remaining life"], row["from"]) == (None, None, None, "not measured")
    assert rows(code, "roof")[0]["deepest pit today"] is None
    floors = [(row["remaining"], row["longest O_r"], row["remarks"]) for row in rows(code, "floor")]
    assert floors == [(None, None, "not measured")] * 2
    assert {each.element for _, each in code.every if each.unit in ("yr", "years")} == {"course-1", "bottom"}
    assert due(code, "ultrasonic") == pytest.approx(35)


@pytest.mark.parametrize(
    ("tank", "age"),
    [
        ({"bottom": {"thickness": 8, "cathodic_protection": True, "lining": "thin"}}, 17),
        ({"history": [mended(15, repair="full")], "looks": [(15, "open")]}, 25),
        ({"looks": [(12, "open"), (18, "visit")]}, 32),
        ({"history": [mended(12, "P1")]}, 10),
    ],
)
def test_a_floor_that_was_not_measured_is_due_by_its_credits(coded, tank, age):
    looks = [{"at": at, "look": kind} for at, kind in tank.get("looks", ())]
    given = {key: value for key, value in tank.items() if key != "looks"}
    assert due(coded(COURSE, **given | {"history": tank.get("history", []) + looks}), "internal") == pytest.approx(age)


def test_a_shell_that_was_never_read_is_due_from_the_last_look(coded):
    code = coded(pits=PITS, age=24)
    assert (due(code, "external"), "next_ultrasonic_inspection" in code.findings) == (25, False)
    assert due(coded(pits=PITS, age=24, history=[{"at": 23, "look": "visit"}]), "external") == 28


def test_pits_alone_take_no_stated_thinning(coded):
    code = coded(pits=[*PITS, ("course-1", 20, "C", 2.0)])
    assert due(code, "internal") == pytest.approx(20 + 1.46 / 0.2)
    assert code.findings["shell_pit_life"].value == pytest.approx((6 - 1.27) / 0.1)


@pytest.mark.parametrize("kind", ["visit", "open"])
def test_a_look_moves_the_external_inspection_alone(coded, kind):
    thin, life = [("course-1", 20, "A", 4.4)], 1.86 / 0.18
    code = coded(thin, PITS, age=22, history=[{"at": 22, "look": kind}])
    dates = [due(code, each) for each in ("external", "ultrasonic", "internal")]
    assert dates == pytest.approx([22 + (life - 2) / 4, 20 + life / 2, 27.3])
    assert due(coded(COURSE, age=22, history=[{"at": 22, "look": kind}]), "external") == pytest.approx(27)


@pytest.mark.parametrize(
    ("changes", "life"),
    [
        ([(20, 10)], 3.86 / 0.8),
        ([(25, 10)], 5 + 3.46 / 0.8),
        ([(20, 10), (22, 1)], 2 + 2.26 / 0.08),
        ([(15, 10)], 3.86 / (1.6 / 65 * 10)),
        ([(1e-6, 0.1), (20, 1)], 3.86 / 0.8),
        ([(20, 0.1)], 3.86 / 0.08),
        ([(10, 0)], 3.86 / 0.08),
    ],
)
def test_every_part_follows_a_harsher_service(coded, changes, life):
    others = [(name, 20, "A", 6.4) for name in ("bottom", "roof", "N1")]
    # The floating roof's life comes from the outlook's projection.
    for kind in ("fixed", "external-floating"):
        roof, nozzle = {"thickness": 8, "type": kind}, TANK["nozzles"][0] | {"minimum": 2.54}
        code = coded(
            [*COURSE, *others[:1], ("roof", 20, "A", 6.146), others[2]],
            changes=changes,
            roof=roof | {"thickness": 7.746},
            nozzles=[nozzle],
        )
        lives = [rows(code, name)[0]["remaining life"] for name in ("shell", "roof", "nozzles")]
        assert [*lives, rows(code, "floor")[0]["longest O_r"]] == pytest.approx([life] * 4, rel=1e-4)


def test_pits_follow_a_harsher_service_and_readings_that_show_it_count_once(coded):
    code = coded(pits=[*PITS, ("course-1", 20, "C", 2.0)], changes=[(20, 10)])
    assert (due(code, "internal"), code.findings["shell_pit_life"].value) == pytest.approx((20.73, 4.73))
    again = coded([("course-1", 20, "A", 6.4), ("course-1", 22, "A", 4.8)], changes=[(20, 10)])
    assert rows(again, "shell")[0]["remaining life"] == pytest.approx(2.26 / 0.8)


def test_a_defect_that_was_not_read_again_keeps_its_date(coded):
    thin, pit = [("course-1", 20, "C", 4.4)], [("bottom", 20, "P1", 4.5)]
    later = [("course-1", 22, "A", 6.4)], [("bottom", 22, "Z", 0.5)]
    code = coded([*COURSE, *thin, *later[0]], [*pit, *later[1]], scans={22: {"inspected_share": 0.05}})
    assert (due(code, "ultrasonic"), due(code, "internal")) == pytest.approx((20 + 1.86 / 0.36, 20 + 0.96 / 0.225))


@pytest.mark.parametrize("patched_rate", ["keep", "drop"])
@pytest.mark.parametrize(
    "earlier", [[], [("bottom", 15, "P1", 2.5), ("bottom", 15, "P2", 1.7)], [("bottom", 15, "X", 3.6)]]
)
def test_patches_earn_the_interval_that_was_promised(coded, patched_rate, earlier):
    given = {"pits": [*earlier, *PITS], "floor": {"wanted_interval": 10, "patched_rate": patched_rate}}
    given["scans"] = {20: {"inspected_share": 0.9}}
    before = coded(**given)
    places, promised = (
        [row["location"] for row in rows(before, "floor_patches")],
        before.findings["interval_after_patching"],
    )
    assert sorted(places) == sorted(
        each.survey.place_names[each.readings[0]] for *_, each in before.defects if each.due < 30
    )
    for at in (20, 21):
        after = coded(**given, age=21, history=[mended(at, *places)])
        assert due(after, "internal") == pytest.approx(20 + promised.value)


@pytest.mark.parametrize(
    ("later", "scan", "age"),
    [
        ([], {"scan_threshold": 0.2}, 20 + 3.86 / 0.2),
        # It was under the threshold of 1.6 mm two years before.
        ([("bottom", 22, "Q", 2.6)], {"scan_threshold": 0.2}, 22 + 2.86 / (0.5 + 1.6 / 22)),
        ([("bottom", 22, "Q", 1.7)], {}, 22 + 3.76 / 0.85),
    ],
)
def test_patching_every_pit_is_a_partial_repair(coded, later, scan, age):
    for repair in (mended(20, "P1", "P2", "P3"), mended(20, repair="partial")):
        code = coded(pits=[*PITS, *later], scans={20: scan, 22: scan}, history=[repair])
        assert due(code, "internal") == pytest.approx(age)


def test_an_insert_wears_from_its_own_date(coded):
    later = [("course-1", 25, "A", 6.5), ("course-1", 25, "B", 6.25)]
    code = coded([*COURSE, *later], history=[mended(20, "A", element="course-1", repair="insert")])
    assert due(code, "ultrasonic") == pytest.approx(25 + 3.96 / 0.3 / 2)


def test_each_standing_pit_of_the_shell_is_a_defect(coded):
    pits = [("course-1", 20, name, depth) for name, depth in zip("ABCD", (5, 7, 2, 0.001), strict=True)]
    code = coded(pits=pits, age=21, history=[mended(20, "A", element="course-1", repair="insert")])
    found = {each.survey.place_names[each.readings[0]]: each for *_, each in code.defects}
    assert list(found) == ["B", "C", "D"]
    assert (found["B"].due, found["B"].left, found["B"].limit) == pytest.approx((20, 1, 1.27))
    assert (found["C"].due, found["C"].readings) == (pytest.approx(20 + 4.73 / 0.1), (2,))


def test_the_floors_defects_are_as_read_and_of_todays_plate(coded):
    pits = [("bottom", 20, "P1", 5.6), ("bottom", 22, "Z", 0.5)]
    first = coded(pits=pits, scans={22: {"inspected_share": 0.05}}).defects[0][2]
    assert (first.due, first.left) == pytest.approx((20, 2.4))
    assert not coded(pits=PITS, history=[mended(20, repair="full")]).defects
    assert all(math.isfinite(each.due) for *_, each in coded(pits=PITS).defects)
