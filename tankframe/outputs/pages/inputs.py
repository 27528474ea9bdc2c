"""A study's inputs as tables."""

import json
from collections.abc import Mapping
from typing import Any

from tankframe.analyses.study import Study
from tankframe.inputs.study.build import build_corrosion
from tankframe.kernel.distributions import Distribution
from tankframe.numerals import age_text, elements_text, target_text
from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.units import Unit, Units


def input_tables(study: Study, units: Units) -> dict[str, Table]:
    tables = {
        "Tank": _tank(study, units),
        "Plates": _plates(study, units),
        "Corrosion rates before any readings": _rates(study, units),
    }
    rows = [
        [
            age_text(each.at),
            each.element,
            each.kind + f" by {units.thickness.text(each.thickness)}" * bool(each.thickness),
        ]
        for each in study.tank.history
    ]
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
        "cycles a year": f"{tank.loads.cycles_per_year:g}",
        "commissioned": given.get("commissioned"),
        "age, horizon and step": f"{age_text(tank.age)}, {age_text(study.horizon)} and {study.step:g} years",
        "target reliability": target_text(study.target),
    }
    return Table(["input", "value"], [[name, value] for name, value in values.items() if value])


def _plates(study: Study, units: Units) -> Table:
    number = units.thickness.number
    rows = [
        [
            name,
            units.length.number(each.height / 1000 or None),
            number(float(each.thickness)),
            number(each.tolerance),
            _law(each.design_strength, units.stress),
        ]
        for name, each in study.tank.elements.items()
        if name == each.plate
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
