"""Settlement surveys, findings and a scan's terms, as other firms write them."""

import pytest

from workbooks import read_sheets

SHELL = {"Shell": [["Date", "2026-05-12"], ["Course", "UT (mm)"], [1, 9.7]]}
LEVELS = (0, 1, 2, 3, 9, 3, 2, 1)


def contents(name, rows, **keys):
    return read_sheets(SHELL | {name: rows}, sheets={name: keys}).readings._contents


@pytest.mark.parametrize(
    ("rows", "keys"),
    [
        (
            [["Settlement point", "Elevation"], [None, "mm"], *([f"S{at}", each] for at, each in enumerate(LEVELS, 1))],
            {},
        ),
        ([["Angle", "Level (m)"], *reversed([[45 * at, each / 1000] for at, each in enumerate(LEVELS)])], {}),
        (
            [
                ["Stn", "Previous (mm)", "Current (mm)", "Change (mm)"],
                *([at, at, each, 1] for at, each in enumerate(LEVELS)),
            ],
            {},
        ),
        ([["Stn", "Elev. (mm)"] * 2, *([at + 1, LEVELS[at], at + 5, LEVELS[at + 4]] for at in range(4))], {}),
        ([["Point", "Settlement (mm)"], *([at, -each] for at, each in enumerate(LEVELS)), [8], [9]], {}),
        (
            [["Punkt", "Latte"], *([at, -each] for at, each in enumerate(LEVELS))],
            {"role": "settlement", "unit": "mm", "columns": {"station": "Punkt", "rod_reading": "B"}},
        ),
        ([["Benchmark", 100.5], ["Point", "Level (mm)"], *enumerate(LEVELS), [], ["Allowable (mm)", 30.5]], {}),
    ],
)
def test_levels_are_read_in_order_round_the_shell(rows, keys):
    found = contents("Settlement", rows, **keys)
    assert ([each.elevations for each in found.settlements], found.unused) == ([LEVELS], ())


@pytest.mark.parametrize(
    ("title", "word", "advice", "priority"),
    [
        ("Priority", "HIGH", None, "before-service"),
        ("Priority", 2, None, "next-opening"),
        ("Category", "Cat C", None, "monitor"),
        ("Пріоритет", "Високий", None, "before-service"),
        ("Пріоритет", "Б", None, "next-opening"),
        ("Priority", "Low", "Repair before return to service", "before-service"),
        ("Priority", "Low", "Repair before the next out-of-service inspection", "monitor"),
        ("Priority", None, "Monitor", "monitor"),
        ("Priority", None, "Repair", None),
        ("Priority", "Purple", "Monitor", None),
        ("Priority", "Not urgent", None, None),
        ("Needed before service?", "Yes", "Replace it", "before-service"),
        ("Needed before service?", "No", "Replace it", "next-opening"),
        ("Severity", 3, None, None),
    ],
)
def test_priorities(title, word, advice, priority):
    (found,) = contents(
        "Findings", [["Finding", "Recommendation", title], ["The seal is torn", advice, word]]
    ).observations
    assert found.priority == priority


def test_a_list_keeps_each_finding_and_only_those():
    rows = [
        ["Item", "Finding", "Action", "Priority", "Status", "Complete by"],
        ["ROOF"],
        ["C.1", "No defects found", "None", "N/A"],
        ["Roof", "The vent is odd", None, None, "Not done", "2026-06-01"],
        [],
        ["Shell course 2", "Dent", "Push it out", "Purple", "Done 2026-05-13"],
        [],
        ["High", "Repair before service"],
        ["Inspector", "Inspector 1"],
    ]
    found = contents("List", rows, priorities={"purple": "monitor"})
    assert [(each.part, each.text, each.priority, each.done) for each in found.observations] == [
        ("roof", "The vent is odd", None, None),
        ("course-2", "Dent", "monitor", "2026-05-13"),
    ]
    assert not found.unused


def test_a_list_in_words_that_are_not_known_is_read_by_its_roles():
    rows = [["Mängel"], ["Befund", "Stufe"], ["Riss", "hoch"]]
    assert contents("M", rows, role="findings").unused
    keys = {"header_row": 2, "columns": {"text": "A", "priority": "Stufe"}, "priorities": {"hoch": "before-service"}}
    (found,) = contents("M", rows, role="findings", **keys).observations
    assert (found.text, found.priority) == ("Riss", "before-service")


def test_another_tanks_lists_and_terms_are_not_this_ones():
    sheets = {
        f"T-{tank} {name}": [["Tank", f"T-{tank}"], *rows]
        for tank in (1, 2)
        for name, rows in {
            "floor": [["Plate", "Loss (%)"], [1, 25], ["Coverage", "90%"] if tank == 2 else []],
            "findings": [["Finding", "Priority"], [f"Dent {tank}", "High"]],
        }.items()
    }
    readings = read_sheets(sheets, tank="T-1").readings
    assert ([each.text for each in readings._contents.observations], readings.series[0]._scan.share) == (
        ["Dent 1"],
        None,
    )


@pytest.mark.parametrize(
    "block",
    [
        [["Threshold (%)", 20], ["Area scanned", 0.95]],
        [["Reporting threshold: 80% remaining; coverage: 95 % (not under the coils)"]],
        [["Поріг реєстрації", "20 %"], ["Обсяг контролю, %", 95]],
    ],
)
@pytest.mark.parametrize("rows", [[[4, 30]], [["No indications found"]]])
def test_a_scans_terms_with_pits_or_with_none(block, rows):
    readings = read_sheets(SHELL | {"Floor": [*block, ["Plate", "Loss (%)"], *rows]}).readings
    scan = readings.series[-1]._scan
    assert (readings.series[-1].element, scan.threshold, scan.share, readings._contents.unused) == (
        "bottom",
        0.2,
        0.95,
        (),
    )


def test_numbers_and_dates_as_a_spreadsheet_may_save_them():
    levels = [["Point", "Level (mm)"], *([at, f"2\N{NO-BREAK SPACE}00{each},5"] for at, each in enumerate(LEVELS))]
    years = [["Point", "Level (mm)"], *([at, 2000 + each] for at, each in enumerate(LEVELS))]
    assert [contents("Levels", each).settlements[0].elevations[4] for each in (levels, years)] == [2009.5, 2009]
    rows = [["Inspection date", 46156], ["Finding", "Priority", "Completed"], ["Dent", "Low", 46162]]
    (found,) = contents("Findings", rows).observations
    assert (found.date, found.done) == ("2026-05-14", "2026-05-20")
