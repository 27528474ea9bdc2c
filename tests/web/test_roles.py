"""Giving sheets and columns their roles by hand, and keeping them."""

import re

import pytest

import tankframe
from support import workbook
from web.browsing import MEASURED, answers_of, data_of, opened, send, upload, words

pytestmark = pytest.mark.usefixtures("no_plans")
SHELL = [["Element", "Date", "Thickness (mm)"], ["course 1", "2026-06-01", 7.8], ["bottom", "2026-06-01", 6.2]]
ODD = [["Where", "Alpha", "Beta"], ["north", 1.9, 6.1], ["south", 6.0, 6.2]]
AS_FLOOR = {"sheet": "Odd", "A": "location", "B": "thickness", "element": "bottom", "unit": "mm", "date": "2026-06-01"}


def with_sheets(client, folder, **sheets):
    workbook(folder / "ut.xlsx", sheets)
    return opened(client, folder, MEASURED.replace("{file: ut.csv, inspected_share: 0.95}", "ut.xlsx"))


def verdict_after(client, address, answers):
    return words(client.post(address + "files/0", data=answers | {"assess": ""}, follow_redirects=True))


def test_a_refused_file_is_given_its_roles_which_the_next_of_its_layout_reuses(client, folder):
    address = with_sheets(client, folder, Odd=ODD)
    assert client.get(address + "verdict").location.endswith("files")
    assert re.findall(r'<select id="role-0-0-(\w)"', client.get(address + "files").text) == ["A", "B", "C"]
    assert "1.90 mm" in verdict_after(client, address, AS_FLOOR | {"C": "ignore"})
    client.post(address + "save", data={"name": "b"})
    assert [each.series.values for each in tankframe.load_study(folder / "b.yaml").series] == [(1.9, 6.0)]
    workbook(folder.parent / "next.xlsx", {"Odd": [ODD[0], ["east", 5.5, 1.0]]})
    page = words(upload(client, "next.xlsx", (folder.parent / "next.xlsx").read_bytes()))
    assert "laid out like an earlier file" in page and "Bottom, no date: 1 read; the least is 5.50 mm" in page


@pytest.mark.parametrize(
    ("answers", "said"), [({"sheet": "Odd", "dismiss": "sheet"}, "Fit for service"), (AS_FLOOR, "Not fit")]
)
def test_an_unused_sheet_is_dismissed_or_given_a_role_beside_the_verdict(client, folder, answers, said):
    address = with_sheets(client, folder, Shell=SHELL, Odd=ODD)
    page = client.get(address + "verdict").text
    assert "Incomplete" in page and 'name="dismiss" value="sheet"' in page and "files#sheet-0-Odd" in page
    assert said in verdict_after(client, address, answers)


def test_an_unused_column_is_dismissed_without_its_sheet(client, folder):
    shell = [[*row, more] for row, more in zip(SHELL, ("Alpha", 3.1, 3.3), strict=True)]
    address = with_sheets(client, folder, Shell=shell)
    offered = re.findall(r'name="dismiss" value="(.*?)"', client.get(address + "verdict").text)
    assert "columns D" in offered and "sheet" not in offered
    assert "Fit for service" in verdict_after(client, address, {"sheet": "Shell", "dismiss": "columns D"})


def test_each_table_of_a_sheet_has_its_own_roles(client, folder):
    floor = [[], [], ["Element", "Date", "T1 (mm)", "T2 (mm)"], ["roof", "2026-06-01", 6.1, 5.9]]
    address = with_sheets(client, folder, All=[*SHELL, *floor])
    page = words(client.post(address + "files/0", data={"sheet": "All", "D6": "ignore"}, follow_redirects=True))
    assert "Roof, 2026-06-01: 1 read; the least is 6.10 mm" in page and "Course 1, 2026-06-01: 1 read" in page


def test_a_remark_becomes_a_finding_or_its_row_is_dismissed(client, folder):
    address = with_sheets(client, folder, Shell=SHELL, Notes=[["Remarks"], ["The weld at the manway is leaking."]])
    (quote,) = re.findall(r'name="text" value="(.*?)"', client.get(address + "verdict").text)
    client.post(address + "findings/new", data={"text": quote})
    page = words(
        send(client, address + "findings", {"inspection.observations.0.priority": "before-service", "assess": ""})
    )
    assert "Not fit" in page and "Not used" not in page
    send(client, address + "findings", {"remove": "inspection.observations.0"})
    assert "Fit for service" in verdict_after(client, address, {"sheet": "Notes", "dismiss": "row 2"})


def test_a_workbooks_finding_is_ranked_and_closed_and_the_workbook_stays_its_source(client, folder):
    findings = [["Finding", "Priority"], ["The vent's screen is torn", "Amber"], ["A stair is loose", "Monitor"]]
    address = with_sheets(client, folder, Shell=SHELL, Findings=findings)
    assert "Not fit" in verdict_after(client, address, {"sheet": "Findings", "priorities.Amber": "before-service"})
    client.post(address + "findings", data=answers_of(client.get(address + "findings")))
    assert "inspection" not in data_of(client)
    assert "Not fit" not in words(send(client, address + "work", {"finding": "0", "done_on": "2026-06-02"}))
    assert data_of(client)["inspection"] == {"observations": [{"text": findings[1][0], "done": "2026-06-02"}]}


def test_a_sheet_that_is_made_the_cover_fills_in_the_tank(client, folder):
    workbook(folder / "ut.xlsx", {"Shell": SHELL, "Cover": [["Diameter (m)", 12], ["Fill height (m)", 5]]})
    address = opened(client, folder, "format: 1\nreadings: [{file: ut.xlsx, sheets: {Cover: ignore}}]\n")
    client.post(address + "files/0", data={"sheet": "Cover", "role": "cover"})
    assert data_of(client)["tank"]["diameter"] == "12 m"


def test_a_file_that_passes_for_a_cover_can_be_listed(client, folder):
    page = upload(client, "cover.csv", "Tank:,T-1\nDiameter:,12 m\nFill height:,5 m\n")
    assert "only describes the tank" in page.text
    assert 'id="role-0-0-sheet"' in send(client, page.request.path, {"name": "cover.csv"}).text


def test_the_readings_of_a_part_that_the_tank_lacks_are_dismissed(client, folder):
    address = with_sheets(client, folder, Shell=[*SHELL, ["Pontoon 3", "2026-06-01", 4.5]])
    answers = answers_of(client.get(address + "verdict"))
    assert "Fit for service" in verdict_after(client, address, {"written": answers["written"], "meant": "ignore"})


def test_a_mistake_on_a_sheet_is_told_and_loses_none_of_its_roles(client, folder):
    address = with_sheets(client, folder, Shell=SHELL, Odd=ODD)
    assert "is not a date" in verdict_after(client, address, AS_FLOOR | {"date": "2026-13-01"})
    assert "Not fit" in verdict_after(client, address, {"sheet": "Odd", "date": "2026-06-01"})
