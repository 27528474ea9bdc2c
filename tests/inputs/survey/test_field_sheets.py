"""Files with the faults of inspectors' own workbooks, each with its right reading."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from tankframe.cli.readings import readings

SHEETS = Path(__file__).parents[2] / "data" / "sheets"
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
