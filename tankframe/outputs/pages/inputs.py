"""A study's inputs as tables."""

import json
import re
from collections.abc import Mapping
from typing import Any

from tankframe.analyses.study import Study
from tankframe.analyses.titles import Titles, titles_of
from tankframe.inputs.study.build import build_corrosion
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.repairs import Repair
from tankframe.kernel.tank import Element, Tank
from tankframe.numerals import age_text, target_text
from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.units import Unit, Units

# In kg/m³.
_POUNDS_PER_CUBIC_FOOT = 16.01846337
_OTHER_US_UNITS = {"km/h": Unit("mph", 1.609344, 0), "m/s": Unit("mph", 0.44704, 0)}


def input_tables(study: Study, units: Units) -> dict[str, Table]:
    words = titles_of(study)
    tables = {
        "Tank": _tank(study, units),
        "Plates": _plates(study, units, words),
        "Corrosion rates before any readings": _rates(study, units, words),
        "Changes of service": _changes(study.tank, words),
        "Degradation": _degradation(study, units),
    }
    rows = [
        [age_text(each.at), words.label(each.element), _repair(each, units, words.repair(each.kind))]
        for each in study.tank.history
    ]
    tables["Repairs so far"] = Table(["age", "element", "repair"], rows, (0,))
    number = units.thickness.number
    rows = [
        [
            words.label(each.element),
            each.kind.replace("_", " "),
            age_text(each.age),
            f"{each.count:,}",
            *map(number, (each.least, each.mean, each.greatest)),
        ]
        for each in (study.calibration.surveys if study.calibration else ())
    ]
    tables[f"Surveys ({units.thickness.name})"] = Table(
        ["element", "kind", "age", "readings", "least", "mean", "greatest"], rows, range(2, 7)
    )
    return {title: table for title, table in tables.items() if table.rows}


def _law(law: Distribution | None, unit: Unit) -> str:
    if law is None:
        return "-"
    return f"{unit.number(law.mean)} ± {unit.number(law.sd)} ({law.kind})" if law.sd else unit.number(law.mean)


def _density(density: float, units: Units) -> str:
    return f"{density / _POUNDS_PER_CUBIC_FOOT:.1f} lb/ft³" if units.name == "us" else f"{density:g} kg/m³"


def _value(value: Any, schema: Mapping[str, Any], units: Units) -> str:
    """A plugin's option or tank key, with its unit."""
    declared = schema.get("x-unit") or schema.get("items", {}).get("x-unit")
    unit = _OTHER_US_UNITS.get(declared) if units.name == "us" else None
    unit = unit or units.of(declared or "")
    if schema.get("x-pipe-size"):
        eighths = value / 25.4 * 8
        return f"NPS {value / 25.4:g}" if abs(eighths - round(eighths)) < 1e-6 else f"DN {value:g}"
    if declared == "degC" and units.name == "us":
        return f"{value * 1.8 + 32:.4g} °F"
    return f"{_bare_value(value, schema, unit, units)} {unit.name}".rstrip()


def _bare_value(value: Any, schema: Mapping[str, Any], unit: Unit, units: Units) -> str:
    if isinstance(value, Mapping) and "distribution" in value:
        law = Distribution.from_option(value)
        return f"{law.mean / unit.size:.4g} ± {law.sd / unit.size:.4g} ({law.kind})"
    if isinstance(value, Mapping):
        keys = schema.get("properties", {})
        parts = (f"{name.replace('_', ' ')} {_value(each, keys.get(name, {}), units)}" for name, each in value.items())
        return ", ".join(parts)
    if isinstance(value, list | tuple):
        items = [_bare_value(each, schema.get("items", {}), unit, units) for each in value]
        return "; ".join(items) if any(isinstance(each, Mapping) for each in value) else f"[{', '.join(items)}]"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:g}" if unit.size == 1 else f"{float(f'{value / unit.size:.4g}'):g}"
    return "-" if value is None else str(value)


def _repair(repair: Repair, units: Units, title: str) -> str:
    effect, words = repair.effect, title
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


def _changes(tank: Tank, words: Titles) -> Table:
    changed: dict[tuple[float, float], list[str]] = {}
    for name, element in tank.elements.items():
        for change in element.service_changes:
            changed.setdefault(change, []).append(name)
    rows = [[age_text(at), words.labels(names), f"{factor:g}"] for (at, factor), names in sorted(changed.items())]
    return Table(["from age", "element", "factor on the stated rates"], rows, (0, 2))


def _degradation(study: Study, units: Units) -> Table:
    rows = [
        [model.name.replace("-", " "), option.replace("_", " "), _value(value, model.plugin.options[option], units)]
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
        "product density": _density(tank.product.density, units),
        "specific gravity": f"{tank.product.density / 1000:.3g}",
        "steel": f"E = {units.stress.text(tank.steel.elastic_modulus)}, {_density(tank.steel.density, units)}",
        "loads": ", ".join(f"{name} {value}" for name, value in loads.items()),
        "roof": None if tank.roof else "none",
        "cycles a year": f"{tank.loads.cycles_per_year:g}",
        "commissioned": given.get("commissioned"),
        "age, horizon and step": f"{age_text(tank.age)}, {age_text(study.horizon)} and {study.step:g} years",
        "target reliability": target_text(study.target),
    }
    rows = [[name, value] for name, value in values.items() if value]
    rows += [
        [re.sub(r"[_.]", " ", key), _value(value, each.plugin.options[key], units)]
        for each in study.pipeline.extensions
        if each.plugin.hook in ("element", "tank_data")
        for key, value in each.options.items()
        if value is not None
    ]
    return Table(["input", "value"], rows)


def _plates(study: Study, units: Units, words: Titles) -> Table:
    number, elements = units.thickness.number, study.tank.elements

    def design(element: Element) -> str:
        today = number(float(element.thickness))
        return f"{today} (built as {number(element.first_thickness)})" if element.first_thickness else today

    rows = [
        [
            words.label(name),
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


def _rates(study: Study, units: Units, words: Titles) -> Table:
    alike: dict[tuple[str, str], list[str]] = {}
    for name, rates in build_corrosion(study.resolved["corrosion"], study.tank).items():
        alike.setdefault((_law(rates.general, units.rate), _law(rates.local, units.rate)), []).append(name)
    return Table(
        ["element", f"thinning, {units.rate.name}", f"pitting, {units.rate.name}"],
        [[words.labels(names), *laws] for laws, names in alike.items()],
    )


def compact_json(study: Mapping[str, Any]) -> str:
    """A line for each key at the top."""
    lines = (f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in study.items())
    return "{" + ",\n".join(lines) + "}"
