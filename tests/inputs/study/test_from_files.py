"""A study that merely lists a workbook takes its settlement, findings and scan from it, anew at each load."""

import json

import pytest

import tankframe
from support import run, workbook, write
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.study.roles import file_roles, roles_for, sheets_mapping, with_role

TANK = {
    **{
        "diameter": 20,
        "courses": [{"height": 2, "thickness": 10}],
        "bottom": {"thickness": 8},
        "roof": {"thickness": 5},
    },
    **{"steel": {"grade": "A36"}, "product": {"density": 850, "fill_height": 1.8}, "commissioned": "2006-05-12"},
}


def book(path, year=2026, dip=0, findings=(("The seal is torn", "High"),), **more):
    sheets = {
        "Cover": [["Inspection date", f"{year}-05-12"], ["Report No.", f"R{year}"]],
        "Shell": [["Course", "UT 1 (mm)", "UT 2 (mm)"], [1, 9.8, 9.9]],
        "Settlement": [["Station", "Elevation (mm)"], *([at, dip * (at == 4)] for at in range(1, 9))],
        "Findings": [["Finding", "Priority"], *findings],
    }
    return str(workbook(path, sheets | more))


def load(*readings, tank=None, own=None):
    data = {"format": 1, "preset": "api-653", "tank": TANK | (tank or {}), "readings": list(readings)}
    return tankframe.load_study(data | ({"inspection": {"observations": own}} if own else {}))


def findings(study):
    return [
        (each["text"], each.get("priority"), "done" in each) for each in study.resolved["inspection"]["observations"]
    ]


def dip(study):
    return min(study.tank.data["settlement"]["elevations"])


def unused(study):
    return [each.sheet for readings in study.readings for each in readings._contents.unused]


def test_a_resolved_study_repeats_itself_and_follows_a_corrected_file(tmp_path):
    own = [{"text": "the seal is torn.", "done": "2026-05-12"}]
    resolved = load(
        book(tmp_path / "a.xlsx", findings=[("The seal is torn", "High"), ("Rust", "Low")]), own=own
    ).to_dict()
    assert tankframe.load_study(resolved).to_dict() == resolved
    book(tmp_path / "a.xlsx", dip=-150, findings=[("The seal is torn", "Medium"), ("A leak", "High")])
    study = tankframe.load_study(resolved)
    assert (dip(study), findings(study)) == (
        -150,
        [("the seal is torn.", "next-opening", True), ("A leak", "before-service", False)],
    )


def test_what_is_changed_in_a_resolved_study_is_its_own(tmp_path):
    resolved = load(book(tmp_path / "a.xlsx")).to_dict()
    resolved["inspection"]["observations"][0]["priority"] = "monitor"
    assert findings(tankframe.load_study(resolved)) == [("The seal is torn", "monitor", False)]


def test_a_row_that_is_repeated_counts_once_and_one_that_differs_stays_open(tmp_path):
    file = book(tmp_path / "a.xlsx", findings=[("Crack", "High"), ("Crack", "High"), ("Crack", "Medium")])
    assert findings(load(file, own=[{"text": "Crack", "done": 20}])) == [
        ("Crack", "before-service", True),
        ("Crack", "next-opening", False),
    ]


def test_a_newer_workbook_supersedes_the_levels_and_keeps_the_open_findings(tmp_path):
    old = book(
        tmp_path / "a.xlsx",
        2021,
        -150,
        [("The seal is torn", "High"), ("Rust", "Low"), ("Dent", "Low"), ("Gap", "Low")],
    )
    new = book(tmp_path / "b.xlsx", findings=[("The seal is torn", "Medium"), ("Rust", "High")])
    study = load(new, old, own=[{"text": text, "done": "2021-06-01"} for text in ("The seal is torn", "Gap")])
    assert (dip(study), unused(study), study.resolved["inspection"]["report"]) == (0, [], "R2026")
    assert findings(study) == [
        *(("The seal is torn", "before-service", True), ("Gap", "monitor", True)),
        *(("The seal is torn", "next-opening", False), ("Rust", "before-service", False), ("Dent", "monitor", False)),
    ]
    assert tankframe.load_study(study.to_dict()).to_dict() == study.to_dict()


@pytest.mark.parametrize(("own", "asked"), [([5, 5, 5, -145, 5, 5, 5, 5], []), ([0] * 8, ["Settlement"])])
def test_the_studys_own_levels_hold_and_a_file_that_differs_is_named(tmp_path, own, asked):
    study = load(book(tmp_path / "a.xlsx", dip=-150), tank={"settlement": {"elevations": own}})
    assert (dip(study), unused(study)) == (min(own), asked)


def test_levels_that_the_code_refuses_are_a_question_and_no_error(tmp_path):
    study = load(book(tmp_path / "a.xlsx", dip=-90000))
    assert ("settlement" in study.tank.data, unused(study)) == (False, ["Settlement"])


def test_a_scan_that_lists_what_remains_gives_pits_and_the_study_may_overrule_its_terms(tmp_path):
    scan = [["Threshold", "25%"], ["Coverage", "90%"], ["Plate", "Side", "Remaining (mm)"], [4, "Soil", 5.5]]
    file = book(tmp_path / "a.xlsx", **{"Floor scan": scan})
    (pits,) = load({"file": file, "sheets": {"Floor scan": {"inspected_share": 0.5}}}).evidence["bottom"].pits
    assert (*pits.values, pits.sides, pits.threshold, pits.share) == (2.5, ("soil",), 2, 0.5)


def test_a_cover_that_tells_otherwise_is_not_passed_over(tmp_path):
    cover = [["Inspection date", "2026-05-12"], ["Diameter (m)", 24], ["Bottom replaced", 2016]]
    file = book(tmp_path / "a.xlsx", Cover=cover, Floor=[["Plate", "UT (mm)"], [1, 7.5]])
    study = load(file)
    assert unused(study) == ["Cover"] * 2 and any("Diameter (m) is 24 m" in each for each in study.warnings)
    renewed = {"history": [{"at": 10, "element": "bottom", "repair": "full"}]}
    assert not unused(load(file, tank=renewed | {"diameter": 24}))
    assert not unused(load({"file": file, "sheets": {"Cover": {"skip_rows": [2]}}}, tank=renewed))


def test_the_verdict_is_incomplete_until_each_question_is_answered(tmp_path):
    more = {"Previous": [["Course", "UT (mm)"], [1, 9.9]], "Text": [["The stair is cracked."]]}
    file = book(tmp_path / "a.xlsx", findings=(), **more)
    study = load(file)
    verdict = tankframe.assess(study).verdict
    assert (verdict.status, [(each.file, each.sheet) for each in verdict.not_used]) == (
        "incomplete",
        [(file, "Text"), (file, "Previous")],
    )
    plain = str(write(tmp_path / "plain.csv", run("readings", file, "--csv").stdout))
    assert unused(load(plain)) == ["Text", "Previous"]
    assert not unused(load({"file": plain, "sheets": {"Text": "ignore", "Previous": "ignore"}}))
    assert "Text" in unused(load(file, own=[{"text": "The stair is cracked", "found": 5, "done": 6}]))
    entry = {"file": file, "sheets": {"Previous": {"date": "2016-05-12"}}}
    answered = load(entry, own=[{"text": "The stair is cracked", "priority": "monitor"}])
    assert (unused(answered), len(answered.evidence["course-1"].thickness)) == ([], 2)


def test_readings_of_a_like_name_are_not_another_tanks_in_silence(tmp_path):
    rows = [
        ["Tank", "Element", "UT (mm)"],
        ["RVS-5000 No. 7", "Roof", 4.9],
        ["Tank 7", "Floor", 7],
        ["Tank 8", "Floor", 7],
    ]
    study = load(book(tmp_path / "a.xlsx", More=rows), tank={"name": "RVS-5000 No. 7"})
    assert [each.row for each in study.readings[0]._contents.unused] == [3]


def test_roles_are_set_by_hand_on_a_refused_file_and_serve_the_next_workbook(tmp_path):
    def german(name, *titles):
        cover = [["Tank", "T-7"], ["Inspection date", "2026-05-12"]]
        return workbook(
            tmp_path / name,
            {"Cover": cover, "Boden": [["Blech", *titles], [7, *[7.5, 1.5][: len(titles)]]], "X": [[1.5, 2.5]]},
        )

    path, registry = german("a.xlsx", "Dicke"), load_registry()
    refused = file_roles(path, {"unit": "furlong"}, registry)
    assert refused.is_refused and [each.title for each in refused.sheets[1].tables[0].columns] == ["Blech", "Dicke"]
    entry = with_role(
        {"file": path.name}, refused.sheets[1], "readings", {"B": "thickness"}, unit="mm", element="bottom"
    )
    entry = with_role(entry, refused.sheets[2], "ignore")
    read = file_roles(path, entry, registry)
    assert (read.readings.series[0].values, [each.question for each in read.sheets]) == ((7.5,), [""] * 3)
    old = write(
        tmp_path / "old.json", json.dumps({"format": 1, "readings": [entry | {"sheets": sheets_mapping(read)}]})
    )
    result = run("init", tmp_path / "new.yaml", "--from", german("b.xlsx", "Dicke", "Tiefe"), "--roles", old)
    assert "Boden: readings, X: ignore" in result.stdout and "numbers under 'Tiefe'" in result.stdout


def test_a_sheets_keys_hold_for_it_alone(tmp_path):
    more = {
        "A": [["Part", "Pit depth (mm)"], ["Base", 2]],
        "B": [["Part", "Date", "UT (mm)"], ["Roof", "03/04/2020", 4.9]],
    }
    pits = {"age": 15, "side": "soil", "scan_threshold": 0.2, "sizing_error": 0.3, "elements": {"Base": "bottom"}}
    sheets = {"A": pits, "B": {"date_order": "mdy", "scanned_share": 0.5}}
    shell, floor, roof = load({"file": book(tmp_path / "a.xlsx", **more), "sheets": sheets}).series
    assert (floor.series.element, floor.age, floor.series.sides) == ("bottom", 15, ("soil",))
    assert (floor.scan_threshold, floor.sizing_error, roof.series.date, roof.scanned_share) == (
        0.2,
        0.3,
        "2020-03-04",
        0.5,
    )
    assert (shell.series.date, shell.scanned_share, shell.sizing_error) == ("2026-05-12", 0, None)


def test_an_old_priority_does_not_soften_a_later_surveys(tmp_path):
    own = [{"text": "The seal is torn", "priority": "monitor", "found": "2021-05-12"}]
    files = book(tmp_path / "a.xlsx", 2021), book(tmp_path / "b.xlsx")
    assert tankframe.assess(load(*files, own=own)).verdict.status == "not-fit"
    assert findings(load(files[0], own=own)) == [("The seal is torn", "monitor", False)]


def test_a_finding_for_the_next_opening_is_due_at_that_opening(tmp_path):
    floor = [["Plate", "UT (mm)"], [1, 7.9]]
    first = book(tmp_path / "a.xlsx", 2021, findings=[("Sump weld undercut", "Medium")], Floor=floor)
    for files, is_due in (([first], False), ([first, book(tmp_path / "b.xlsx", findings=(), Floor=floor)], True)):
        (item,) = (each for each in tankframe.assess(load(*files)).work if each.because == "inspector")
        assert item.text.startswith("Now") == is_due


def test_another_tanks_survey_clears_nothing_until_it_is_confirmed(tmp_path):
    first, other = (
        book(tmp_path / f"{name}.xlsx", year, Cover=[["Tank No.", name], ["Inspection date", f"{year}-05-12"]])
        for name, year in (("T-7", 2021), ("T-8", 2026))
    )
    assert unused(load(first, other, tank={"name": "T-7"})) == ["Shell"]
    assert not unused(load(first, {"file": other, "tank": "T-8"}, tank={"name": "T-7"}))


@pytest.mark.parametrize(("skipped", "is_told"), [(2.5, True), (9.9, False)])
def test_a_dismissed_row_with_the_worst_reading_stands_beside_the_verdict(tmp_path, skipped, is_told):
    file = book(tmp_path / "a.xlsx", Shell=[["Course", "UT (mm)"], [1, 9.8], [1, skipped]])
    result = tankframe.assess(load({"file": file, "sheets": {"Shell": {"skip_rows": [3]}}}))
    assert ("row 3, which has the worst reading of course 1" in " ".join(repr(result).split())) == is_told


@pytest.mark.parametrize(
    ("rows", "role"), [([["Post", "Uren"], [3, 17.5]], "ignore"), ([["Course", "UT (mm)"], [1, 1.9]], None)]
)
def test_a_dismissal_is_not_handed_on_to_a_sheet_with_readings(tmp_path, rows, role):
    earlier = {"file": "a.xlsx", "sheets": {"Shell": "readings", "Cover": "cover", "Sheet1": "ignore"}}
    book(tmp_path / "b.xlsx", Sheet1=rows)
    assert roles_for(tmp_path / "b.xlsx", [earlier], load_registry())["sheets"].get("Sheet1", {}).get("role") == role
