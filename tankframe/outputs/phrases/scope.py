"""What a study leaves unchecked."""

import re

from tankframe.analyses.assess.run import Assessment

# What an inspector may expect to find, and the words by which a check or a finding shows that it covers it.
_TOPICS = {
    "settlement surveys": r"\bsettlement",
    "wind loads": r"\bwind\b|unstiffened",
    "the nozzles": r"\bnozzle",
    "the annular plate": r"\bannular",
    "earthquakes": r"earthquake|seismic",
    "fire": r"\bfire\b",
    "welds": r"\bwelds?\b",
}


def not_checked(result: Assessment) -> str:
    tank = result._tank
    names = [*(each.limit_state for each in result.checks), *result.findings, *result.worksheets, *result.charts]
    names += [tank.elements[each.element].kind for each in result.checks if each.element in tank.elements]
    if tank.loads.wind and any(name.startswith("buckl") for name in names):
        names.append("wind load")
    covered = " ".join(names).replace("_", " ").lower()
    topics = [topic for topic, words in _TOPICS.items() if not re.search(words, covered)]
    topics += [] if "floating" not in tank.roof_type else ["the floating roof's buoyancy, seals and drains"]
    return f"Not checked in this study: {'; '.join([*topics, 'brittle fracture', 'the foundation'])}."
