"""Whatever a workbook holds is used, named as unused, or plainly harmless."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tankframe.inputs.study.roles import sheets_mapping
from tankframe.inputs.survey.remarks import is_grave
from workbooks import read_sheets

COVER = [["Tank No.", "T-7"], ["Inspection date", "2026-05-12"], ["Diameter (m)", 20]]
SHELL = [["Course", "Nominal (mm)", "UT 1 (mm)", "UT 2 (mm)"], [1, 10, 9.7, 9.8], [2, 8, 7.8, 7.7], [3, 8, 7.9, 7.6]]
BOOK = {"Cover": COVER, "Shell": SHELL}


def with_column(title, *cells):
    return BOOK | {"Shell": [[*row, cell] for row, cell in zip(SHELL, (title, *cells), strict=True)]}


def asked(sheets, /, **entry):
    """The sheets that are asked about. The shell's readings must be read all the same."""
    workbook = read_sheets(sheets, **entry)
    assert not workbook.is_refused and workbook.readings.count >= 6
    return [each.sheet for each in workbook.readings._contents.unused]


@pytest.mark.parametrize(
    "sheets",
    [
        with_column("Zweit", 9.6, 7.7, 7.8)
        | {"Shell": [["Course", "UT (mm)", "Zweit"], *([1, 9.7, 9.6] for _ in range(6))]},
        with_column("Worst spot (mm)", 2.0, None, None),
        with_column("Liquid line (mm)", 2.0, 3.1, 2.9),
        with_column("Tiefe", 1.2, 0.4, 0.9),
        with_column("Previous (mm)", 9.9, 7.9, 7.9),
        with_column("Min (mm)", 6.1, 7.7, 7.6),
        with_column("Loss (mm)", 0.3, 2.5, 0.4),
        with_column("Thickness at mid height (mm)", 5.1, 5.2, 5.3),
        with_column("Crack length (mm)", None, 120, None),
        with_column("Remarks", None, "crack in the vertical weld", None),
        with_column("Remarks", "pit 4.5 mm deep", None, None),
        with_column("Remarks", None, "Crack at nozzle No. 2", None),
        with_column("Remarks", None, "Hole, not repaired", None),
        with_column("Remarks", None, "Replace plate", None),
        # Course 3 is thinner than that, and course 1 is not.
        with_column("Remarks", "Thin area 7.9 mm behind the stair", None, None),
        with_column("Leak?", "N", "Y", "N"),
        with_column("Repair required", "No", "Yes", "No"),
        with_column("Remarks", None, None, None)
        | {"Shell": [[*SHELL[0], "Remarks"], *SHELL[1:], [3, 8, None, None, "Too deep to size, patch"]]},
        with_column("Status", "OK", "FAIL", "OK"),
        with_column("UT 3 (mm)", 9.6, "under the stair", 7.7),
        BOOK | {"Shell": [*SHELL, ["Retest:", None, 5.2]]},
        BOOK | {"Shell": [*SHELL, ["Stringer", None, 5.2]]},
    ],
)
def test_a_column_a_cell_or_a_row_in_doubt_is_named(sheets):
    assert asked(sheets) == ["Shell"]


@pytest.mark.parametrize(
    "sheets",
    [
        with_column("No.", 1, 2, 3),
        with_column("Leak?", "N", "N", "N"),
        with_column("Remarks", "Thinnest at 1.5 m", "Cracks were not found", "Repair any leaks if they appear"),
        with_column("Min (mm)", 9.7, 7.7, 7.6),
        with_column("Loss (mm)", 0.3, 0.3, 0.4),
        with_column("Required (mm)", 6.1, 5.0, 4.0),
        with_column("Gain (dB)", 54.5, 52, 54),
        with_column("Coating thickness (um)", 250, 260, 240),
        with_column("Remarks", "no cracks or leaks", "paint is cracked", "near the weep hole"),
        BOOK
        | {"Cover": [*COVER, ["Seismic zone", 2], ["Minimum measured thickness (mm)", 7.6], ["Leaks found", "None"]]},
        BOOK
        | {
            "Checks": [
                ["Item", "Question", "Answer"],
                ["C.1", "Check the welds for cracks", "Done"],
                ["C.2", "Cracks observed", "No"],
            ]
        },
        BOOK | {"Key": [["High", "Repair before return to service"], ["Low", "Monitor"]]},
        BOOK
        | {
            "Checks": [
                ["Item", "Acceptable", "Unacceptable"],
                ["Leaks at flanges", "X"],
                ["Buckled plates", "Not found"],
            ]
        },
        BOOK | {"History": [[2015, "A floor leak was found and repaired"], ["Mandatory repairs"], ["None"]]},
        BOOK | {"Vacuum box": [["Weld", "Pressure (psi)", "Result"], ["W1", 5, "No leaks"]]},
        BOOK | {"Lists*": [["Yes"], ["No"]]},
        BOOK | {"Equipment": [["Gauge", "Serial", "Range (mm)"], ["G1", 4471, 250.5]]},
        BOOK | {"Висновок": [["Тріщин і свищів не виявлено. Резервуар придатний до експлуатації."]]},
    ],
)
def test_what_is_harmless_is_not(sheets):
    assert asked(sheets) == []


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Old*", SHELL),
        ("Roundness", [["Date", "2026-05-12"], ["Station", "Deviation (mm)"], [1, 40], [2, 55]]),
        ("Sheet3", [["Tank No.", "T-7"], ["North", 41.5], ["East", 12.5], ["South", 3.5]]),
        ("Bulges", [["Location", "Depth of bulge (mm)", "Radius (m)"], ["B1", 90, 1.5]]),
        ("Levels", [["Station", "Elevation (mm)"], *([at, 0] for at in range(1, 6))]),
        ("Levels", [["Station", "Elevation (mm)"], *([at, 0] for at in (1, 2, 3, 4, 5, 6, 7, 9))]),
        ("Levels", [["Station", "Elevation"], *([at, 0.1] for at in range(1, 9))]),
        ("Text", [["The secondary seal is torn, and must be replaced before return to service."]]),
        ("Text", [["The stair is corroded."], ["Priority: High"]]),
        ("Text", [["The floor is leaking at plate 4."]]),
        ("Text", [["MT found a 4 in. crack in the corner weld."]]),
        ("Text", [["There is no repad on N3, and its weld is leaking."]]),
        ("Text", [["The tank is not fit for service and must not be refilled."]]),
        ("Текст", [["Тріщина у шві не усунена."]]),
        ("Текст", [["Резервуар не придатний до експлуатації."]]),
        ("Checks", [["Item", "Answer"], ["Any leaks?", "Yes"]]),
        ("Coating", [["Location", "DFT (mils)", "Steel thickness (mm)"], ["Plate 7", 12, 1.3], ["Plate 8", 14, 6.1]]),
        ("Checks", [["Item", "Answer"], ["Shell free of leaks?", "No"]]),
        (
            "Levels",
            [["Station", "Elevation (mm)"], *([at, 0] for at in range(1, 9)), ["Max edge settlement (mm)", 170]],
        ),
        ("Cover", [*COVER, ["Fit for service", "No"]]),
        ("Cover", [*COVER, ["Minimum course 1 thickness found (mm)", 7.9]]),
        ("Text", [["Mandatory repairs"], ["1. Fit a plate over pit 14."]]),
        ("Checks", [["Item", "Satisfactory", "Unsatisfactory"], ["Vents", "X"], ["Stairs", None, "X"]]),
        ("Текст", [["Виявлено тріщину у шві першого поясу."]]),
        ("Cover", [*COVER, ["Leaks", "Yes"]]),
        ("Cover", [*COVER, ["Deepest pit (mm)", 4.5]]),
        ("Cover", [*COVER, ["Minimum thickness found: 3.1 mm"]]),
        ("Cover", [*COVER, ["Scan threshold", "1.5 mm"]]),
        ("Cover", [*COVER, ["Scan threshold", "20%"]]),
    ],
)
def test_a_sheet_in_doubt_is_named_until_it_is_dismissed(name, rows):
    sheets, name = BOOK | {name: rows}, name.rstrip("*")
    assert asked(sheets) == [name]
    assert asked(sheets, sheets={name: {"skip_rows": [4]} if name == "Cover" else "ignore"}) == []


def test_a_sheet_that_was_saved_as_notes_cannot_hide_later_readings():
    sheets = BOOK | {"Summary": [["Location", "Reading (mm)"], ["Floor plate 7", 1.2]]}
    assert asked(sheets, sheets={"Summary": "notes"}) == ["Summary"]


@pytest.mark.parametrize(("rank", "priority"), [("Low", None), ("Monitor", "monitor")])
def test_only_the_inspector_can_say_that_a_leak_may_be_watched(rank, priority):
    findings = [
        ["Part", "Finding", "Priority"],
        ["Floor", "Hole in plate 7, leaking", rank],
        ["Roof", "Chalking", "Low"],
    ]
    found = read_sheets(BOOK | {"Findings": findings}).readings._contents.observations
    assert [each.priority for each in found] == [priority, "monitor"]


def test_ukrainian_winds_between_the_four_are_read():
    header = [["Пояс", "Фактична товщина, мм Пн", "Фактична товщина, мм ПнСх", "Фактична товщина, мм ПдЗх"]]
    assert asked({"Cover": COVER, "Shell": [*header, [1, 9.7, 9.8, 9.6], [2, 7.8, 7.7, 7.6]]}) == []


@pytest.mark.parametrize(
    "text",
    [
        "After the coating was removed a crack was seen in the shell plate.",
        "A crack was found in the shell weld under the coating.",
        "No leaks were found other than a pinhole in the sump.",
        "Виявлено свищ у шві окрайки, тріщин не виявлено.",
        "The leak in the annular plate should be repaired if the tank is to return to service.",
        "It was not possible to determine the depth of the crack in course 1.",
        "Diesel was leaking from the telltale hole of the N1 repad.",
        "The floor leaks at the sump.",
    ],
)
def test_a_defect_is_not_hidden_by_the_rest_of_its_sentence(text):
    assert is_grave(text)


@pytest.mark.parametrize(
    "text",
    [
        "Neither cracking nor perforation was evident.",
        "All pontoons were opened and found dry and leak-tight.",
        "The purpose of the inspection is to detect corrosion, cracking or leaks that could affect integrity.",
        "MFL cannot reliably detect small diameter through holes or cracks.",
        "Legend: P = pitting, H = hole, C = crack, L = leak",
        "Ethanol service is known to cause stress corrosion cracking in carbon steel.",
        "The probability of a leak before the next inspection is considered low.",
        "Inspect the shell for dents, spalling, and cracks",
        "Cracks were found in the shell coating.",
        "Cracks were noted in the concrete under the floor.",
        "The coating on the shell is cracked.",
        "Капілярний контроль виконано з метою виявлення поверхневих тріщин.",
        "Тріщини всіх видів і розмірів у зварних швах не допускаються.",
    ],
)
def test_to_speak_of_defects_is_not_to_state_one(text):
    assert not is_grave(text)


WORDS = st.sampled_from(
    ["Zweit", "Alpha", "North", "Thickness", "Pit depth (mm)", "UT (mm)", "Gap (mm)", "Товщина", "Знос, мм"]
)
THIN = 1.23


@st.composite
def additions(draw):
    """The workbook with one more column, row, line or sheet, which holds a figure that would fail the tank."""
    word, kind, at = (
        draw(WORDS),
        draw(st.sampled_from(["column", "row", "table", "line", "sheet"])),
        draw(st.integers(1, 4)),
    )
    if kind == "column":
        return BOOK | {
            "Shell": [[*row[:at], cell, *row[at:]] for row, cell in zip(SHELL, (word, None, THIN, None), strict=True)]
        }
    if kind == "row":
        return BOOK | {
            "Shell": [
                *SHELL[:at],
                [draw(st.sampled_from([2, None, "Zweit", "North", "Retest:"])), None, THIN],
                *SHELL[at:],
            ]
        }
    if kind == "line":
        return BOOK | {
            "Cover": [
                *COVER[:at],
                [draw(st.sampled_from(["Measured thickness", "Pit depth", "UT 1 (mm)"])), THIN],
                *COVER[at:],
            ]
        }
    table = [[draw(st.sampled_from(["Course", "Place", None])), word], [draw(st.sampled_from([2, "P1", None])), THIN]]
    name = "Shell" if kind == "table" else draw(st.sampled_from(["More", "Floor", "More*", "Notes"]))
    return BOOK | {name: [*BOOK.get(name, ()), [], *table]}


@settings(max_examples=80)
@given(additions(), st.booleans())
def test_whatever_is_added_is_used_or_named_with_or_without_confirmed_roles(sheets, is_confirmed):
    readings = read_sheets(sheets, **({"sheets": CONFIRMED} if is_confirmed else {})).readings
    values = {
        *(value for each in readings.series for value in each.values),
        *(each.worst for each in readings.other_parts),
    }
    assert THIN in values or readings._contents.unused


CONFIRMED = sheets_mapping(read_sheets(BOOK | {"Notes": [["The tank is grey, and stands by the gate."]]}))


@pytest.mark.parametrize("keys", [{"columns": {"location": "A"}}, {"header_row": 2}])
def test_roles_that_find_no_readings_are_a_question(keys):
    assert (
        asked(BOOK | {"More": [[1.5, 2.5], [], [3.5, 4.5]]}, sheets={"More": {"role": "readings", **keys}})[0] == "More"
    )
