"""What a report rests on: the study's inputs, and the methods with their sources."""

from collections.abc import Iterable, Mapping
from typing import Any

from attrs import fields

from tankframe.analyses.load.sections import KINDS
from tankframe.analyses.results import PluginUsed
from tankframe.analyses.study import Study
from tankframe.inputs.study.build import build_corrosion
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.messages import UNITS, Message, Quantity, element_name, joined, name_of
from tankframe.kernel.repairs import Repair
from tankframe.kernel.sections import Bullets, Section, Table, Value
from tankframe.kernel.tank import Element, Loads, Tank
from tankframe.numerals import Numeral, age_text, target_text

# By hook, where its own name is not the plain word.
_STEPS = {
    "degradation": "wear",
    "limit_state": "check",
    "aggregation": "checks together",
    "calibration": "readings",
    "element": "part",
    "tank_data": "tank data",
    "planner": "planning",
}


def methods_section(used: Iterable[PluginUsed], study: Study) -> Section:
    """The table refers to the sources by their numbers, so that each is given once."""
    # The pipeline may hold limit states that another one brought with it, and that no registry lists.
    plugins = [each.plugin for each in study.registry.entries] + [each.plugin for each in study.pipeline.limit_states]
    summaries = {(each.hook, each.name): each.summary for each in plugins}
    sources: dict[str, int] = {}
    rows = []
    for each in used:
        method = summaries[each.hook, each.name]
        if each.provider != "tankframe":
            provider = Message("from-provider", "From {name} {version}.", name=each.provider, version=each.version)
            method = joined([method, provider], " ")
        rows.append(
            (_STEPS.get(each.hook, each.hook), method, f"[{sources.setdefault(each.source, len(sources) + 1)}]")
        )
    blocks = Table(dict.fromkeys(("step", "method", "source"), ""), rows), Bullets(sources, numbered=True)
    return Section("Methods and sources", blocks, prominence="detail", anchor="methods")


def inputs_section(study: Study) -> Section:
    tank, surveys = study.tank, study.calibration.surveys if study.calibration else ()
    options = (
        (name_of("degradation", model.name), _option_title(name, schema), _option(value, schema))
        for model in study.pipeline.degradation
        for name, value in model.options.items()
        for schema in [model.plugin.options[name]]
    )
    repairs = ((age_text(each.at), element_name(each.element), _repair(each)) for each in tank.history)
    readings = (
        (
            element_name(each.element),
            KINDS[each.kind],
            age_text(each.age),
            each.count,
            each.least,
            each.mean,
            each.greatest,
        )
        for each in surveys
    )
    sizes = dict.fromkeys(("least", "mean", "greatest"), "mm")
    tables = (
        _inspection(study.resolved.get("inspection", {})),
        _tank(study),
        _plates(tank),
        _rates(study),
        _changes(tank),
        Table({"model": "", "option": "", "value": ""}, options, title="Degradation"),
        Table({"age": "", "element": "", "repair": ""}, repairs, title="Repairs so far"),
        Table({"element": "", "kind": "", "age": "", "readings": "", **sizes}, readings, title="Surveys"),
    )
    return Section("Inputs", tables, prominence="detail", anchor="inputs")


def _inspection(given: Mapping[str, Any]) -> Table:
    def shown(value: Any) -> Message:
        if isinstance(value, Mapping) and "certificate" in value:
            return Message("certified", "{name}, certificate {certificate}", **value)
        return joined(value.values() if isinstance(value, Mapping) else value if isinstance(value, list) else [value])

    rows = [(name, shown(value)) for name, value in given.items() if name != "observations"]
    return Table({"input": "", "value": ""}, rows, title="Inspection")


def _tank(study: Study) -> Table:
    tank, given = study.tank, study.resolved["tank"]
    pressures = (each.name for each in fields(Loads) if each.name != "cycles_per_year" and each.name in given["loads"])
    values: dict[str, object] = {
        "source": given.get("source"),
        "diameter": Quantity(given["diameter"], "m"),
        "fill height": Quantity(given["product"]["fill_height"], "m"),
        "product density": Quantity(tank.product.density, "kg/m^3"),
        "specific gravity": f"{tank.product.density / 1000:.3g}",
        "steel": Message(
            "steel",
            "E = {modulus}, {density}",
            modulus=Quantity(tank.steel.elastic_modulus, "MPa"),
            density=Quantity(tank.steel.density, "kg/m^3"),
        ),
        "loads": joined(joined([name, Quantity(given["loads"][name], "kPa")], " ") for name in pressures),
        "roof": None if tank.roof else "none",
        "cycles a year": f"{tank.loads.cycles_per_year:g}",
        "commissioned": given.get("commissioned"),
        "age, horizon and step": Message(
            "ages",
            "{age}, {horizon} and {step:g} years",
            age=age_text(tank.age),
            horizon=age_text(study.horizon),
            step=study.step,
        ),
        "target reliability": target_text(study.target),
    }
    rows = [(name, joined([value])) for name, value in values.items() if value]
    rows += [
        (_option_title(key, each.plugin.options[key]), _option(value, each.plugin.options[key]))
        for each in study.pipeline.extensions
        if each.plugin.hook in ("element", "tank_data")
        for key, value in each.options.items()
        if value is not None
    ]
    return Table({"input": "", "value": ""}, rows, title="Tank")


def _option_title(key: str, schema: Mapping[str, Any]) -> str:
    return str(schema.get("title") or key.replace("_", " ").replace(".", " "))


def _option(value: Any, schema: Mapping[str, Any]) -> Message:
    """A plugin's option or tank key, with the unit that its schema declares."""
    if isinstance(value, Mapping) and "distribution" not in value:
        keys = {name: schema.get("properties", {}).get(name, {}) for name in value}
        return joined(
            joined([_option_title(name, keys[name]), _option(value[name], keys[name])], " ") for name in value
        )
    if isinstance(value, list | tuple):
        items = {"x-unit": schema.get("x-unit"), **schema.get("items", {})}
        return joined((_option(each, items) for each in value), "; " if "properties" in items else ", ")
    if isinstance(value, bool):
        return Message("yes", "yes") if value else Message("no", "no")
    if value is None or isinstance(value, str):
        return joined([value or "-"])
    if schema.get("x-pipe-size"):
        eighths = value / 25.4 * 8
        return joined([f"NPS {value / 25.4:g}" if abs(eighths - round(eighths)) < 1e-6 else f"DN {value:g}"])
    declared = "°C" if schema.get("x-unit") == "degC" else schema.get("x-unit") or ""
    unit, as_written = (declared, "") if declared in UNITS else ("", f" {declared}")
    if not isinstance(value, Mapping):
        return joined([Quantity(value, unit, rounding="as-given"), as_written], "")
    law = Distribution.from_option(value)
    mean, sd = (Quantity(each, unit, rounding="as-given") for each in (law.mean, law.sd))
    return _spread(mean.number, joined([sd, as_written], ""), law)


def _spread(mean: object, sd: object, law: Distribution) -> Message:
    return Message("spread", "{mean} ± {sd} ({kind})", mean=mean, sd=sd, kind=name_of("distribution", law.kind))


def _law(law: Distribution | None, unit: str) -> Value:
    if law is None or not law.sd:
        return law.mean if law else None
    return _spread(Quantity(law.mean, unit).number, Quantity(law.sd, unit).number, law)


def _plates(tank: Tank) -> Table:
    def design(element: Element) -> Value:
        if not element.first_thickness:
            return float(element.thickness)
        now, first = (Quantity(float(each), "mm").number for each in (element.thickness, element.first_thickness))
        return Message("rebuilt-plate", "{now} (built as {first})", now=now, first=first)

    rows = (
        (
            element_name(name),
            each.height / 1000 or None,
            design(each),
            each.tolerance,
            _law(each.design_strength, "MPa"),
        )
        for name, each in tank.elements.items()
        # The junction needs a row only where it differs from its course.
        if name == each.plate or design(each) != design(tank.elements[each.plate])
    )
    return Table(
        {"plate": "", "height": "m", "design": "mm", "tolerance": "mm", "strength": "MPa"}, rows, title="Plates"
    )


def _rates(study: Study) -> Table:
    alike: dict[tuple[Value, Value], list[str]] = {}
    for name, rates in build_corrosion(study.resolved["corrosion"], study.tank).items():
        alike.setdefault((_law(rates.general, "mm/yr"), _law(rates.local, "mm/yr")), []).append(name)
    return Table(
        {"element": "", "thinning": "mm/yr", "pitting": "mm/yr"},
        ((element_name(*names), *laws) for laws, names in alike.items()),
        title="Corrosion rates before any readings",
    )


def _changes(tank: Tank) -> Table:
    changed: dict[tuple[float, float], list[str]] = {}
    for name, element in tank.elements.items():
        for change in element.service_changes:
            changed.setdefault(change, []).append(name)
    rows = (
        (age_text(at), element_name(*names), Numeral(f"{factor:g}", factor))
        for (at, factor), names in sorted(changed.items())
    )
    return Table({"from age": "", "element": "", "factor on the stated rates": ""}, rows, title="Changes of service")


def _repair(repair: Repair) -> str:
    effect, text = repair.effect, joined([name_of("repair", repair.kind)])
    if effect.thickness:
        text = Message(
            "with-plate", "{repair}, with a new plate of {size}", repair=text, size=Quantity(effect.thickness, "mm")
        )
    if effect.adds:
        text = Message("adds-thickness", "{repair} by {size}", repair=text, size=Quantity(effect.adds, "mm"))
    if not effect.protects_for:
        return text
    values = {"general": effect.general_factor, "local": effect.local_factor, "years": age_text(effect.protects_for)}
    if effect.local_factor == effect.general_factor:
        return Message("slows-wear", "{repair}: rates × {general:g} for {years} years", repair=text, **values)
    return Message(
        "slows-each-wear",
        "{repair}: thinning × {general:g} and pitting × {local:g} for {years} years",
        repair=text,
        **values,
    )
