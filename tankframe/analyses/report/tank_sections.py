"""The tank's data and history, its drawing, the equipment, and the checksums of the files."""

import math
from collections.abc import Iterator

from tankframe.analyses.assess.sections import drawing
from tankframe.analyses.report.input_sections import repair_text, tank_data
from tankframe.analyses.report.run import Report
from tankframe.analyses.study import Study
from tankframe.analyses.verdict.phrases import month
from tankframe.inputs.study import library
from tankframe.inputs.study.pictures import picture_paths
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.messages import Message, element_name, phrase
from tankframe.kernel.sections import Bullets, Particulars, Section, Table

_LOOKS = {"visit": phrase("inspected from outside"), "open": phrase("opened and inspected")}


def tank_section(report: Report) -> Section:
    study = report._study
    blocks = Particulars(tank_data(study)), _history(study), drawing(report.assessment)
    return Section(phrase("The tank and its history"), blocks, anchor="tank")


def _history(study: Study) -> Table:
    """Like events of one month share a row."""
    events: dict[tuple[str, str], list[str]] = {}
    for at, event, element in sorted(_events(study), key=lambda each: math.floor(each[0] * 100 + 0.5)):
        events.setdefault((month(study.tank, at), event), []).extend(filter(None, [element]))
    order = list(study.tank.elements)
    rows = ((*key, element_name(*sorted(names, key=order.index)) if names else None) for key, names in events.items())
    return Table(dict.fromkeys((phrase("when"), phrase("event"), phrase("parts")), ""), rows, title=phrase("History"))


def _events(study: Study) -> Iterator[tuple[float, str, str | None]]:
    """A survey comes before the repairs of its day."""
    tank = study.tank
    for survey in study.calibration.surveys if study.calibration else ():
        event = phrase("thickness readings") if survey.kind == THICKNESS else phrase("search for pits")
        yield survey.age, event, survey.element
    yield from ((each.at, _LOOKS[each.kind], None) for each in tank.looks)
    yield from ((each.at, repair_text(each), each.element) for each in tank.history)
    for name, element in tank.elements.items():
        for at, factor in (each for each in element.service_changes if each[0] <= tank.age):
            yield at, Message("change-of-service", "change of service: rates × {factor:g}", factor=factor), name


def equipment_section(study: Study) -> Section:
    equipment = [str(each) for each in study.resolved.get("inspection", {}).get("equipment", ())]
    return Section(phrase("Equipment"), [Bullets(equipment)] * bool(equipment), prominence="detail", anchor="equipment")


def files_section(report: Report) -> Section:
    study = report._study
    files = {each.name: each.sha256 for each in study.documents if each.path and not library.holds(each.path)}
    files |= report.provenance.files
    files |= {name: report._pictures[key].sha256 for key, name in picture_paths(study.resolved)}
    table = Table({phrase("file"): "", "SHA-256": ""}, files.items())
    return Section(phrase("Files and their checksums"), [table] * bool(files), prominence="detail", anchor="files")
