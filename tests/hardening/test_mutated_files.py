"""Whatever is done to a file, the outcome is a result or a clear exit 2: no fault, no NaN."""

import copy
import io
import json
import shutil
import zipfile
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import DATA, run, workbook
from tankframe.inputs.study.documents import read_document
from workbooks import english_workbook, sheets_of, ukrainian_workbook

EXAMPLES = DATA / "format-1"
WIDE = """Tank:;T-104;Date:;12.05.2026

Component;Location;tml-1;tml-2;tml-3 (mm);Minimum;Pit depth (mm)
Shell Crs 1;North;8,2;8,3;8,3;8,2;
;South;8,3;n/a;8,4;8,3;
Днище;Plate 4;5,0;5,1;4,9;4,9;1,4
"""
NUMBERS = st.sampled_from([0, -0.0, -1, 1, 2, 0.5, 1e-300, 1e-9, 1e-3, 0.999999, 10, 40, 100, 300, 1e5, 1e299, 10**40])
WORDS = st.sampled_from(
    [
        *("", " ", "nan", "inf", "1e999", "1/0", "0/1", "1,234", "-", "n/a", "²", "٣", "5 mil", "1 m^4/m", "1e-320"),
        *("2026-02-30", "0001-01-01", "2400-12-31", "03/04/2020", "2004-06-01", "45000", "\x00", "\n", '"', "'", "{"),
        *(
            "roof",
            "course-0",
            "course-2",
            "courses",
            "shell",
            "junction",
            "full",
            "exact",
            "none",
            "uniform",
            "..",
            "/",
        ),
        *("date", "age", "min", "thickness_in", "unit", "tank", ",", ";", "\t", "&a ", "*a", "!!x ", "<<: ", "[", ": "),
    ]
)
VALUES = st.one_of(NUMBERS, NUMBERS, WORDS, st.sampled_from([None, True, [], {}, [[]], [None], {"use": 1}, {"": 1}]))

# For the properties whose examples are slow.
FEWER = settings(max_examples=settings().max_examples // 4)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return shutil.copytree(EXAMPLES, tmp_path_factory.mktemp("mutated") / "files")


STATUSES = []


@pytest.fixture(autouse=True)
def _some_are_answered():
    """A refusal ends well too, but a test whose every input is refused has tried nothing else.

    A few inputs may all be refused by chance. For the tests that have so few, the last test runs the files unchanged.
    """
    STATUSES.clear()
    yield
    assert len(STATUSES) < 20 or STATUSES.count(2) < len(STATUSES), "every input was refused"


def assert_ends_well(*arguments):
    result = run(*arguments, "--json")
    STATUSES.append(result.exit_code)
    assert result.exit_code in (0, 2, 3), result.stderr
    assert "a fault in" not in result.stderr, result.stderr
    if result.exit_code == 2:
        assert "error: " in result.stderr
    else:
        json.loads(result.stdout, parse_constant=pytest.fail)


def places(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def add_service(data):
    """Random wear, a change of service, linings and new thicknesses. Gives the parts that were added."""
    wear = [{"use": "coated", "life": {"distribution": "lognormal", "mean": 8, "sd": 4}, "exponent": 0.9}]
    changes = [{"at": 12, "elements": ["bottom"], "factor": 1.5}]
    history = [
        {"at": 15, "element": "bottom", "repair": "full", "thickness": 8},
        {"at": 20, "element": "bottom", "repair": "lining", "life": 15, "factor": 0.4},
    ]
    actions = [
        {"name": "line", "repairs": {"bottom": "lining"}, "life": 10, "factor": 0.3, "value_share": 0.1},
        {"name": "thicker", "repairs": {"bottom": "full"}, "thickness": 9},
    ]
    prices = {"bottom": {"lining": 2000, "full": 30000}}
    data |= {"actions": actions, "readings": [], "step": 10}
    data["tank"]["history"], data["corrosion"]["changes"], data["pipeline"]["cost"]["prices"] = history, changes, prices
    limit_states = [{"use": "min-thickness", "elements": ["bottom"]}]
    data["pipeline"] |= {"degradation": wear, "probability": "auto", "limit_states": limit_states}
    return [wear, changes, history, actions, prices, data["tank"]["roof"]]


@st.composite
def restructured(draw, *, in_service=False):
    data, tank, rates = (read_document(EXAMPLES / name).data for name in ("study.yaml", "tank.toml", "rates.json"))
    data = copy.deepcopy(data | {"tank": tank | data["tank"], "corrosion": rates})
    del data["tank"]["format"], data["corrosion"]["format"]
    parts = [data]
    if in_service:
        if draw(st.booleans()):
            data["tank"]["roof"] = {"type": "none"}
            del data["corrosion"]["roof"]
        parts = add_service(data)
        if draw(st.booleans()):
            data["pipeline"]["degradation"][0] = {"use": "gamma-process", "jump": 0.2}
    for _ in range(1 if in_service else draw(st.integers(1, 2))):
        holder, key = draw(st.sampled_from([place for part in parts for place in places(part)]))
        if draw(st.integers(0, 7)) < 7:
            holder[key] = copy.deepcopy(draw(VALUES))
        else:
            del holder[key]
    return json.dumps(data)


@st.composite
def garbled(draw, content):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(content)))
        end = start + draw(st.sampled_from([0, 1, 3, 20, 200]))
        put = draw(WORDS.map(str.encode) | st.binary(max_size=3) | st.just(content[start:end] * 2))
        content = content[:start] + put + content[end:]
    return content


@st.composite
def recelled(draw, text):
    rows = [list(map(str, row)) for row in sheets_of(text.encode())[0].rows]
    change_cells(draw, rows)
    return "\n".join(";".join(row) for row in rows).encode()


def change_cells(draw, rows):
    for _ in range(draw(st.integers(1, 4))):
        row = draw(st.sampled_from([row for row in rows if row]))
        at = draw(st.integers(0, len(row) - 1))
        others = st.sampled_from([cell for each in rows for cell in each])
        row[at : at + draw(st.sampled_from([1, 1, 1, 0, 2]))] = [draw(WORDS | NUMBERS.map(str) | others)]


@given(restructured(), st.sampled_from(["assess", "assess", "plan", "compare", "design"]))
def test_a_study_with_odd_values(folder, text, command):
    (folder / "odd.json").write_text(text)
    assert_ends_well(command, folder / "odd.json")


@given(restructured(in_service=True), st.sampled_from(["assess", "plan"]))
def test_odd_values_in_linings_changes_and_random_wear(folder, text, command):
    (folder / "odd.json").write_text(text)
    assert_ends_well(command, folder / "odd.json")


PARTS = st.sampled_from([("study.yaml", "base"), ("tank.toml", "tank.base"), ("rates.json", "corrosion.base")])


@given(st.data(), PARTS)
def test_a_garbled_study(folder, data, part):
    name, key = part
    (path := folder / f"garbled-{name}").write_bytes(data.draw(garbled((EXAMPLES / name).read_bytes())))
    assert_ends_well("validate", *([path] if key == "base" else [folder / "study.yaml", "--set", f"{key}={path.name}"]))


TABLES = st.sampled_from([WIDE, (EXAMPLES / "readings.csv").read_text()])


@given(TABLES.flatmap(lambda text: recelled(text) | garbled(text.encode())))
def test_mutated_readings(folder, content):
    (folder / "odd.csv").write_bytes(content)
    assert_ends_well("readings", folder / "odd.csv")
    assert_ends_well("assess", folder / "study.yaml", "--set", f"readings.0.file={folder}/odd.csv")


@cache
def saved(folder, ending):
    rows = [["element", "age", "thickness_mm"], ["roof", 12.0, 3.6], ["roof", 12.0, 3.7]]
    return workbook(folder / f"whole.{ending}", {"UT": rows}).read_bytes()


@given(st.data(), st.sampled_from(["xlsx", "ods", "xls"]))
def test_a_damaged_workbook(folder, data, ending):
    path, content = folder / f"damaged.{ending}", saved(folder, ending)
    if ending == "xls":
        at, damage = data.draw(st.integers(0, len(content))), data.draw(st.binary(min_size=1, max_size=4))
        path.write_bytes(content[:at] + damage + content[at + len(damage) :])
    else:
        with zipfile.ZipFile(io.BytesIO(content)) as whole, zipfile.ZipFile(path, "w") as damaged:
            for name in whole.namelist():
                is_sheet = name in ("content.xml", "xl/worksheets/sheet1.xml")
                damaged.writestr(name, data.draw(garbled(whole.read(name))) if is_sheet else whole.read(name))
    assert_ends_well("readings", path)


@given(recelled((EXAMPLES / "register.csv").read_text("utf-8")))
def test_a_mutated_register(folder, content):
    (folder / "odd-register.csv").write_bytes(content)
    assert_ends_well("fleet", folder / "odd-register.csv", "--workers", 1, "--no-cache")


@st.composite
def with_an_odd_value(draw, name):
    data = copy.deepcopy(read_document(EXAMPLES / name).data)
    holder, key = draw(st.sampled_from(list(places(data))))
    if draw(st.integers(0, 7)) == 7:
        del holder[key]
    else:
        # A number in a number's place gets past the schema more often.
        holder[key] = copy.deepcopy(draw(NUMBERS | VALUES if isinstance(holder[key], int | float) else VALUES))
    return json.dumps(data)


@FEWER
@given(with_an_odd_value("api-653.yaml"))
def test_odd_values_in_the_keys_of_api_653(folder, text):
    (folder / "odd.json").write_text(text)
    assert_ends_well("assess", folder / "odd.json")


@FEWER
@given(with_an_odd_value("adaptive.yaml"))
def test_odd_values_in_surveys_and_deratings(folder, text):
    (folder / "odd.json").write_text(text)
    assert_ends_well("plan", folder / "odd.json")


@FEWER
@given(
    st.data(),
    st.sampled_from([("shell.csv", "readings.0"), ("scan.csv", "readings.1"), ("levels.csv", "tank.settlement")]),
)
def test_mutated_profiles_scans_and_levels(folder, data, table):
    name, key = table
    (folder / "odd.csv").write_bytes(data.draw(recelled((EXAMPLES / name).read_text())))
    assert_ends_well("assess", folder / "api-653.yaml", "--set", f"{key}.file={folder}/odd.csv")


@st.composite
def rewritten(draw, original, path):
    """A copy of a file's sheets, with some cells of one changed."""
    sheets = {
        each.name or "UT": [list(map(str, row)) for row in each.rows] for each in sheets_of(original.read_bytes())
    }
    change_cells(draw, sheets[draw(st.sampled_from(list(sheets)))])
    return workbook(path, sheets)


@given(st.data(), st.sampled_from(sorted(each for each in (DATA / "sheets").iterdir() if each.suffix != ".json")))
def test_mutated_layouts(folder, data, original):
    assert_ends_well("readings", data.draw(rewritten(original, folder / "layout.xls")))


@FEWER
@given(st.data(), st.sampled_from([english_workbook, ukrainian_workbook]))
def test_a_draft_from_a_mutated_workbook(folder, data, make):
    path = data.draw(rewritten(make(folder / "inspection.xlsx"), folder / "inspection.xls"))
    result = run("init", folder / "draft.yaml", "--from", path, "--force")
    assert result.exit_code in (0, 2) and "a fault in" not in result.stderr, result.stderr
    if result.exit_code == 0:
        assert read_document(folder / "draft.yaml").data["format"] == 1
        assert_ends_well("validate", folder / "draft.yaml")


@pytest.mark.parametrize(("command", "name"), [("assess", "api-653.yaml"), ("plan", "adaptive.yaml")])
def test_the_files_that_are_mutated_are_answered_as_they_stand(folder, command, name):
    assert_ends_well(command, folder / name)
    assert STATUSES == [0]
