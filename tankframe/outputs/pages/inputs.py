"""A study's inputs as tables."""

import json
from collections.abc import Mapping
from typing import Any

from tankframe.analyses.study import Study
from tankframe.inputs.study.build import build_corrosion
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.repairs import Repair
from tankframe.kernel.tank import Element, Tank
from tankframe.numerals import age_text, elements_text, target_text
from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.units import Unit, Units


def input_tables(study: Study, units: Units) -> dict[str, Table]:
    tables = {
        "Tank": _tank(study, units),
        "Plates": _plates(study, units),
        "Corrosion rates before any readings": _rates(study, units),
        "Changes of service": _changes(study.tank),
        "Degradation": _degradation(study),
    }
    rows = [[age_text(each.at), each.element, _repair(each, units)] for each in study.tank.history]
    tables["Repairs so far"] = Table(["age", "element", "repair"], rows, (0,))
    number = units.thickness.number
    rows = [
        [
            each.element,
            each.kind.replace("_", " "),
            age_text(each.age),
            f"{each.count:,}",
            *map(number, (each.least, each.mean, each.greatest)),
        ]
        for each in (study.calibration.surveys if study.calibration else ())
    ]
    tables[f"Surveys, in {units.thickness.name}"] = Table(
        ["element", "kind", "age", "readings", "least", "mean", "greatest"], rows, range(2, 7)
    )
    return {title: table for title, table in tables.items() if table.rows}


def _law(law: Distribution | None, unit: Unit) -> str:
    if law is None:
        return "-"
    return f"{unit.number(law.mean)} ± {unit.number(law.sd)} ({law.kind})" if law.sd else unit.number(law.mean)


def _value(value: Any, schema: Mapping[str, Any]) -> str:
    """A plugin's option or tank key, in the unit that the plugin declares."""
    unit = schema.get("x-unit") or schema.get("items", {}).get("x-unit")
    return f"{_bare_value(value)} {unit}" if unit else _bare_value(value)


def _bare_value(value: Any) -> str:
    if isinstance(value, Mapping) and "distribution" in value:
        law = Distribution.from_option(value)
        return f"{law.mean:.4g} ± {law.sd:.4g} ({law.kind})"
    if isinstance(value, Mapping):
        return ", ".join(f"{name} {_bare_value(each)}" for name, each in value.items())
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_bare_value, value))}]"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:g}" if isinstance(value, int | float) else str(value)


def _repair(repair: Repair, units: Units) -> str:
    effect, words = repair.effect, repair.kind
    if effect.thickness:
        words += f", with a new plate of {units.thickness.text(effect.thickness)}"
    if effect.adds:
        words += f" by {units.thickness.text(effect.adds)}"
    if effect.protects_for:
        factors = f"rates × {effect.general_factor:g}"
        if effect.local_factor != effect.general_factor:
            factors = f"thinning × {effect.general_factor:g} and pitting × {effect.local_factor:g}"
        words += f": {factors} for {age_text(effect.protects_for)} years"
    return words


def _changes(tank: Tank) -> Table:
    changed: dict[tuple[float, float], list[str]] = {}
    for name, element in tank.elements.items():
        for change in element.service_changes:
            changed.setdefault(change, []).append(name)
    rows = [[age_text(at), elements_text(names), f"{factor:g}"] for (at, factor), names in sorted(changed.items())]
    return Table(["from age", "element", "factor on the stated rates"], rows, (0, 2))


def _degradation(study: Study) -> Table:
    rows = [
        [model.name, option.replace("_", " "), _value(value, model.plugin.options[option])]
        for model in study.pipeline.degradation
        for option, value in model.options.items()
    ]
    return Table(["model", "option", "value"], rows)


def _tank(study: Study, units: Units) -> Table:
    tank, given = study.tank, study.resolved["tank"]
    loads = {
        name: units.pressure.text(value)
        for name, value in given["loads"].items()
        if name in ("overpressure", "vacuum", "snow", "wind", "roof")
    }
    values = {
        "source": given.get("source"),
        "diameter": units.length.text(given["diameter"]),
        "fill height": units.length.text(given["product"]["fill_height"]),
        "product density": f"{tank.product.density:g} kg/m³",
        "steel": f"E = {units.stress.text(tank.steel.elastic_modulus)}, {tank.steel.density:g} kg/m³",
        "loads": ", ".join(f"{name} {value}" for name, value in loads.items()),
        "roof": None if tank.roof else "none",
        "cycles a year": f"{tank.loads.cycles_per_year:g}",
        "commissioned": given.get("commissioned"),
        "age, horizon and step": f"{age_text(tank.age)}, {age_text(study.horizon)} and {study.step:g} years",
        "target reliability": target_text(study.target),
    }
    rows = [[name, value] for name, value in values.items() if value]
    rows += [
        [key.replace("_", " "), _value(value, each.plugin.options[key])]
        for each in study.pipeline.extensions
        if each.plugin.hook in ("element", "tank_data")
        for key, value in each.options.items()
    ]
    return Table(["input", "value"], rows)


def _plates(study: Study, units: Units) -> Table:
    number, elements = units.thickness.number, study.tank.elements

    def design(element: Element) -> str:
        today = number(float(element.thickness))
        return f"{today} (built as {number(element.first_thickness)})" if element.first_thickness else today

    rows = [
        [
            name,
            units.length.number(each.height / 1000 or None),
            design(each),
            number(each.tolerance),
            _law(each.design_strength, units.stress),
        ]
        for name, each in elements.items()
        # The junction needs a row only where it differs from its course.
        if name == each.plate or design(each) != design(elements[each.plate])
    ]
    thickness = units.thickness.name
    return Table(
        [
            "plate",
            f"height, {units.length.name}",
            f"design, {thickness}",
            f"tolerance, {thickness}",
            f"strength, {units.stress.name}",
        ],
        rows,
        range(1, 5),
    )


def _rates(study: Study, units: Units) -> Table:
    alike: dict[tuple[str, str], list[str]] = {}
    for name, rates in build_corrosion(study.resolved["corrosion"], study.tank).items():
        alike.setdefault((_law(rates.general, units.rate), _law(rates.local, units.rate)), []).append(name)
    return Table(
        ["element", f"general, {units.rate.name}", f"local, {units.rate.name}"],
        [[elements_text(names), *laws] for laws, names in alike.items()],
    )


def compact_json(study: Mapping[str, Any]) -> str:
    """A line for each key at the top."""
    lines = (f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in study.items())
    return "{" + ",\n".join(lines) + "}"
