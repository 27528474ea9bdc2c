"""Renewing a plate with another thickness: the tank that plugins are then shown, and when it cannot be planned."""

from collections.abc import Iterator, Mapping

import numpy as np
from attrs import evolve

from tankframe.kernel.checks import margin_of
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message, element_name
from tankframe.kernel.model import Model
from tankframe.kernel.repairs import Repair
from tankframe.kernel.state import TankState
from tankframe.kernel.tank import Tank

_TRIAL_AGES = 9


def first_built_with(tank: Tank, plates: Mapping[str, float]) -> Tank:
    """The tank as if these of its courses, bottom and roof had first been built so thick, in mm."""
    courses = zip(tank.course_names, tank.courses, strict=True)
    return evolve(
        tank,
        courses=tuple(evolve(each, thickness=plates.get(name, each.thickness)) for name, each in courses),
        bottom=evolve(tank.bottom, thickness=plates.get("bottom", tank.bottom.thickness)),
        roof=tank.roof and evolve(tank.roof, thickness=plates.get("roof", tank.roof.thickness)),
    )


def with_plate(tank: Tank, name: str, thickness: float) -> Tank:
    """The tank as a plugin should see it once that element alone has this design thickness, in mm."""
    built = first_built_with(tank, {name: thickness})
    wanted = {each.name: float(each.thickness) for each in tank.elements.values()} | {name: thickness}
    renewals = (
        Repair(tank.age, each.name, "full", wanted[each.name])
        for each in built.elements.values()
        if each.thickness != wanted.get(each.name, each.thickness)
    )
    return evolve(built, history=(*tank.history, *renewals))


def refusal_of_thickness(model: Model, name: str, thickness: float) -> UnsuitableError | None:
    """Why a plan may not renew the element at this thickness in mm: the checks would not be those of such a tank."""
    rebuilt = model.rebuilt(tank=with_plate(model.tank, name, thickness))
    if list(map(str, rebuilt.checks)) != list(map(str, model.checks)):
        fix = "Keep the thickness, or leave that limit state out."
        return UnsuitableError("a limit state then gives other checks", fix)
    ages = np.linspace(0, model.scope.horizon, _TRIAL_AGES)
    unrepaired = Clocks(ages, ages, ages, service_age=ages)
    clocks = dict.fromkeys(model.tank.elements, unrepaired)
    renewed = clocks | {name: evolve(unrepaired, design_thickness=np.full(ages.shape, thickness))}
    for check, expected in zip(model.checks, rebuilt.checks, strict=True):
        margins = margin_of(check, TankState(model, renewed)), margin_of(expected, TankState(rebuilt, clocks))
        if not np.allclose(*margins, rtol=1e-9, atol=1e-12):
            fix = "Its plugin must read it with `state.design_thickness`, and not from the tank."
            return UnsuitableError(f"{check} would keep the old one", fix)
    return None


def resizing_warnings(model: Model) -> Iterator[str]:
    """Where an element may be renewed with another thickness than that of the plate that it is cut from."""
    elements, actions = model.tank.elements, model.scope.actions
    for part in (each for each in elements.values() if each.plate != each.name and each.plate in elements):
        plate = elements[part.plate]
        sizes = [
            [action.work[name].effect.thickness if name in action.work else None for name in (plate.name, part.name)]
            for action in actions
        ]
        can_differ = any(of_plate != own for of_plate, own in sizes) or plate.thickness != part.thickness
        effects = (action.work[part.name].effect for action in actions if part.name in action.work)
        if can_differ and any(each.renews and not each.thickness for each in effects):
            yield Message(
                "renewal-keeps-thickness",
                "A planned renewal of {part} keeps its own design thickness, which may not be that of "
                "{plate}. To change both, renew them in one action.",
                part=element_name(part.name),
                plate=element_name(plate.name),
            )
