"""Whole workbooks, from the file to the verdict with no edit."""

import shutil

import pytest

import firms
import tankframe
from support import DATA, run, workbook
from workbooks import drafted_study


def field_study(folder, name):
    return drafted_study(shutil.copy(DATA / "workbooks" / f"{name}.xlsx", folder / "a.xlsx"))


def judged(study):
    return tankframe.assess(study).verdict


def test_a_sound_tank_is_fit(tmp_path):
    verdict = judged(field_study(tmp_path, "sound"))
    assert (verdict.status, verdict.not_used, verdict.left_out) == ("fit", (), ())


@pytest.mark.parametrize(
    ("key", "value", "status"),
    [("diameter", 10, "incomplete"), ("product.density", 600, "incomplete"), ("product.density", 1000, "fit")],
)
def test_a_cover_that_is_harsher_than_the_study_is_asked_about(tmp_path, key, value, status):
    study = tankframe.load_study(field_study(tmp_path, "sound"), overrides={f"tank.{key}": value})
    assert any("would stress the shell more" in each.text for each in judged(study).not_used) == (status != "fit")


def test_a_dip_and_a_leaking_weld_are_not_fit(tmp_path):
    verdict = judged(field_study(tmp_path, "settled-and-leaking"))
    assert verdict.status == "not-fit"
    assert "settlement fails API 653: 152.4 mm" in verdict.reasons[0].text and "leaking" in verdict.reasons[1].text


def test_a_renewed_floor_is_due_by_its_credits_and_its_edge_is_judged(tmp_path):
    result = tankframe.assess(field_study(tmp_path, "renewed-floor"))
    assert (result.verdict.status, result.verdict.left_out) == ("fit", ("bottom",))
    assert result.findings["next_internal_inspection"].date[:7] == "2038-05"
    assert [result.findings[f"edge_{size}"].value / 25.4 for size in ("thickness", "width")] == pytest.approx(
        [0.232, 1.75]
    )


def test_a_floating_roof_tank_is_read_whole_and_its_plain_form_loses_nothing(tmp_path):
    study = field_study(tmp_path, "floating-roof")
    (pits,), inspection = study.evidence["bottom"].pits, study.to_dict()["inspection"]
    assert (pits.share, pits.threshold, set(pits.sides)) == (0.96, pytest.approx(0.2 * 7.9375), {"soil", "product"})
    assert [each["priority"] for each in inspection["observations"]] == ["next-opening", *["before-service"] * 2]
    assert (inspection["report"], inspection["site"], inspection["kind"]) == ("26-1047", "Terminal 1", "internal")
    result = tankframe.assess(study)
    assert (result.verdict.status, result.verdict.not_used, result.verdict.left_out) == ("not-fit", (), ())
    assert "O_r is 5.5" in result.findings["next_internal_inspection"].basis
    plain = tmp_path / "plain.csv"
    plain.write_text(run("readings", tmp_path / "a.xlsx", "--csv").stdout, encoding="utf-8")
    again = tankframe.assess(tankframe.load_study(study, overrides={"readings": [str(plain)]}))
    assert (again.verdict, again.work, again.findings) == (result.verdict, result.work, result.findings)


def test_an_rvs_is_read_whole(tmp_path):
    study = field_study(tmp_path, "rvs-thin-area")
    assert (
        study.readings[0]._contents.unused,
        study.not_assessed,
        len(study.tank.data["settlement"]["elevations"]),
    ) == ((), {}, 12)
    assert set(study.evidence) == {*study.tank.course_names, "bottom", "annular", "roof", "Н1", "Н2", "Л1"}


@pytest.mark.parametrize(
    ("sheets", "count", "levels", "open_findings", "unused"),
    [
        (firms.GULF, 54, [0, -2, -3], ["monitor", "next-opening"], []),
        (firms.NORTH_SEA, 23, [0, 2, 3], ["monitor"], []),
        (firms.DNIPRO, 24, [0, -2, -3], ["before-service", "monitor"], []),
        (firms.ONE_PAGE, 9, [0, 1, 2], ["before-service"], []),
        (firms.PRAIRIE, 54, [], [], ["Plumbness", "Narrative"]),
    ],
)
def test_other_firms_styles(tmp_path, sheets, count, levels, open_findings, unused):
    study = drafted_study(workbook(tmp_path / "a.xlsx", sheets))
    (readings,), elevations = study.readings, study.tank.data.get("settlement", {}).get("elevations", [])
    assert (readings.count, [round(each - elevations[0]) for each in elevations[:3]]) == (count, levels)
    findings = study.resolved["inspection"].get("observations", ())
    assert [each["priority"] for each in findings if "done" not in each] == open_findings
    assert ([each.sheet for each in readings._contents.unused], readings.other_parts) == (unused, ())
