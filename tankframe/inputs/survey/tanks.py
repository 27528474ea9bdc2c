"""Which of a file's readings and lists are of the tank that is wanted."""

import re

from tankframe.inputs.survey.contents import Unused
from tankframe.inputs.survey.gathered import Gathered, Group
from tankframe.inputs.survey.parts import tank_key
from tankframe.inputs.survey.records import IGNORE, keys_named
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.messages import Message


def groups_of_tank(gathered: Gathered, wanted: str | None, own: str | None) -> list[Group]:
    tanks = {tank_key(group.tank): group.tank for group in gathered.groups if group.tank}
    name = wanted or own
    if name is None or not tanks or tank_key(name) in tanks:
        return [
            group for group in gathered.groups if not name or not group.tank or tank_key(group.tank) == tank_key(name)
        ]
    if wanted or len(tanks) > 1:
        listed = ", ".join(list(tanks.values())[:20])
        raise InputError(
            Problem(f"it has no readings of the tank '{name}'", f"Give `tank`, one of: {listed}.", gathered.file)
        )
    gathered.warnings.append(
        Message(
            "another-tank",
            "{file} is of the tank '{tank}', and the study is of '{own}'.",
            file=gathered.file,
            tank=str(tanks.popitem()[1]),
            own=name,
        )
    )
    return list(gathered.groups)


def drop_other_tanks(kept: list[Group], name: str | None, gathered: Gathered) -> None:
    """What a sheet or a finding says of another tank is not this one's, if that tank surely is another."""
    others = {tank_key(each.tank) for each in gathered.groups.keys() - set(kept) if each.tank}
    listed = {tank_key(each.tank) for each in gathered.observations if each.tank}
    if name and tank_key(name) in listed:
        others |= listed - {tank_key(name)}
    sheets = {sheet for sheet, tank in gathered.tanks.items() if tank and tank_key(tank) in others}
    sheets -= {group.sheet for group in kept}
    gathered.settlements[:] = [each for each in gathered.settlements if each.sheet not in sheets]
    gathered.observations[:] = [
        each
        for each in gathered.observations
        if not (tank_key(each.tank) in others if each.tank else each.sheet in sheets)
    ]
    gathered.unused[:] = [each for each in gathered.unused if each.sheet not in sheets]
    gathered.roles |= dict.fromkeys(sheets, IGNORE)
    for sheet in sheets:
        gathered.scans.pop(sheet, None)


def ask_of_like_names(kept: list[Group], name: str, gathered: Gathered) -> None:
    """Readings of "Tank 7" are not left out in silence from those of "RVS-5000 No. 7"."""
    of_tank, own = set(kept), set(re.findall(r"\d+", name))
    for group in (each for each in gathered.groups if each.tank and each not in of_tank):
        numbers = set(re.findall(r"\d+", str(group.tank)))
        is_asked = any(each.sheet == group.sheet for each in gathered.unused)
        if own and numbers and (own < numbers or numbers < own) and not is_asked:
            why = Message(
                "tank-of-a-like-name",
                "Its readings are of '{other}', and the study is of '{own}'. {advice}",
                other=str(group.tank),
                own=name,
                advice=Message(
                    "advice",
                    "Is that one tank? Give it one name in the file; or else give {tank}.",
                    **keys_named("tank"),
                ),
            )
            gathered.unused.append(Unused(why, group.sheet, gathered.groups[group][0].row))
