"""What was supplied, could bear on the verdict, and was not used."""

from collections import Counter
from collections.abc import Iterator

from tankframe.analyses.study import Study
from tankframe.analyses.verdict.results import UnusedData
from tankframe.kernel.messages import Message, element_name, name_of

# Any more come up once these are answered.
_MOST_OF_A_SHEET = 5


def not_used_in(study: Study, checked: list[str]) -> Iterator[UnusedData]:
    for readings in study.readings:
        asked = Counter[str]()
        for each in readings._contents.unused:
            asked[each.sheet] += 1
            if asked[each.sheet] <= _MOST_OF_A_SHEET:
                yield UnusedData(each.text_in(readings.file), readings.file, each.sheet or None)
    files = {each.series.element: (each.file, each.series.sheet or None) for each in study.series}
    parts = {
        each.name.casefold(): (readings.file, each.sheet or None)
        for readings in study.readings
        for each in readings.other_parts
    }
    examined = study.evidence.keys() - study.not_assessed.keys()
    data = {each.plugin.name: each.plugin.label for each in study.registry.of_hook("tank_data")}
    for name, reason in study.not_assessed.items():
        if name not in study.tank.elements or (name in study.evidence and name not in (*checked, *examined)):
            part = name_of("tank_data", name, data[name]) if name in data else element_name(name)
            text = Message("part-not-used", "Not used: {part}, since {reason}.", part=part, reason=reason)
            yield UnusedData(text, *(files.get(name) or parts.get(name.casefold()) or (None, None)))
