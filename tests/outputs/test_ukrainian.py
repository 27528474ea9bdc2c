"""The Ukrainian catalog, and what is written with it."""

import datetime
import html
import io
import re
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from string import Formatter

import docx
import openpyxl
import pytest

import tankframe
from project.catalogs import ROOT, catalog, english_of, english_texts
from support import run, study
from tankframe.analyses.titles import Titles, titles_of
from tankframe.kernel.messages import UNITS as RESULT_UNITS
from tankframe.kernel.messages import Message, Name, Quantity, element_name, phrase
from tankframe.outputs.languages import in_language
from tankframe.outputs.languages.catalog import catalog_of
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording

ENTRIES = [each for each in catalog("uk") if each.id]
DAY = datetime.date(2031, 5, 7)
# The user's own words, which the catalog happens to have too.
FINDING = {"text": "Remarks", "recommendation": "renew the floor", "priority": "before-service"}
# Symbols, formats, the program's name, the papers' authors and the study's files.
LATIN = re.compile(
    r"\b(?:t_min|UP_r|StP_r|MRT|API|NPS|SHA|USD|sha256|[0-9a-f]{64}|tankframe|rvs\.xlsx|rvs\.yaml"
    r"|Semenets|Afanasyev|Grinchenko|Sokolov|Fedorenko)\b"
)


@pytest.fixture(scope="module")
def texts():
    return english_texts()


def forms(entry):
    return entry.string if entry.pluralizable else (entry.string,)


def fields(template):
    return [(name, spec) for _, name, spec, _ in Formatter().parse(template) if name]


def said(value, titles=None):
    with in_language("uk"):
        return Wording(UNITS["si"], titles or Titles())(value)


def test_every_text_is_translated_and_no_entry_is_stale(texts):
    """`python tests/project/catalogs.py` adds the missing entries, blank, and drops the stale ones."""
    assert [text for text in texts if text not in {english_of(each) for each in ENTRIES if not each.context}] == []
    assert [each.id for each in ENTRIES if each.fuzzy or not all(forms(each))] == []
    assert [each.id for each in ENTRIES if each.context != "unit" and english_of(each) not in texts] == []


def test_a_translation_has_the_fields_and_the_number_formats_of_its_english():
    def kept(template):
        # A case and a date's pattern are the translation's own.
        return {
            (name.removesuffix(".day"), "" if name.startswith("date") or (spec.isalpha() and spec != "g") else spec)
            for name, spec in fields(template)
        }

    assert [form for each in ENTRIES for form in forms(each) if kept(form) != kept(english_of(each))] == []


def test_every_translation_is_put_into_words_in_each_plural_form():
    def value(name, spec, count):
        if name == "date" and spec:
            return DAY
        return count if name == "count" or (spec and not spec.isalpha()) or spec == "g" else element_name("roof")

    for entry in (each for each in ENTRIES if each.context != "unit"):
        assert len(forms(entry)) == 1 or (len(forms(entry)) == 3 and "{count" in english_of(entry))
        for form, count in zip(forms(entry), (21, 3, 11), strict=False):
            values = {name.removesuffix(".day"): value(name, spec, count) for name, spec in fields(english_of(entry))}
            words = said(Message(entry.context or "any", english_of(entry), **values)).lower()
            assert all(each.strip(".").lower() in words for each, *_ in Formatter().parse(form)), form
            assert not re.search("[{}]|%[A-Za-z]", words), form


def test_every_shipped_title_has_the_cases_that_are_asked_of_it(texts):
    asked = {spec for each in ENTRIES for form in forms(each) for _, spec in fields(form) if spec.isalpha()} - {"g"}
    assert asked == {"gen", "acc", "loc", "opening"}
    elements = [text for text, file in texts.items() if "/elements/" in file]
    elements += [*Titles().elements.values(), "course {number}"]
    elements += ["courses {first} and {last}", "courses {first} to {last}"]
    plugins = (each.plugin for each in study("rvs-5000").registry.of_hook("limit_state"))
    checks = [each.title for plugin in plugins for each in (plugin, *plugin.follow_ups) if each.title]
    assert "nozzle {name}" in elements and "the hoop strength of {element}" in checks
    needed = {(case, text) for text in elements for case in ("gen", "acc")}
    needed |= {("gen", text) for text in (*checks, "the hole in {element}", "{date:%B %Y}", "age {age}")}
    needed |= {("loc", "1 place in {part}"), ("loc", "{count:,} places in {part}")}
    assert needed - {(each.context, english_of(each)) for each in ENTRIES} == set()


@pytest.mark.parametrize("system", UNITS)
def test_every_unit_has_its_name(system):
    with in_language("uk"):
        names = [UNITS[system].of(each).name for each in RESULT_UNITS]
    assert [each for each in names if re.search("[a-z]", each)] == []


@pytest.mark.parametrize(
    ("count", "places"), [(2, "2 місцях"), (21, "21 місці"), (111, "111 місцях"), (1001, "1\xa0001 місці")]
)
def test_a_count_and_a_case_choose_the_form_together(count, places):
    where = Message("places", "{count:,} places in {part}", count=count, part=element_name("course-1", "course-2"))
    assert said(Message("patch", "patch {places}", places=where)) == f"встановити латки в {places} поясів 1 і 2"


@pytest.mark.parametrize(
    ("count", "words"), [(21, "21 точка вимірювання дає"), (3, "3 точки вимірювання дають"), (12, "12 точок")]
)
def test_plurals(count, words):
    assert said(Message("few-spots", "{count:,} spots say little of it", count=count)).startswith(words)


def test_numbers_and_dates():
    month = Message("month", "{date:%B %Y}", date=DAY)
    assert (said(month), said(DAY)) == ("травень 2031 р.", "07.05.2031")
    assert said(Message("due-by", "By {when}", when=month)) == "До травня 2031 р."
    assert said(Quantity(1234.5, "mm")) == "1\xa0234,50 мм"
    day = Message("on-date", "on {date.day} {date:%B %Y}", date=DAY)
    assert said(Message("measured", "Measured {sides}.", sides=day)) == "Виміряно 7 травня 2031 р."


def test_a_plugins_own_text_stays_english_around_translated_values():
    own = Message("bulge", "A bulge of {depth} is in {part}.", depth=Quantity(1.5, "mm"), part=element_name("roof"))
    assert said(own) == "A bulge of 1,50 мм is in покрівля."
    titles = Titles(elements={"stairs": phrase("the stairs")}, limit_states={"sag": phrase("the sag")})
    assert said(Message("renew", "renew {part}", part=element_name("stairs")), titles) == "замінити the stairs"


def test_a_check_is_declined_with_its_element():
    check = Name("", "check", ("hoop-strength", "course-2"))
    fails = Message("check-fails", "the check of {check} fails", check=check)
    assert said(fails, titles_of(study("rvs-5000"))) == "резервуар не проходить перевірки кільцевої міцності пояса 2"


def test_two_threads_keep_their_own_languages():
    both = threading.Barrier(2)

    def fill_in(language):
        with in_language(language):
            both.wait()
            words = Wording(UNITS["si"])(Message("fill", "The stated fill is {fill}.", fill=Quantity(10.6, "m")))
            both.wait()
        return words

    catalog_of("uk")
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(fill_in, ("uk", "en"))) == [
            "Заданий рівень наливу — 10,60 м.",
            "The stated fill is 10.60 m.",
        ]


def test_json_is_the_same_in_both_languages():
    arguments = ("assess", "rvs-5000", "--set", "horizon=5", "--json")
    english, ukrainian = run(*arguments), run(*arguments, "--language", "uk")
    assert "failure_probability" in english.stdout and ukrainian.stdout == english.stdout


@pytest.fixture(scope="module")
def rvs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rvs")
    shutil.copy(ROOT / "tests" / "data" / "workbooks" / "rvs-thin-area.xlsx", folder / "rvs.xlsx")
    assert run("init", folder / "rvs.yaml", "--from", folder / "rvs.xlsx").exit_code == 0
    return tankframe.report(study(folder / "rvs.yaml", {"inspection.observations": [FINDING], "step": 5}))


def text_of_page(report):
    page = re.sub(r"(?s)<(style|metadata|details)\b.*?</\1>", "", report.to_html())
    assert "<svg" in page
    labels = re.findall(r'\b(?:alt|aria-label|title)="([^"]*)"', page)
    return html.unescape(" ".join([re.sub("<[^>]*>", " ", page), *labels]))


def text_of_document(report):
    document = docx.Document(io.BytesIO(report.to_docx()))
    margins = (part._element for each in document.sections for part in (each.header, each.footer))
    return " ".join(text for each in (document.element, *margins) for text in each.xpath("//w:t/text() | //@descr"))


def text_of_workbook(report):
    book = openpyxl.load_workbook(io.BytesIO(report.to_xlsx()))
    cells = (each for sheet in book for row in sheet.iter_rows(values_only=True) for each in row)
    return " ".join([*book.sheetnames, *(each for each in cells if isinstance(each, str))])


@pytest.mark.parametrize("text_of", [text_of_page, text_of_document, text_of_workbook])
def test_the_report_of_an_rvs_tank_has_no_english_but_the_users(rvs, text_of):
    with in_language("uk"):
        text = re.sub("[ \n]+", " ", text_of(rvs))
    for words in (
        "Непридатний до експлуатації до виконання ремонту.",
        "Сьогодні резервуар не проходить перевірки стійкості стінки (вплив 0,48 кПа, несна здатність 0,37 кПа",
        "Виміряно зсередини та ззовні 18 серпня 2026 р.",
        "Усунути до введення в експлуатацію: Remarks.",
        "renew the floor",
    ):
        assert words in text
    assert ".." not in text and not re.search("Додаток [A-Z]", text)
    ours = LATIN.sub("", re.sub("Remarks|[Rr]enew the floor", "", text))
    assert set(re.findall("[A-Za-z]{3,}|[a-z]{2}", ours)) == set()
