"""What the importer has to say keeps its quantities and elements."""

import json

import tankframe
from support import DATA, write
from tankframe.kernel.messages import Message
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording

US = Wording(UNITS["us"])


def test_every_warning_of_the_samples_is_a_message():
    names = json.loads((DATA / "sheets" / "expected.json").read_text(encoding="utf-8"))
    results = [tankframe.load_readings(DATA / "sheets" / name) for name, case in names.items() if not case["args"]]
    warnings = [each for result in results for each in result.warnings]
    assert warnings and all(isinstance(each, Message) for each in warnings)


def test_quantities_are_shown_in_the_users_units_unless_the_unit_is_in_doubt(tmp_path):
    rows = [f"Course 2,{value}" for value in (9.1, 9.2, 9.0, 9.1, 9.2, 6.35, 0.36)]
    result = tankframe.load_readings(write(tmp_path / "a.csv", "\n".join(["Element,UT (mm)", *rows, "Sump,12.7"])))
    low, slip = (US(str(each)) for each in result.suspects)
    assert "course 2 thickness of 0.250 in is far below its neighbours' 0.358 in" in low
    assert "thickness of 0.36 mm looks like inches read as mm" in slip
    assert "The least is 0.500 in" in US(result.warnings[0])
