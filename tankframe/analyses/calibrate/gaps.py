"""What a study with readings cannot assess, for want of readings and of a rate."""

from collections.abc import Mapping

from attrs import evolve

from tankframe.kernel.distributions import Distribution
from tankframe.kernel.evidence import Evidence
from tankframe.kernel.model import Model

_WEAR = {"general": "thinning", "local": "pits"}
_READINGS = {"general": "thickness readings", "local": "pit readings"}


def with_gaps_named(model: Model, evidence: Mapping[str, Evidence]) -> tuple[Model, dict[str, str]]:
    """The model, and by element what is not assessed and why.

    A measured element keeps its checks, so that what was read of it counts; the wear that is unknown is taken as none.
    """
    lacking = dict.fromkeys(rate for check in model.left_out for rate in model.unknown_rates(check))
    corrosion, gaps = dict(model.corrosion), {}
    for name, kind in lacking:
        if name in evidence:
            corrosion[name] = evolve(corrosion[name], **{kind: Distribution(0.0)})
            gaps[name] = (
                f"its {_WEAR[kind]} only: it has no {_READINGS[kind]} that give a rate, and no {kind} rate in the study"
            )
        elif corrosion[name].general or corrosion[name].local:
            gaps[name] = f"it has no readings, and no {kind} rate in the study"
        else:
            gaps[name] = "it has no readings, and no corrosion rate in the study"
    if not evidence.keys().isdisjoint(gaps):
        model = model.rebuilt(corrosion=corrosion)
    for check in (check for check in model.left_out if check.element not in gaps):
        gaps[check.element] = f"{check.limit_state} needs {model.unknown_rates(check)[0][0]}, which is not assessed"
    checked = {name for check in model.checks for name in check.reads}
    gaps |= {name: "it has readings, but no limit state checks it" for name in evidence if name not in checked}
    return model, gaps
