"""What was supplied, could bear on the verdict, and was not used."""

from collections.abc import Iterator

from tankframe.analyses.study import Study
from tankframe.analyses.verdict.results import UnusedData
from tankframe.kernel.messages import Message, element_name, key_name, phrase


def not_used_in(study: Study, checked: list[str]) -> Iterator[UnusedData]:
    for readings in study.readings:
        for sheet in readings._sheets_not_read:
            text = Message(
                "sheet-not-used",
                "The numbers on the sheet '{sheet}' were not used. Put what bears on the tank into the study, and "
                "name the sheets to be read with {key}.",
                sheet=sheet,
                key=key_name("`sheet`", phrase("their names")),
            )
            yield UnusedData(text, readings.file, sheet)
    files = {each.series.element: (each.file, each.series.sheet or None) for each in study.series}
    parts = {
        each.name.casefold(): (readings.file, each.sheet or None)
        for readings in study.readings
        for each in readings.other_parts
    }
    examined = study.evidence.keys() - study.not_assessed.keys()
    for name, reason in study.not_assessed.items():
        if name not in study.tank.elements or (name in study.evidence and name not in (*checked, *examined)):
            text = Message("part-not-used", "Not used: {part}, since {reason}.", part=element_name(name), reason=reason)
            yield UnusedData(text, *(files.get(name) or parts.get(name.casefold()) or (None, None)))
