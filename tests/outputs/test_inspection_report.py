"""The inspection report in its three forms, each read back."""

import base64
import datetime
import html
import io
import json
import re
import zipfile

import docx
import openpyxl
import pytest
from PIL import Image

import tankframe
from outputs.words import worded
from support import plugin_folder, run, study, write
from tankframe.analyses.report import reading_sections
from tankframe.analyses.report.file_names import portable_study
from tankframe.analyses.report.maps import floor_readings
from tankframe.analyses.sections import sections_of
from tankframe.kernel.sections import Facts, Table
from tankframe.outputs import plots

HOSTILE = '=1+1 <b>&"</style>\x0b\ufffe'
SHOWN = '=1+1 <b>&"</style>\\x0b\\ufffe'
STUDY = {
    "format": 1,
    "preset": "recommended",
    "tank": {
        "name": "T-7 </style>",
        "diameter": 20,
        "courses": [{"height": 2, "thickness": 10}, {"height": 2, "thickness": 8}],
        "bottom": {"thickness": 8},
        "roof": {"thickness": 5},
        "steel": {"design_strength": 230},
        "product": {"density": 860, "fill_height": 3.5},
        "commissioned": "2006-06-01",
    },
    "horizon": 45,
    "step": 5,
    "readings": ["data/ut.csv", {"file": "data/mfl.csv", "inspected_share": 0.95}],
    "inspection": {
        "kind": "internal",
        "report": 104,
        "client": HOSTILE,
        "site": "East yard",
        "inspector": {"name": "N. N.", "certificate": 77},
        "logo": "logo.png",
        "equipment": ["@gauge"],
        "observations": [
            {"part": "stairs", "text": "Light rust", "priority": "monitor", "photos": ["rust.png"]},
            {
                "part": "roof",
                "text": "Vent blocked",
                "recommendation": "Clear it",
                "priority": "before-service",
                "photos": ["vent.png"],
            },
        ],
    },
}
THICKNESS = """element,location,date,thickness_mm
course-1,A,2016-06-01,9.6
course-1,B,2016-06-01,9.5
course-1,C,2016-06-01,9.7
course-1,A,2026-06-01,9.2
course-1,B,2026-06-01,9.0
course-2,A,2026-06-01,7.7
"""
PITS = """element,location,date,x_m,y_m,side,pit_depth_mm
bottom,P1,2026-06-01,3,-4,soil,5.0
bottom,P2,2026-06-01,-2,6,soil,0.8
bottom,P10,2026-06-01,,,soil,4.8
bottom,P9,2026-06-01,,,soil,0.4
"""
SECTION = "[Section('Whom to call', [Table({'gap': 'mm'}, [[25.4]])])]"
PARTS = ["Findings and work", "The tank and its history", "Shell", "Floor", "Outlook", "Whom to call"]
ANNEXES = ["Readings", "Equipment", "Assumptions and warnings", "Inputs", "Methods and sources"]
ANNEXES += ["The work behind the budget", "The probabilistic detail", "Files and their checksums"]
TITLES = [f"{number}. {each}" for number, each in enumerate(PARTS, 1)]
TITLES += [f"Annex {letter}. {each}" for letter, each in zip("ABCDEFGH", ANNEXES, strict=True)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("private")
    write(folder / "data" / "ut.csv", THICKNESS)
    write(folder / "data" / "mfl.csv", PITS)
    write(folder / "tank.json", json.dumps(STUDY))
    for name, size in (("logo", (90, 30)), ("rust", (40, 30)), ("vent", (30, 40))):
        Image.new("RGB", size, "brown").save(folder / f"{name}.png")
    record = f"SectionWriter(name='calls', result='Assessment', function=lambda result: {SECTION}, **ABOUT)"
    plugin_folder(folder / "plugins", "section", record)
    return folder


@pytest.fixture(scope="module")
def report(folder):
    return tankframe.report(study(folder / "tank.json", plugins_dirs=[folder / "plugins"]))


@pytest.fixture(scope="module")
def files(report):
    return {"html": report.to_html(), "docx": report.to_docx(), "xlsx": report.to_xlsx("us")}


def text_of(page):
    return " ".join(html.unescape(re.sub(r"(?s)<style>.*?</style>|<details.*</details>|<[^>]*>", " ", page)).split())


def book_of(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def records(sheet):
    header, *rows = sheet.iter_rows(values_only=True)
    return [dict(zip(header, row, strict=True)) for row in rows if row[1] is not None]


def block(report, anchor, kind):
    (section,) = (each for each in sections_of(report) if each._anchor == anchor)
    return next(each for each in section.blocks if isinstance(each, kind))


def changed(folder, **overrides):
    return tankframe.report(study(folder / "tank.json", {"pipeline.planner": None, **overrides}))


def test_the_page_has_its_parts_in_order_after_a_cover_that_stands_alone(report, files):
    cover, _, rest = files["html"].partition('<section id="work"')
    assert re.findall("<h2>(.*?)</h2>", rest) == TITLES
    for words in (
        *(f"Client {SHOWN}", "Report number 104", "Site East yard", "internal, out of service"),
        *("Date of inspection 1 June 2026", "Not fit for service until repaired.", "Safe fill height none until"),
        *("Next external inspection June 2031", "Not measured: the roof.", "covered 95 % of the floor", "earthquakes"),
        "Inspected by N. N., certificate 77 Checked by",
    ):
        assert words in text_of(cover)
    assert "data:image/png" in cover and not re.search("T-7 <|<b>", files["html"])


def test_a_later_look_dates_the_report_and_says_what_was_measured_before(folder):
    history = [{"at": "2026-06-10", "element": "bottom", "repair": "patch", "locations": ["P1", "P10"]}]
    history.append({"at": "2029-04-20", "look": "visit"})
    page = text_of(changed(folder, **{"tank.age": "2029-04-20", "tank.history": history}).to_html())
    for words in (
        "Date of inspection 20 April 2029",
        "Not measured this time, but in June 2026: courses 1 and 2, the floor.",
        "The search for pits in June 2026 covered 95 % of the floor.",
        "patch plate at P1, P10",
    ):
        assert words in page


def test_only_work_on_a_part_that_is_beyond_its_limit_bars_service(folder):
    deeper = write(folder / "data" / "deeper.csv", PITS.replace("5.0", "6.0"))
    readings = [str(folder / "data" / "ut.csv"), {"file": str(deeper), "inspected_share": 0.95}]
    rows = records(book_of(changed(folder, readings=readings).to_xlsx())["Findings and work"])
    assert {row["Work"]: row["Priority"] for row in rows}["patch 2 places in the floor"] == "before service"


@pytest.mark.parametrize(("findings", "fill"), [([], r"[\d.]+ m"), ([{"text": "A dent"}], "not established")])
def test_a_lower_fill_is_called_safe_only_with_no_question_open(folder, findings, fill):
    rows = "".join(f"course-1,{name},2026-06-01,9.8\n" for name in "ABC") + "course-2,A,2026-06-01,7.7\n"
    thin = write(folder / "data" / "thin.csv", "element,location,date,thickness_mm\n" + rows)
    overrides = {"readings": [{"file": str(thin), "scanned_share": 1}], "inspection.observations": findings}
    overrides |= {
        "pipeline.limit_states": ["hoop-strength"],
        "tank.steel.design_strength": 50,
        "tank.product.fill_height": 4,
    }
    assert re.search(f"Safe fill height {fill}", text_of(changed(folder, **overrides).to_html()))


def test_our_findings_and_the_inspectors_are_one_list_with_their_photographs(report, files):
    rows = records(book_of(files["xlsx"])["Findings and work"])
    assert [row["No."] for row in rows] == list(range(1, len(report.assessment.work) + 2))
    vent, patch, *_, rust = rows
    assert (patch["Priority"], patch["Work"]) == ("this outage", "patch 2 places in the floor")
    assert (vent["Finding or reason"], vent["Work"], vent["Photo"]) == ("Vent blocked", "Clear it", "1")
    assert (rust["Priority"], rust["Due"], rust["Photo"]) == ("monitor", None, "2")
    assert sorted(row["Due"].date().isoformat() for row in rows[:-1]) == [each.date for each in report.assessment.work]
    shown = re.findall(r'jpeg;base64,([^"]*)" alt="([^"]*)', files["html"])
    assert [(Image.open(io.BytesIO(base64.b64decode(content))).size, alt) for content, alt in shown] == [
        ((30, 40), "Photograph 1. Item 1: Vent blocked"),
        ((40, 30), f"Photograph 2. Item {len(rows)}: Light rust"),
    ]


def test_word_has_styles_headers_page_numbers_and_captions(files):
    document = docx.Document(io.BytesIO(files["docx"]))
    by_style = [(each.style.name, each.text) for each in document.paragraphs]
    assert [text for style, text in by_style if style == "Heading 1"] == TITLES
    assert by_style[1] == ("Title", "T-7 </style>") and document.tables[0].cell(0, 1).text == SHOWN
    assert any(style == "Verdict Bad" and text.startswith("Not fit") for style, text in by_style)
    readings = next(each for each in document.tables if each.cell(0, 0).text == "Part" and len(each.columns) > 8)
    assert readings.rows[0]._tr.xpath("w:trPr/w:tblHeader") and not readings.rows[1]._tr.xpath("w:trPr/w:tblHeader")
    assert document.sections[0].footer._element.xpath("//w:fldSimple/@w:instr") == [" PAGE ", " NUMPAGES "]
    assert len(document.inline_shapes) == files["html"].count("<svg") + 3
    fields = document.element.xpath("//w:fldSimple/@w:instr")
    assert sum("SEQ Figure" in each for each in fields) == files["html"].count("<svg")
    assert (round(document.sections[0].page_width.mm), document.core_properties.language) == (210, "en-US")


def test_excel_has_numbers_and_dates_and_keeps_text_as_text(report, files):
    book = book_of(files["xlsx"])
    cover = {row[0].value: row[1] for row in book["Summary"].iter_rows()}
    assert (cover["Client"].value, cover["Client"].data_type) == (SHOWN, "s")
    assert cover["Date of inspection"].value == datetime.datetime(2026, 6, 1)
    assert {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row} == {"s", "n", "d"}
    assert tuple(row[0].value for row in book["Whom to call"].iter_rows(min_row=3)) == ("Gap (in)", 1)
    first, second = records(book["Spots to patch"])
    assert (first["Location"], second["Location"]) == report.assessment.work[0].locations == ("P1", "P10")
    assert [first["East (ft)"], first["Remaining (in)"], second["East (ft)"]] == pytest.approx(
        [3 / 0.3048, 3 / 25.4, None]
    )


def test_every_reading_stands_beside_the_previous_one_of_its_place(report):
    columns = ("Location", "Reading (mm)", "Loss (mm)", "Previous (mm)", "Loss since (mm)")
    book = book_of(report.to_xlsx())
    assert [tuple(map(row.get, columns)) for row in records(book["Thickness readings"])] == [
        ("A", 9.2, 0.8, 9.6, 0.4),
        ("B", 9.0, 1.0, 9.5, 0.5),
        ("C", 9.7, 0.3, None, None),
        ("A", 7.7, 0.3, None, None),
    ]
    assert [row["Loss (%)"] for row in records(book["Pits and indications"])] == [62.5, 10, 60, 5]


def test_a_point_that_has_only_its_bearing_is_found_again(folder):
    rows = (
        "element,age,angle,thickness_mm\ncourse-1,10,0,9.6\ncourse-1,10,90,9.8\ncourse-1,20,90,9.5\ncourse-1,20,0,9.1\n"
    )
    loaded = study(folder / "tank.json", {"readings": [str(write(folder / "bearings.csv", rows))]})
    (table,) = reading_sections.readings_section(loaded).blocks
    shown = [dict(zip(dict(table.columns), row, strict=True)) for row in table.rows]
    assert [(each["reading"], each["previous"]) for each in shown] == [(9.5, 9.8), (9.1, 9.6)]


def test_of_very_many_readings_a_page_has_the_worst_and_excel_all(report, monkeypatch):
    monkeypatch.setattr(reading_sections, "MOST_PRINTED", 2)
    pits = reading_sections.readings_section(report._study).blocks[1]
    assert [row[1] for row in pits.rows] == ["P1", "P10"] and "Of 4, only the worst 2" in pits.note
    assert len(records(book_of(report.to_xlsx())["Pits and indications"])) == 4


def test_a_part_with_no_codes_table_has_its_limit_rate_and_life(report):
    first, _ = block(report, "shell", Table).rows
    hoop = next(each for each in report.assessment.checks if each.element == "course-1")
    assert first[1:5] == pytest.approx((10, 9.0, hoop.required_thickness, 0.05), abs=1e-3) and first[5] == ">60"
    # 5 mm went in 20 years, and 0.46 mm is left above 0.1 in.
    assert block(report, "floor", Table).rows[0][1:6] == pytest.approx((8, 3, 2.54, 0.25, 1.84), abs=0.01)


def test_the_floors_map_places_only_what_has_a_position(report, folder):
    readings = floor_readings(report._study)
    assert readings.placed.tolist() == [[3000, -4000, 62.5], [-2000, 6000, 10]]
    assert readings.patches == {1: (3000, -4000)}
    assert [(each.name, each.is_to_mend) for each in readings.named["bottom"]] == [("P9", False), ("P10", True)]
    plan, tiles = plots.floor_map(readings, report._study.tank, "si").axes
    assert plan.collections[0].get_offsets().tolist() == [[-0.2, 0.6], [0.3, -0.4]]
    assert "P10\n60 %" in [each.get_text() for each in tiles.texts]
    radial = write(folder / "radial.csv", "element,location,age,radius_m,pit_depth_mm\nbottom,R1,20,4,1\n")
    assert not floor_readings(study(folder / "tank.json", {"readings": [str(radial)]})).placed.size


def test_a_spot_within_a_plate_is_given_so_and_is_not_on_the_plan(folder):
    rows = "Plate No.,X in plate (mm),Y in plate (mm),Pit depth (mm)\n7,300,450,5\n8,100,200,1\n"
    entry = {"file": str(write(folder / "plates.csv", rows)), "age": 20, "element": "bottom", "inspected_share": 1}
    report = changed(folder, readings=[entry])
    spots = block(report, "spots", Table)
    assert [title for title, _ in spots.columns[3:5]] == ["x in its plate", "y in its plate"]
    assert spots.rows[0][3:5] == (300, 450) and not floor_readings(report._study).placed.size


def test_no_form_gives_a_path_away_and_each_repeats_the_run(report, files, folder):
    studies = [html.unescape(re.search('(?s)<pre id="study">(.*?)</pre>', files["html"])[1])]
    assert folder.name not in files["html"] and "mfl.csv" in text_of(files["html"])
    for form in ("docx", "xlsx"):
        with zipfile.ZipFile(io.BytesIO(files[form])) as package:
            assert all(folder.name.encode() not in package.read(name) for name in package.namelist())
            studies.append(package.read("study.json").decode())
    assert len(set(studies)) == 1
    assert study(write(folder / "study.json", studies[0])).to_dict() == report._study.to_dict()


def test_the_librarys_readings_repeat_from_any_folder(tmp_path):
    loaded = study("in-service")
    portable = portable_study(loaded)
    assert portable["readings"][0]["file"] == "tank_library/readings/synthetic-2016.csv"
    assert study(write(tmp_path / "study.json", json.dumps(portable))).to_dict() == loaded.to_dict()


@pytest.mark.parametrize(
    ("priority", "fill"), [("monitor", "3.5 m"), (None, "not established"), ("before-service", "none until repaired")]
)
def test_only_a_fit_tank_has_a_safe_fill(folder, priority, fill):
    finding = {"text": "A dent"} | ({"priority": priority} if priority else {})
    report = changed(folder, **{"inspection.observations": [finding]})
    assert worded(block(report, "dates", Facts).items[0][1], report) == fill


def test_a_long_verdict_goes_on_overleaf_and_loses_nothing(folder):
    findings = [{"text": f"Crack {number} in a weld", "priority": "before-service"} for number in range(40)]
    sections = {each._anchor: each for each in sections_of(changed(folder, **{"inspection.observations": findings}))}
    cover, rest = (str(sections[name].blocks) for name in ("verdict", "continued"))
    assert "Crack 0 " in cover and "continued in part 1" in cover and "Crack 39 " not in cover
    assert all(f"Crack {number} " in cover + rest for number in range(40))


def test_what_the_report_does_not_show_is_worked_out_only_when_asked_for(folder, monkeypatch):
    asked = []
    monkeypatch.setattr("tankframe.analyses.report.run.influences", lambda *given: asked.append(given) or ())
    report = changed(folder)
    report.to_xlsx()
    assert not asked
    data = report.to_dict()
    assert len(asked) == 1 and data["comparison"]["rules"]


def test_the_language_reaches_numbers_and_is_declared(report):
    book = book_of(report.to_xlsx(language="uk"))
    assert book.properties.language == "uk" and re.search(r"\b20,0\b", book.worksheets[0]["A3"].value)
    with pytest.raises(tankframe.InputError, match="no language 'de'"):
        report.to_html(language="de")


def test_the_ending_chooses_the_form_and_no_readings_are_overwritten(folder, tmp_path):
    path = tmp_path / "out.XLSX"
    assert run("report", folder / "tank.json", "--set", "pipeline.planner=null", "-o", path).exit_code == 0
    assert "Thickness readings" in openpyxl.load_workbook(path).sheetnames
    assert run("fleet", folder / "tank.json", "--workers", 1, "--no-cache", "-o", path).exit_code == 0
    book = openpyxl.load_workbook(path)
    (tank,) = records(book["Tanks"])
    assert (tank["Tank"], tank["Due"]) == ("T-7 </style>", datetime.datetime(2026, 6, 1))
    assert "patch 2 places in the floor" in [row["Work"] for row in records(book["Work"])]
    openpyxl.Workbook().save(path)
    crews = path.read_bytes()
    done = run("report", folder / "tank.json", "-o", path)
    assert (done.exit_code, path.read_bytes()) == (2, crews) and "may hold readings" in done.stderr
