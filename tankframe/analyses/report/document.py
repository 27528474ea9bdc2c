"""A report or a farm's overview as one document, which HTML, Word and Excel each lay out."""

import datetime
import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any, cast

from attrs import evolve, field, frozen

from tankframe.analyses.fleet.results import Fleet
from tankframe.analyses.load.sections import tank_summary
from tankframe.analyses.report.cover_sections import inspection_age
from tankframe.analyses.report.file_names import portable_study
from tankframe.analyses.report.input_sections import as_built_size, roof_of
from tankframe.analyses.report.run import Report
from tankframe.analyses.sections import sections_of
from tankframe.analyses.study import Study
from tankframe.analyses.titles import Titles
from tankframe.inputs.study.pictures import LOGO
from tankframe.kernel.messages import Message, joined, phrase
from tankframe.kernel.registry import Registry
from tankframe.kernel.sections import Particulars, Picture, Section, Value
from tankframe.kernel.surveys import SAME_TIME
from tankframe.numerals import years_text
from tankframe.version import __version__

_KINDS = {"internal": phrase("internal, out of service"), "external": phrase("external, in service")}
_NUMBERED = ("numbered-part", "annex")
# Each language letters its annexes in its own alphabet.
_LETTERS = (
    *(phrase("A"), phrase("B"), phrase("C"), phrase("D"), Message("annex-letter", "E")),
    *(phrase("F"), phrase("G"), phrase("H"), phrase("J"), phrase("K")),
)


@frozen(kw_only=True)
class Document:
    """The `cover` is a page of its own, if it has any sections, and the `signatures` end it. If not, they come last.

    Each signature is a role with any name. `study` is the JSON that repeats the run, which travels with the file.
    """

    kind: str
    title: str
    subtitle: str = ""
    footer: str
    logo: Picture | None = None
    particulars: Particulars = field(factory=lambda: Particulars({}))
    cover: Sequence[Section] = ()
    sections: Sequence[Section]
    signatures: Sequence[tuple[str, str]] = ()
    titles: Titles = field(factory=Titles)
    study: str = ""

    @property
    def made(self) -> Message:
        today = _day(datetime.date.today())
        return Message("made-with", "Made on {day} with tankframe {version}.", day=today, version=__version__)


def report_document(report: Report) -> Document:
    study = report._study
    given, sections = study.resolved.get("inspection", {}), sections_of(report)
    number = [Message("report-number", "Report {number}", number=str(given["report"]))] if "report" in given else []
    document = Document(
        kind=phrase("Tank design report") if report.design else phrase("Tank reliability report"),
        title=study.tank.name,
        subtitle=_subtitle(study),
        footer=joined([study.tank.name, *number], " · "),
        logo=report._pictures.get(LOGO),
        particulars=_particulars(study, given),
        sections=sections,
        signatures=[
            (phrase("Inspected by") if study.series else phrase("Prepared by"), _person(given.get("inspector"))),
            (phrase("Checked by"), _person(given.get("reviewer"))),
        ],
        titles=report._titles,
        study=_as_json(portable_study(study)),
    )
    if not study._leads_with_verdict:
        return document
    return evolve(
        document,
        kind=phrase("Tank inspection report"),
        cover=[each for each in sections if each.prominence == "headline"],
        sections=list(_numbered([each for each in sections if each.prominence != "headline"])),
    )


def fleet_document(result: Fleet, registry: Registry | None) -> Document:
    kind, title = phrase("Tank farm overview"), Message("count-of-tanks", "Tanks: {count:,}", count=len(result.tanks))
    return Document(kind=kind, title=title, footer=kind, sections=sections_of(result, registry))


def _numbered(sections: Sequence[Section]) -> Iterator[Section]:
    numbers, letters = count(1), iter(_LETTERS)
    for each in sections:
        if not each.title:
            yield each
        elif each.prominence != "detail":
            yield evolve(
                each, title=Message("numbered-part", "{number}. {title}", number=next(numbers), title=each.title)
            )
        else:
            title = Message("annex", "Annex {letter}. {title}", letter=next(letters, "+"), title=each.title)
            yield evolve(each, title=title)


def unnumbered(title: str) -> str:
    """A part's title without its number or its letter."""
    return cast(str, title.values["title"]) if isinstance(title, Message) and title.code in _NUMBERED else title


def _as_json(study: Mapping[str, Any]) -> str:
    """A line for each key at the top. Any alphabet stays legible, and what no page can show is escaped."""
    lines = (json.dumps({key: each}, ensure_ascii=False)[1:-1] for key, each in study.items())
    escaped = ("".join(each if each.isprintable() else json.dumps(each)[1:-1] for each in line) for line in lines)
    return "{" + ",\n".join(escaped) + "}"


def _day(date: datetime.date) -> Message:
    return Message("day", "{date.day} {date:%B %Y}", date=date)


def _subtitle(study: Study) -> Message:
    tank, summary = study.tank, tank_summary(study.tank)
    if study._leads_with_verdict:
        # The rest stands among the tank's data.
        size = {"diameter": as_built_size(tank.radius * 2), "height": as_built_size(tank.height)}
        summary = Message("across-and-high", "{diameter} across and {height} high", **size)
    values = {"tank": summary, "roof": roof_of(tank), "age": years_text(tank.age)}
    if date := tank.date_at(tank.age):
        return Message("assessed-on", "{tank}; {roof}. Assessed at age {age}, on {day}.", day=_day(date), **values)
    return Message("assessed-at", "{tank}; {roof}. Assessed at age {age}.", **values)


def _particulars(study: Study, given: Mapping[str, Any]) -> Particulars:
    """What the study does not say is left out."""
    facts: dict[str, Value] = {
        phrase("Client"): str(given.get("client", "")),
        phrase("Report number"): str(given.get("report", "")),
        phrase("Site"): str(given.get("site", "")),
        phrase("Kind of inspection"): _KINDS.get(given.get("kind", "")),
    }
    if latest := max(study.series, key=lambda each: each.age, default=None):
        age = inspection_age(study)
        stated = latest.series.date if age < latest.age + SAME_TIME else None
        date = datetime.date.fromisoformat(stated) if stated else study.tank.date_at(age)
        facts[phrase("Tank")] = study.tank.name
        facts[phrase("Date of inspection")] = _day(date) if date else Message("age", "age {age}", age=years_text(age))
    return Particulars((label, value) for label, value in facts.items() if value)


def _person(given: Mapping[str, Any] | None) -> str:
    if given and "certificate" in given:
        values = {key: str(value) for key, value in given.items()}
        return Message("certified", "{name}, certificate {certificate}", **values)
    return str(given["name"]) if given else ""
