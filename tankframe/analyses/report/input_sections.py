"""What a report rests on: the study's inputs, and the methods with their sources."""

import math
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import Any

from tankframe.analyses.load.sections import KINDS
from tankframe.analyses.report.tables import without_empty_columns
from tankframe.analyses.results import PluginUsed
from tankframe.analyses.study import Study
from tankframe.inputs.study.build import build_corrosion
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.messages import UNITS, Message, Quantity, element_name, joined, name_of, phrase
from tankframe.kernel.repairs import Repair
from tankframe.kernel.sections import Bullets, Section, Table, Value
from tankframe.kernel.tank import Element, Tank
from tankframe.numerals import Numeral, age_text, target_text, years_text

# A longer list, such as a level survey, has a table of its own.
_MOST_NUMBERS = 6
_STEPS = {
    "degradation": phrase("wear"),
    "limit_state": phrase("check"),
    "aggregation": phrase("checks together"),
    "calibration": phrase("readings"),
    "element": phrase("part"),
    "tank_data": phrase("tank data"),
    "planner": phrase("planning"),
    "probability": phrase("probability"),
    "cost": phrase("cost"),
    "discounting": phrase("discounting"),
    "repair": phrase("repair"),
    "distribution": phrase("distribution"),
    "catalog": phrase("catalog"),
    "analysis": phrase("analysis"),
}
_ROOFS = {
    "fixed": phrase("fixed roof"),
    "external-floating": phrase("external floating roof"),
    "internal-floating": phrase("fixed roof over an internal floating roof"),
    "none": phrase("open top"),
}
_LOADS = {
    "overpressure": phrase("overpressure"),
    "vacuum": phrase("vacuum"),
    "snow": phrase("snow load"),
    "wind": phrase("wind load"),
    "roof": phrase("roof load"),
}


def methods_section(used: Iterable[PluginUsed], study: Study) -> Section:
    """The table refers to the sources by their numbers, so that each is given once."""
    # The pipeline may hold limit states that another one brought with it, and that no registry lists.
    plugins = [each.plugin for each in study.registry.entries] + [each.plugin for each in study.pipeline.limit_states]
    # A summary that names a key is for those who write studies.
    summaries = {
        (each.hook, each.name): phrase(each.label if "`" in each.summary else each.summary) for each in plugins
    }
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
    blocks = (
        Table(dict.fromkeys((phrase("step"), phrase("method"), phrase("source")), ""), rows),
        Bullets(map(phrase, sources), numbered=True),
    )
    return Section(phrase("Methods and sources"), blocks, prominence="detail", anchor="methods")


def inputs_section(study: Study) -> Section:
    tank, surveys = study.tank, study.calibration.surveys if study.calibration else ()
    options = (
        (name_of("degradation", model.name), option_title(name, schema), _option(value, schema))
        for model in study.pipeline.degradation
        for name, value in model.options.items()
        for schema in [model.plugin.options[name]]
    )
    repairs = ((years_text(each.at), element_name(each.element), repair_text(each)) for each in tank.history)
    readings = (
        (
            element_name(each.element),
            KINDS[each.kind],
            years_text(each.age),
            each.count,
            each.least,
            each.mean,
            each.greatest,
        )
        for each in surveys
    )
    sizes = dict.fromkeys((phrase("least"), phrase("mean"), phrase("greatest")), "mm")
    tables = (
        _values(study),
        _plates(tank),
        _rates(study),
        _changes(tank),
        Table({phrase("model"): "", phrase("option"): "", phrase("value"): ""}, options, title=phrase("Degradation")),
        Table(
            {phrase("age"): "", phrase("element"): "", phrase("repair"): ""},
            () if study._leads_with_verdict else repairs,
            title=phrase("Repairs so far"),
        ),
        Table(
            {phrase("element"): "", phrase("kind"): "", phrase("age"): "", phrase("readings"): "", **sizes},
            readings,
            title=phrase("Surveys"),
        ),
    )
    return Section(phrase("Inputs"), tables, prominence="detail", anchor="inputs")


def roof_of(tank: Tank) -> str:
    return _ROOFS[tank.roof_type if tank.roof else "none"]


def as_built_size(millimetres: float) -> Quantity:
    return Quantity(round(millimetres / 1000, 3), "m", rounding="as-given")


def tank_data(study: Study) -> list[tuple[str, Value]]:
    """What its owner knows the tank by. The lists that plugins add, as of nozzles, are left to the inputs."""
    tank, loads = study.tank, study.resolved["tank"]["loads"]
    fill, strength, built = tank.product.fill_height / 1000, tank.steel.design_strength, tank.commissioned
    values: dict[str, Value] = {
        phrase("diameter"): as_built_size(tank.radius * 2),
        phrase("shell height"): as_built_size(tank.height),
        phrase("stated fill height"): Quantity(fill, "m", rounding="as-limit"),
        phrase("volume at that fill"): Quantity(math.pi * (tank.radius / 1000) ** 2 * fill, "m^3"),
        phrase("product density"): Quantity(tank.product.density, "kg/m^3"),
        phrase("specific gravity"): Quantity(round(tank.product.density / 1000, 3), ""),
        phrase("roof"): roof_of(tank),
        phrase("commissioned"): built and Numeral(str(built.year), built.year),
        phrase("age"): Quantity(tank.age, "years"),
        phrase("design strength"): Quantity(strength.mean, "MPa") if strength else None,
        **{label: Quantity(loads[name], "kPa") for name, label in _LOADS.items() if loads.get(name)},
    }
    return [*((label, value) for label, value in values.items() if value), *_plugins_keys(study, lists=False)]


def _plugins_keys(study: Study, *, lists: bool) -> Iterator[tuple[str, Value]]:
    def has_list(value: Any) -> bool:
        return any(map(has_list, value.values())) if isinstance(value, Mapping) else isinstance(value, list | tuple)

    for each in (each for each in study.pipeline.extensions if each.plugin.hook in ("element", "tank_data")):
        for key, value in each.options.items():
            # A flag that is off may only be its default, and no fact of the tank.
            if value is not None and value is not False and has_list(value) == lists:
                schema, is_whole = each.plugin.options[key], key == each.name and not lists
                title = name_of(each.plugin.hook, key) if is_whole else option_title(key.removeprefix("loads."), schema)
                yield title, _option(value, schema)


def _values(study: Study) -> Table:
    """An inspection report has a section for the tank's own data."""
    tank = study.tank
    rows = [
        (phrase("source"), study.resolved["tank"].get("source")),
        *(() if study._leads_with_verdict else tank_data(study)),
        (phrase("elastic modulus of the steel"), Quantity(tank.steel.elastic_modulus, "MPa")),
        (phrase("density of the steel"), Quantity(tank.steel.density, "kg/m^3")),
        (phrase("cycles a year"), Quantity(tank.loads.cycles_per_year, "")),
        (phrase("horizon, as a service age"), Quantity(study.horizon, "years")),
        (phrase("time step, in years"), Quantity(study.step, "")),
        (phrase("target reliability"), target_text(study.target)),
        *_plugins_keys(study, lists=True),
    ]
    shown = ((label, joined([value])) for label, value in rows if value)
    return Table({phrase("input"): "", phrase("value"): ""}, shown, title=phrase("Tank"))


def option_title(key: str, schema: Mapping[str, Any]) -> str:
    return phrase(schema.get("title") or key.replace("_", " ").replace(".", " "))


def _option(value: Any, schema: Mapping[str, Any]) -> Message:
    """A plugin's option or tank key, with the unit that its schema declares."""
    if isinstance(value, Mapping) and "distribution" not in value:
        keys = {name: schema.get("properties", {}).get(name, {}) for name in value}
        return joined(joined([option_title(name, keys[name]), _option(value[name], keys[name])], " ") for name in value)
    if isinstance(value, list | tuple):
        if len(value) > _MOST_NUMBERS and all(isinstance(each, Real) for each in value):
            return Message("count-of-values", "{count:,} values", count=len(value))
        items = {"x-unit": schema.get("x-unit"), **schema.get("items", {})}
        return joined((_option(each, items) for each in value), "; " if "properties" in items else ", ")
    if isinstance(value, bool):
        return Message("yes", "yes") if value else Message("no", "no")
    if value is None or isinstance(value, str):
        titled = dict(zip(schema.get("enum", ()), schema.get("x-enum-titles", ()), strict=False)).get(value, value)
        return joined([phrase(titled) if titled and "enum" in schema else value or "-"])
    if schema.get("x-pipe-size"):
        eighths = value / 25.4 * 8
        return joined([f"NPS {value / 25.4:g}" if abs(eighths - round(eighths)) < 1e-6 else f"DN {value:g}"])
    declared = "°C" if schema.get("x-unit") == "degC" else schema.get("x-unit") or ""
    unit, as_written = (declared, "") if declared in UNITS else ("", f" {declared}")
    if not isinstance(value, Mapping):
        # A size that was given in other units has more digits here than it had.
        size = Quantity(value if value % 1 == 0 else float(f"{value:.5g}"), unit, rounding="as-given")
        return joined([size, as_written] if as_written else [size], "")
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
    columns = [(phrase("plate"), ""), (phrase("height"), "m"), (phrase("design"), "mm"), (phrase("tolerance"), "mm")]
    return without_empty_columns([*columns, (phrase("strength"), "MPa")], list(rows), phrase("Plates"))


def _rates(study: Study) -> Table:
    alike: dict[tuple[Value, Value], list[str]] = {}
    for name, rates in build_corrosion(study.resolved["corrosion"], study.tank).items():
        alike.setdefault((_law(rates.general, "mm/yr"), _law(rates.local, "mm/yr")), []).append(name)
    return Table(
        {phrase("element"): "", phrase("thinning"): "mm/yr", phrase("pitting"): "mm/yr"},
        ((element_name(*names), *laws) for laws, names in alike.items() if laws != (None, None)),
        title=phrase("Corrosion rates before any readings"),
    )


def _changes(tank: Tank) -> Table:
    changed: dict[tuple[float, float], list[str]] = {}
    for name, element in tank.elements.items():
        for change in element.service_changes:
            changed.setdefault(change, []).append(name)
    rows = (
        (years_text(at), element_name(*names), Numeral(f"{factor:g}", factor))
        for (at, factor), names in sorted(changed.items())
    )
    return Table(
        {phrase("from age"): "", phrase("element"): "", phrase("factor on the stated rates"): ""},
        rows,
        title=phrase("Changes of service"),
    )


def repair_text(repair: Repair) -> str:
    effect, text = repair.effect, joined([name_of("repair", repair.kind)])
    if effect.replaces and effect.replaces.locations:
        text = Message("repair-at", "{repair} at {places}", repair=text, places=joined(effect.replaces.locations))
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
