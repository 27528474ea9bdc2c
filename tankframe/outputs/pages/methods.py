"""The methods that a report rests on, and their sources, each given once."""

import re
from collections.abc import Sequence

from tankframe.analyses.results import PluginUsed
from tankframe.analyses.study import Study
from tankframe.outputs.phrases.tables import Table

_STEPS = {
    "degradation": "wear",
    "limit_state": "check",
    "aggregation": "checks together",
    "calibration": "readings",
    "element": "part",
    "tank_data": "tank data",
    "planner": "planning",
}
# Works are parted by semicolons, and "not in the papers" is part of one.
# A remark may follow one, after a full stop that ends no initial and no "et al".
_REMARK = re.compile(r"(?<!\b[A-Z])(?<!\bal)(?<!\b[Nn]o)(?<!\b[Vv]ol)\. (?=[A-Z])")


def methods_and_sources(used: Sequence[PluginUsed], study: Study) -> tuple[Table, list[str]]:
    """The table refers to the sources by their numbers."""
    sources: dict[str, int] = {}
    rows = []
    for each in used:
        cited, *remarks = _REMARK.split(each.source, maxsplit=1)
        references: list[str] = []
        for part in re.split(r"; (?!not in )", cited):
            is_remark = references and part[:1].islower() and not part.startswith("tankframe")
            references.append(part if is_remark else f"[{sources.setdefault(part, len(sources) + 1)}]")
        method = _summary(each, study)
        if each.provider != "tankframe":
            method += f" From {each.provider} {each.version}."
        rows.append([_STEPS.get(each.hook, each.hook), method, ". ".join([", ".join(references), *remarks])])
    return Table(["step", "method", "source"], rows), list(sources)


def _summary(used: PluginUsed, study: Study) -> str:
    known = [each.plugin for each in study.registry.of_hook(used.hook)]
    known += [each.plugin for each in study.pipeline.limit_states]
    return next(each.summary for each in known if (each.hook, each.name) == (used.hook, used.name))
