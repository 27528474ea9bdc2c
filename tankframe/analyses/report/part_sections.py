"""An inspection report's tables, part by part, with the maps of the shell and the floor."""

from collections.abc import Iterator

from tankframe.analyses.assess.findings import everything_given
from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.assess.sections import findings_section, worksheet_table
from tankframe.analyses.report.cover_sections import covers
from tankframe.analyses.report.lives import check_table, life_table
from tankframe.analyses.report.maps import floor_map, shell_maps
from tankframe.analyses.report.tables import without_empty_columns
from tankframe.analyses.study import Study
from tankframe.analyses.verdict.run import judgement_of
from tankframe.kernel.findings import Chart, Worksheet
from tankframe.kernel.messages import phrase
from tankframe.kernel.sections import Block, Paragraph, Section, Table
from tankframe.kernel.tank import Tank

# By its anchor: each part's title, and that of its table of lives.
_PARTS = {
    "shell": (phrase("Shell"), phrase("Shell courses")),
    "floor": (phrase("Floor"), phrase("Floor plates")),
    "roof": (phrase("Roof"), phrase("Roof plates")),
    "fittings": (phrase("Nozzles"), phrase("Nozzle necks")),
    "settlement": (phrase("Settlement"), ""),
    "other-parts": (phrase("Other parts"), phrase("Their plates")),
}
# A code's own list of patches is for one interval, and would rival the work list's.
_LEFT_TO_THE_WORK_LIST = "floor_patches"


def part_sections(result: Assessment, study: Study) -> Iterator[Section]:
    judgement, tank = judgement_of(study), study.tank
    assert judgement is not None
    condition, (part_of, tabled) = judgement.before.condition, _given_by_codes(study)
    sheets = sorted(result.worksheets.values(), key=lambda each: not each._lists_courses)
    if any(each._lists_courses for each in sheets):
        tabled |= set(tank.course_names)
    figures = {"shell": list(shell_maps(study)), "floor": list(floor_map(study))}
    note = phrase(
        "The tables are of the tank as measured. The dates to keep and the places to mend are in the findings."
    )
    opening: list[Block] = [Paragraph(note, "note")]
    for part, (title, of_lives) in _PARTS.items():
        elements = [name for name in (*tank.elements, "shell") if _part_of(name, tank) == part]
        plates = [name for name in elements if name in tank.elements and name not in tabled]
        plates = [name for name in plates if tank.elements[name].plate == name or name in study.evidence]
        lives, checks = life_table(condition, plates, of_lives), check_table(condition, elements)
        own = [each for each in sheets if part_of[Worksheet, each.name] == part and each.name != _LEFT_TO_THE_WORK_LIST]
        tables = [each for each in (lives, *(_table(each, tank) for each in own), checks) if each.rows]
        charts = [each for each in result.charts.values() if part_of[Chart, each.name] == part]
        is_measured = not study.evidence.keys().isdisjoint(elements)
        if own or charts or checks.rows or is_measured:
            blocks = [*opening, *tables[:1], *figures.get(part, ()), *tables[1:], *charts]
            yield Section(title, blocks, anchor=part)
            opening = []
    yield findings_section(result)


def _table(sheet: Worksheet, tank: Tank) -> Table:
    table = worksheet_table(sheet, tank)
    return without_empty_columns(table.columns, table.rows, table.title, table.note)


def _part_of(name: str, tank: Tank) -> str:
    element = tank.elements.get(name)
    if element is None:
        return "shell" if name == "shell" else "other-parts"
    if element.course:
        return "shell"
    if name == "bottom" or element.part == "annular-plate":
        return "floor"
    if name == "roof" or element.part in ("pontoon", "floating-deck"):
        return "roof"
    return "fittings" if element.part == "nozzle" else "other-parts"


def _given_by_codes(study: Study) -> tuple[dict[tuple[type, str], str], set[str]]:
    """The part of each worksheet and chart, by its type and name; and the elements, but courses, that have a sheet."""
    parts, tabled = dict[tuple[type, str], str](), set[str]()
    for choice, subject, _, given in everything_given(study):
        if isinstance(given, Worksheet | Chart):
            is_settlement = "foundation-settlement" in covers(choice, study)
            kind = Worksheet if isinstance(given, Worksheet) else Chart
            parts.setdefault((kind, given.name), "settlement" if is_settlement else _part_of(subject, study.tank))
            if kind is Worksheet and subject not in study.tank.course_names:
                tabled.add(subject)
    return parts, tabled
