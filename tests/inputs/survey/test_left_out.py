"""Every number in a file is read, or left out for a stated reason."""

import json
from collections import Counter
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import tankframe
from support import run, workbook, write
from tankframe.cli.readings import readings
from tankframe.kernel.sheets import column_letters, is_number
from workbooks import sheets_of

SHEETS = Path(__file__).parents[2] / "data" / "sheets"
CASES = json.loads((SHEETS / "expected.json").read_text(encoding="utf-8"))
KINDS = ("thickness", "pit_depth", "loss_percent")


def check_accounts(path, *arguments):
    """In each row, the numbers that are neither left out nor labels are as many as the readings."""
    result = json.loads(CliRunner().invoke(readings, [str(path), *arguments, "--json"]).stdout)
    left_out = Counter(
        (each["sheet"], row, each["column"])
        for each in result["left_out_runs"]
        for row in range(each["first_row"], each["last_row"] + 1)
    )
    assert set(left_out.values()) <= {1}
    read = Counter((each["sheet"], row) for each in result["series"] for row in each["rows"])
    read -= Counter((each["sheet"], each["row"]) for each in result["suspects"] if not each["used"])
    headers = {(table["sheet"], table["row"]) for table in result["tables"]}
    labels = {
        (table["sheet"], column["letter"])
        for table in result["tables"]
        for column in table["columns"]
        if column["holds"] not in (None, *KINDS)
    }
    assert read == Counter(
        (sheet.name, number)
        for sheet in sheets_of(path.read_bytes())
        for number, row in enumerate(sheet.rows, 1)
        for at, cell in enumerate(row)
        if is_number(cell)
        and (sheet.name, number, column_letters(at)) not in left_out
        and (sheet.name, number) not in headers
        and cell not in {each["date"] for each in result["series"]}
        and not ((sheet.name, column_letters(at)) in labels and read[sheet.name, number])
    )


@pytest.mark.parametrize("name", CASES)
def test_each_sample_is_accounted_for(name):
    check_accounts(SHEETS / name, *CASES[name]["args"])


CELLS = st.sampled_from(["9.1", "9.3", "0", "", "n/a", "93"])


@given(st.lists(st.tuples(st.sampled_from(["Course 1", "Roof", "Sump", "Average", ""]), CELLS, CELLS), max_size=12))
def test_any_table_is_accounted_for(tmp_path_factory, entries):
    lines = [f"{name};{number};{first};{second};10" for number, (name, first, second) in enumerate(entries)]
    top = ["Diameter:;22.8", "Element;Point;UT 1 mm;UT 2 mm;Nominal", "Course 1;1;9.2;9.4;10"]
    check_accounts(write(tmp_path_factory.mktemp("table") / "a.csv", "\n".join(top + lines)))


def test_the_reasons(tmp_path):
    table = [
        ["Diameter:", 22.8],
        ["Element", "UT 1 mm", "UT 2 mm", "Nominal", "Average"],
        ["Course 1", 9.1, 0, 10, 9.1],
        ["Sump", 6.1],
        ["Roof", 4.1],
        ["Average", 6.4],
    ]
    workbook(tmp_path / "a.xlsx", {"Cover": [["Height", 11.9]], "UT": table})
    result = tankframe.load_readings(tmp_path / "a.xlsx", skip_rows=[5])
    assert {f"{each.sheet} {each.column}{each.row}": each.reason for each in result.left_out} == {
        "Cover B1": "on a cover sheet",
        "UT B1": "in the title block",
        "UT C3": "0 stands for no reading",
        "UT D3": "a nominal, required or earlier value",
        "UT E3": "a minimum, maximum or mean of the readings",
        "UT B4": "of a part that is not modelled",
        "UT B5": "its row is listed in `skip_rows`",
        "UT B6": "its row is a summary or a note",
    }


def test_an_unused_column_is_one_run_and_is_tallied(tmp_path):
    path = write(tmp_path / "a.csv", "element,thickness_mm,nominal\n" + "roof,4.1,5\n" * 1000)
    result = tankframe.load_readings(path)
    assert (len(result.left_out_runs), len(result.left_out)) == (1, 1000)
    assert "left out: 1,000 (a nominal" in run("readings", path).output


def test_a_stray_number_like_the_thicknesses_is_warned_of(tmp_path):
    result = tankframe.load_readings(write(tmp_path / "a.csv", "3.2;3.3\nelement;thickness_mm\nroof;4.1"))
    assert "row 1, column A: a number that looks like a thickness was not read" in result.warnings[0]
