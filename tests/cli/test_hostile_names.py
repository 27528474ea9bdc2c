"""A name stays one piece of text in terminals and spreadsheets."""

import csv
import io
import json

import pytest
from click.testing import CliRunner

from support import run, write
from tankframe.cli.main import tankframe as commands
from tankframe.outputs.text import csv_text


def named(folder, name):
    return write(folder / "a.json", json.dumps({"format": 1, "base": "rvs-5000", "tank": {"name": name}, "horizon": 2}))


def test_csv_keeps_a_name_that_the_console_cannot_show(tmp_path):
    arguments = ["fleet", str(named(tmp_path, "Резервуар")), "--csv", "--no-cache"]
    assert "Резервуар" in CliRunner(charset="cp1252").invoke(commands, arguments).stdout_bytes.decode("utf-8-sig")


@pytest.mark.parametrize("command", [["assess"], ["validate"], ["plan"], ["compare"], ["fleet", "--no-cache"]])
def test_a_name_forges_no_line(tmp_path, command):
    output = run(*command, named(tmp_path, "T\nSAFE\u2028SAFE")).output
    assert "SAFE" in output and not any(line.strip().startswith("SAFE") for line in output.splitlines())


@pytest.mark.parametrize("separator", ",;")
@pytest.mark.parametrize("name", ["T1;=1+1", 'T1;"=1+1"', "T1; @x", "T1,=1+1", "=1;+2", "T1\n=1"])
def test_no_cell_is_a_formula_with_either_separator(name, separator):
    cells = [
        cell for row in csv.reader(io.StringIO(csv_text([[1, name], [name, 1]])), delimiter=separator) for cell in row
    ]
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
