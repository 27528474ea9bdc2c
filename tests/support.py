"""What many tests share."""

import datetime
import json
import textwrap
from pathlib import Path

import jsonschema
import numpy as np
import odf.opendocument
import odf.table
import openpyxl
import pytest
import xlwt
from click.testing import CliRunner

import tankframe
from tankframe.cli.main import tankframe as commands
from tankframe.inputs.study.schemas import read_schema
from tankframe.kernel.checks import margin_of
from tankframe.kernel.state import TankState

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
RADIUS = 10460.0
UNIT_WEIGHT = 900 * 9.80665e-9
# The study `in-service` states no rates, and is planned from its work list. These are for tests of the other ways.
PRIOR = {"corrosion.base": "illustrative-lognormal"}
ADAPTIVE = PRIOR | {"pipeline.planner": "adaptive"}


def study(source="rvs-5000", overrides=None, **options):
    return tankframe.load_study(source, overrides=overrides, **options)


def assessed(overrides=None, source="rvs-5000", **options):
    return tankframe.assess(study(source, overrides, **options))


def reference(name):
    """A reference study's path, and its expected results."""
    folder = DATA / "reference"
    return folder / f"{name}.study.json", json.loads((folder / f"{name}.expected.json").read_text())


def check_of(result, limit_state, element):
    return next(check for check in result.checks if (check.limit_state, check.element) == (limit_state, element))


def curve(result, limit_state, element):
    return np.array(check_of(result, limit_state, element).failure_probability)


def law(kind, mean, sd):
    return {"distribution": kind, "mean": mean, "sd": sd}


def only(*limit_states, method="exact"):
    """Overrides that leave just these limit states."""
    return {"pipeline.limit_states": list(limit_states), "pipeline.probability": method}


def problems(source="rvs-5000", overrides=None, **options):
    with pytest.raises(tankframe.InputError) as caught:
        study(source, overrides, **options)
    return caught.value.problems


def run(*arguments):
    return CliRunner().invoke(commands, [str(each) for each in arguments], catch_exceptions=False)


def run_json(command, *arguments, status=0):
    """A command's JSON, once it is known to be strict and to fit its schema."""
    result = run(command, *arguments, "--json")
    assert result.exit_code == status, result.stderr
    data = json.loads(result.stdout, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))
    jsonschema.validate(data, read_schema(command))
    return data


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def plugin_folder(folder, hook, record, body="", name="mine"):
    """Write a plugin file that yields `record`, and give its folder."""
    head = "import numpy as np\nfrom tankframe.api import *\nABOUT = dict(summary='A test.', source='The tests')\n"
    tail = f"\n@hookimpl\ndef tankframe_{hook}():\n    yield {record}\n"
    return write(folder / f"{name}.py", head + textwrap.dedent(body) + tail).parent


def margins(entry, overrides=None, age=0.0):
    """One limit state's margins by element, at the mean rates."""
    model = study(overrides=only(entry) | (overrides or {})).model
    state = TankState(model, model.clocks(np.asarray(age)))
    return {check.element: float(margin_of(check, state)) for check in model.checks}


def planned(overrides=None, source="rvs-5000", **options):
    return tankframe.plan(study(source, overrides, **options))


def designed(overrides=None, source="rvs-5000", **options):
    return tankframe.design(study(source, overrides, **options))


def workbook(path, sheets):
    """Write sheets, by name, of rows of cells; the ending chooses the format."""
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
    elif path.suffix == ".xls":
        book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD.MM.YYYY")
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for number, row in enumerate(rows):
                for place, cell in enumerate(row):
                    sheet.write(number, place, cell, *[dated] * isinstance(cell, datetime.date))
    else:
        book = odf.opendocument.OpenDocumentSpreadsheet()
        for name, rows in sheets.items():
            book.spreadsheet.addElement(table := odf.table.Table(name=name))
            for row in rows:
                table.addElement(line := odf.table.TableRow())
                for cell in row:
                    kinds = {
                        float: {"valuetype": "float", "value": cell},
                        datetime.date: {"valuetype": "date", "datevalue": cell},
                    }
                    text = {"valuetype": "string", "stringvalue": cell} if cell else {}
                    line.addElement(odf.table.TableCell(**kinds.get(type(cell), text)))
    book.save(str(path))
    return path


def surveyed(folder, surveys, overrides=None, column="thickness_mm", **entry):
    """The library's study with readings, given as (element, age, values)."""
    lines = (f"{element},{age},{value}\n" for element, age, values in surveys for value in values)
    path = write(folder / "readings.csv", f"element,age,{column}\n{''.join(lines)}")
    entry = {"file": str(path)} | {key: value for key, value in entry.items() if value is not None}
    return study(overrides={"readings": [entry]} | (overrides or {}))


def library_rates(name):
    """Overrides that use a library entry's rates. Where some parts have none, only the bottom is checked."""
    bottom_only = {"pipeline.limit_states": ["api653-bottom"]}
    suited = {
        "api-581": bottom_only,
        "floating-roof": bottom_only | {"tank.annular": {"thickness": 10, "width": 600}},
    }
    return {"corrosion.base": name, **suited.get(name, {})}
