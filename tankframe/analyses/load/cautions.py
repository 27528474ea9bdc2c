"""What a valid study must be warned of: inputs that are illustrative, assumed or likely slips, and what is left out."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from tankframe.inputs.study.build import rate_entry
from tankframe.inputs.study.keys import lookup
from tankframe.inputs.study.layers import Stack
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.model import Model, examinations_of
from tankframe.kernel.tank import Tank, standard_names

# In mm/yr. Far above what tanks suffer, and about what a rate in mils a year looks like.
_SUSPECT_RATE = {"general": 1.0, "local": 3.0}


class Caution(str):
    """A warning that may change the meaning of a verdict, with its `kind`. It travels among the plain ones.

    `rates` are those that it is about, as (element, `general` or `local`).
    """

    kind: str
    rates: frozenset[tuple[str, str]]

    @classmethod
    def of(cls, kind: str, text: str, rates: Iterable[tuple[str, str]] = ()) -> "Caution":
        caution = cls(text)
        caution.kind, caution.rates = kind, frozenset(rates)
        return caution


def input_warnings(study: dict[str, Any], stack: Stack, model: Model, assumed: list[str]) -> Iterator[str]:
    """Also leaves `corrosion.illustrative` true only if an illustrative rate is in use."""
    yield from dict.fromkeys(layer.document.warning for layer in stack.layers if layer.document.warning)
    if model.pipeline.calibration and not study["readings"]:
        yield "The study has no `readings`, so its calibration has no effect."
    yield from dict.fromkeys(
        each.effect.caution for each in (*model.tank.history, *model.scope.repairs) if each.effect.caution
    )
    illustrative, rates, corrosion = [], [], study["corrosion"]
    for (entry, kind), elements in _rates_in_use(corrosion, model).items():
        key = ("corrosion", entry, kind)
        layer = stack.origin(key)
        if len(layer.at) < 2 and lookup(layer.data, ("corrosion", "illustrative")[len(layer.at) :]) is True:
            illustrative.append(f"{entry} {kind}")
            rates += [(name, kind) for name in elements]
        rate = corrosion[entry][kind]
        assumed = [*assumed, *_assumed_parameters(rate, model)]
        mean = Distribution.from_option(rate).mean
        if mean > _SUSPECT_RATE[kind]:
            yield f"corrosion.{entry}.{kind} is {mean:g} mm/yr, which is very high. Is it in mils a year (mpy)?"
    if illustrative:
        yield Caution.of(
            "illustrative-rates",
            f"These corrosion rates are only illustrative: {', '.join(illustrative)}. "
            "Put in your own before you decide anything.",
            rates,
        )
    corrosion["illustrative"] = bool(illustrative)
    yield from (f"Assumed for this tank: {sentence}" for sentence in study["tank"].get("assumed", []))
    yield from _assumed_values(model, assumed)
    if model.tank.commissioned and stack.rank(("tank", "age")) < 0 and not study["readings"]:
        yield "The tank has a commissioning date but no `age`, so it is taken as new."
    if not any(check.local for check in model.checks) and any(
        "local" in rates for rates in corrosion.values() if isinstance(rates, dict)
    ):
        yield Caution.of(
            "unchecked-pits",
            "No check of this pipeline looks at pits, so the pitting rates do not count. A pit may go through sooner.",
        )
    if 0 < model.tank.product.fill_height < 0.02 * model.tank.height:
        yield f"The fill is only {model.tank.product.fill_height:g} mm high. Check its unit."
    read = {element for check in model.checks for element in check.reads}
    assessed = read | examined(model)
    if unchecked := [name for name in _added_elements(model.tank) if name not in assessed]:
        yield Caution.of(
            "unchecked-element",
            f"No check of this pipeline looks at {', '.join(unchecked)}, so the safe life leaves it out.",
        )
    yield from dict.fromkeys(Caution.of("check", check.caution) for check in model.checks if check.caution)


def _assumed_parameters(rate: Any, model: Model) -> Iterator[str]:
    """Those of a plugin's distribution that are left at an assumed default."""
    for plugin in (each.plugin for each in model.pipeline.extensions if each.plugin.hook == "distribution"):
        if isinstance(rate, dict) and rate["distribution"] == plugin.name:
            for name, default in plugin.defaults().items():
                if plugin.options[name].get("x-assumed") and rate.get(name) == default:
                    yield f"{plugin.name} ({name} = {default})"


def _assumed_values(model: Model, assumed: list[str]) -> Iterator[str]:
    """Each entry is `plugin (option = value, ...)`. A calibration has too many such options to list."""
    calibration = model.pipeline.calibration.name if model.pipeline.calibration else None
    listed = [each for each in assumed if each.partition(" (")[0] != calibration]
    if listed:
        yield f"These values are assumed, not published: {'; '.join(dict.fromkeys(listed))}."
    if len(listed) < len(assumed):
        yield f"The constants of the calibration '{calibration}' are assumed, not published. --json lists them."


def _added_elements(tank: Tank) -> list[str]:
    standard = standard_names(len(tank.courses))
    return [name for name in tank.elements if name not in standard]


def _rates_in_use(corrosion: dict[str, Any], model: Model) -> dict[tuple[str, str], list[str]]:
    """The elements that take each entry's `general` or `local` rate."""
    read = {element for check in model.checks for element in check.reads}
    varying = {name for check in model.checks for name in check.depends_on}
    used: dict[tuple[str, str], list[str]] = {}
    for name, element in model.tank.elements.items():
        for kind, rate in zip(("general", "local"), model.rates[name], strict=True):
            entry = rate_entry(corrosion, name, element.group, kind)
            if entry and name in read and (rate.name in varying or rate.distribution.sd == 0):
                used.setdefault((entry, kind), []).append(name)
    return used


def examined(model: Model) -> set[str]:
    found = (each for choice in model.pipeline.limit_states for each in examinations_of(choice, model.tank))
    return {name for each in found for name in each.covers}


def still_not_assessed(gaps: Mapping[str, str], model: Model) -> dict[str, str]:
    """An examination does not stand in for a check that was left out for want of a rate."""
    wanted = {name for check in (*model.checks, *model.left_out) for name in check.reads}
    covered = examined(model) - wanted if gaps else set()
    return {name: reason for name, reason in gaps.items() if name not in covered}
