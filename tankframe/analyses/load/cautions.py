"""What a valid study must be warned of: inputs that are illustrative, assumed or likely slips, and what is left out."""

from collections.abc import Iterator, Mapping
from typing import Any

from tankframe.analyses.load.yearly_loads import yearly_cautions
from tankframe.inputs.study.build import rate_entry
from tankframe.inputs.study.choices import assumed_options
from tankframe.inputs.study.keys import lookup
from tankframe.inputs.study.layers import Stack
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.messages import Message, Quantity, element_name, from_plugin, joined, key_name, phrase
from tankframe.kernel.model import Model, examinations_of
from tankframe.kernel.tank import Tank, standard_names

# In mm/yr. Far above what tanks suffer, and about what a rate in mils a year looks like.
_SUSPECT_RATE = {"general": 1.0, "local": 3.0}


def input_warnings(study: dict[str, Any], stack: Stack, model: Model, assumed: list[Message]) -> Iterator[str]:
    """Also leaves `corrosion.illustrative` true only if an illustrative rate is in use."""
    yield from dict.fromkeys(layer.document.warning for layer in stack.layers if layer.document.warning)
    if model.pipeline.calibration and not study["readings"]:
        readings = key_name("`readings`", phrase("readings"))
        yield Message("idle-calibration", "The study has no {key}, so its calibration has no effect.", key=readings)
    repairs = (*model.tank.history, *model.scope.repairs)
    yield from dict.fromkeys(from_plugin(each.effect.caution) for each in repairs if each.effect.caution)
    in_use = _rates_in_use(study["corrosion"], model)
    yield from _rate_warnings(study["corrosion"], in_use, stack)
    for sentence in study["tank"].get("assumed", []):
        yield Message("assumed-for-tank", "Assumed for this tank: {sentence}", sentence=sentence)
    parameters = (
        each for entry, kind in in_use for each in _assumed_parameters(study["corrosion"][entry][kind], model)
    )
    yield from _assumed_values([*assumed, *parameters])
    if model.tank.commissioned and stack.rank(("tank", "age")) < 0 and not study["readings"]:
        age = key_name("`age`", phrase("age"))
        yield Message("taken-as-new", "The tank has a commissioning date but no {key}, so it is taken as new.", key=age)
    if not any(check.local for check in model.checks) and any(
        "local" in rates for rates in study["corrosion"].values() if isinstance(rates, dict)
    ):
        yield Message(
            "unchecked-pits",
            "No check of this pipeline looks at pits, so the pitting rates do not count. A pit may go through sooner.",
        )
    if 0 < (fill := model.tank.product.fill_height) < 0.02 * model.tank.height:
        yield Message("low-fill", "The fill is only {fill:g} high. Check its unit.", fill=Quantity(fill, "mm"))
    standard = standard_names(len(model.tank.courses))
    assessed = {element for check in model.checks for element in check.reads} | _examined(model)
    if unchecked := [name for name in model.tank.elements if name not in standard and name not in assessed]:
        yield Message(
            "unchecked-element",
            "No check of this pipeline looks at {elements}, so the safe life leaves it out.",
            elements=element_name(*unchecked),
        )
    of_checks = (check.caution for check in model.checks if check.caution)
    for caution in dict.fromkeys([*of_checks, *yearly_cautions(study, model)]):
        yield Message("check", "{caution}", caution=from_plugin(caution))


def illustrative_rates(corrosion: Mapping[str, Any], stack: Stack, tank: Tank) -> frozenset[tuple[str, str]]:
    """Each as an element, and `general` or `local`."""
    return frozenset(
        (name, kind)
        for name, element in tank.elements.items()
        for kind in ("general", "local")
        if (entry := rate_entry(corrosion, name, element.group, kind)) and _is_illustrative(entry, kind, stack)
    )


def _is_illustrative(entry: str, kind: str, stack: Stack) -> bool:
    layer = stack.origin(("corrosion", entry, kind))
    marked, own = (lookup(layer.data, ("corrosion", key)[len(layer.at) :]) for key in ("illustrative", "own_rates"))
    return len(layer.at) < 2 and marked is True and not (isinstance(own, list) and f"{entry}.{kind}" in own)


def _rate_warnings(
    corrosion: dict[str, Any], in_use: Mapping[tuple[str, str], list[str]], stack: Stack
) -> Iterator[str]:
    illustrative, rates = [], []
    for (entry, kind), elements in in_use.items():
        if _is_illustrative(entry, kind, stack):
            illustrative.append(_rate_name(entry, kind))
            rates += [(name, kind) for name in elements]
        mean = Distribution.from_option(corrosion[entry][kind]).mean
        if mean > _SUSPECT_RATE[kind]:
            # Not a Quantity: the question is which unit the number was typed in.
            yield Message(
                "very-high-rate",
                "{key} is {mean:g} mm/yr, which is very high. Is it in mils a year (mpy)?",
                key=key_name(f"corrosion.{entry}.{kind}", phrase("A corrosion rate")),
                mean=mean,
            )
    corrosion["illustrative"] = bool(illustrative)
    corrosion.pop("own_rates", None)
    if illustrative:
        # The resolved study is one file, and must still tell the two kinds of rate apart.
        entries = {entry: each for entry, each in corrosion.items() if isinstance(each, dict)}
        given = ((entry, kind) for entry, each in entries.items() for kind in each if kind in ("general", "local"))
        if own := [f"{entry}.{kind}" for entry, kind in given if not _is_illustrative(entry, kind, stack)]:
            corrosion["own_rates"] = own
        yield Message(
            "illustrative-rates",
            "These corrosion rates are only illustrative: {entries}. {advice}",
            advice=Message("advice", "Put in your own before you decide anything."),
            entries=joined(illustrative),
            rates=tuple(rates),
        )


def _rate_name(entry: str, kind: str) -> Message:
    """`entry` is an element or a group of them."""
    if kind == "general":
        return Message("general-rate", "{part:label} general", part=element_name(entry))
    return Message("local-rate", "{part:label} local", part=element_name(entry))


def _assumed_parameters(rate: Any, model: Model) -> Iterator[Message]:
    """Those of a plugin's distribution that are left at an assumed default."""
    for plugin in (each.plugin for each in model.pipeline.extensions if each.plugin.hook == "distribution"):
        if isinstance(rate, dict) and rate["distribution"] == plugin.name:
            for name, default in plugin.defaults().items():
                if plugin.options[name].get("x-assumed") and rate.get(name) == default:
                    yield assumed_options(plugin, [(name, default)])


def _assumed_values(assumed: list[Message]) -> Iterator[str]:
    """Each entry is from `assumed_options`. A calibration has too many such options to list."""
    of_calibration = [each for each in assumed if each.values["plugin"].kind == "calibration"]
    if listed := dict.fromkeys(each for each in assumed if each.values["plugin"].kind != "calibration"):
        yield Message(
            "assumed-values", "These values are assumed, not published: {values}.", values=joined(listed, "; ")
        )
    if of_calibration:
        yield Message(
            "assumed-calibration",
            "The constants of the calibration '{calibration}' are assumed, not published. {advice}",
            advice=Message("advice", "{flag} lists them.", flag=key_name("--json", phrase("The JSON result"))),
            calibration=of_calibration[0].values["plugin"],
        )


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


def _examined(model: Model) -> set[str]:
    """The elements that an `Examination` assesses, though no check may forecast them."""
    found = (each for choice in model.pipeline.limit_states for each in examinations_of(choice, model.tank))
    return {name for each in found for name in each.covers}


def still_not_assessed(gaps: Mapping[str, str], model: Model) -> dict[str, str]:
    """The `gaps`, less the elements that an examination assesses and that no check, kept or left out, reads."""
    wanted = {name for check in (*model.checks, *model.left_out) for name in check.reads}
    covered = _examined(model) - wanted if gaps else set()
    return {name: reason for name, reason in gaps.items() if name not in covered}
