"""The words are data: each language's file is sound, and a new one needs no code."""

import re
import shutil
import subprocess
import sys
import tomllib

import pytest

from support import ROOT, write
from tankframe.inputs import words
from tankframe.inputs.cells.quantities import parse_quantity
from tankframe.kernel.units import SCALES, SIZES, factor, size_of

GERMAN = """
[part]
course = 'schuss'
roof = 'dach'
[title]
thickness = 'wanddicke|stärke'
[key-title]
element = 'bauteil'
[unit]
in = 'zoll'
[month]
3 = 'mär'
"""
SCRIPT = """
import pathlib, sys, tankframe
from tankframe.inputs import words
words.FOLDER = pathlib.Path(sys.argv[1])
print([(each.element, each.date, each.values) for each in tankframe.load_readings(sys.argv[2]).series])
"""


@pytest.mark.parametrize("path", sorted(words.FOLDER.glob("*.toml")), ids=lambda path: path.stem)
def test_each_entry_is_a_pattern_with_no_group_of_its_own(path):
    for table, entries in tomllib.loads(path.read_text(encoding="utf-8")).items():
        for entry in entries:
            assert words.pattern(words.entries(table)[entry]).groups == (2 if entry == "astm-grade" else 0), entry


def test_the_code_asks_only_for_entries_that_exist():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tankframe" / "inputs").rglob("*.py"))
    plain = re.sub(r"""\bf"[^"\n]*"|\bf'[^'\n]*'""", "", source)
    asked = {each for each in re.findall(r"\{([a-z-]+)\.([\w-]+)\}", plain) if each[0] in words.vocabulary()}
    assert len(asked) > 100 and not {each for each in asked if each[1] not in words.vocabulary()[each[0]]}


def test_a_language_is_one_file(tmp_path):
    folder = shutil.copytree(words.FOLDER, tmp_path / "words")
    write(folder / "de.toml", GERMAN)
    path = write(tmp_path / "a.csv", "Bauteil;Datum;Stärke (Zoll)\nSchuss 2;4. März 2026;0,25\nDach;;0,125\n")
    done = subprocess.run([sys.executable, "-c", SCRIPT, folder, path], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[('course-2', '2026-03-04', (6.35,)), ('roof', '2026-03-04', (3.175,))]"


def test_every_unit_has_a_spelling_and_every_spelling_a_size():
    spelt = set(words.entries("unit"))
    assert spelt >= {*SIZES, *SCALES}
    assert all(size_of(each).size > 0 for each in spelt - {*SCALES, "API"})
    assert [parse_quantity(f"2 {each.lower()}", each) for each in SIZES if each != "deg"] == [2] * (len(SIZES) - 1)


def test_the_sizes():
    pairs = [
        ("in", "mm"),
        ("ft", "m"),
        ("mpy", "mm/yr"),
        ("psi", "kPa"),
        ("in^3", "cm^3"),
        ("bbl", "m^3"),
        ("mph", "m/s"),
    ]
    sizes = [25.4, 0.3048, 0.0254, 6.894757293168361, 16.387064, 0.158987294928, 0.44704]
    assert [factor(*pair) for pair in pairs] == pytest.approx(sizes, rel=1e-14)
    with pytest.raises(ValueError, match="cannot be converted"):
        factor("mm", "MPa")
