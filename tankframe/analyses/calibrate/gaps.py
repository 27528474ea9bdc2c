"""What a study with readings cannot assess, for want of readings and of a rate."""

from collections.abc import Mapping

from attrs import evolve

from tankframe.kernel.distributions import Distribution
from tankframe.kernel.evidence import Evidence
from tankframe.kernel.messages import Message, element_name, name_of
from tankframe.kernel.model import Model

_IN_PART = {
    "general": Message(
        "no-thinning",
        "its thinning only: it has no thickness readings that give a rate, and no general rate in the study",
    ),
    "local": Message(
        "no-pitting", "its pits only: it has no pit readings that give a rate, and no local rate in the study"
    ),
}
_LACKS_ONE_RATE = {
    "general": Message("no-general-rate", "it has no readings, and no general rate in the study"),
    "local": Message("no-local-rate", "it has no readings, and no local rate in the study"),
}
_LACKS_BOTH_RATES = Message("no-rate", "it has no readings, and no corrosion rate in the study")
_UNCHECKED = Message("read-but-unchecked", "it has readings, but no limit state checks it")


def with_gaps_named(model: Model, evidence: Mapping[str, Evidence]) -> tuple[Model, dict[str, str]]:
    """The model, and by element what is not assessed and why.

    A measured element keeps its checks, so that what was read of it counts; the wear that is unknown is taken as none.
    """
    lacking = dict.fromkeys(rate for check in model.left_out for rate in model.unknown_rates(check))
    corrosion, gaps = dict(model.corrosion), dict[str, str]()
    for name, kind in lacking:
        if name in evidence:
            corrosion[name] = evolve(corrosion[name], **{kind: Distribution(0.0)})
            gaps[name] = _IN_PART[kind]
        elif corrosion[name].general or corrosion[name].local:
            gaps[name] = _LACKS_ONE_RATE[kind]
        else:
            gaps[name] = _LACKS_BOTH_RATES
    if not evidence.keys().isdisjoint(gaps):
        model = model.rebuilt(corrosion=corrosion)
    for check in (check for check in model.left_out if check.element not in gaps):
        gaps[check.element] = Message(
            "needs-unassessed",
            "{limit_state} needs {element}, which is not assessed",
            limit_state=name_of("limit_state", check.limit_state),
            element=element_name(model.unknown_rates(check)[0][0]),
        )
    checked = {name for check in model.checks for name in check.reads}
    gaps |= {name: _UNCHECKED for name in evidence if name not in checked}
    return model, gaps
