"""Many tanks' warnings, each said once with the names of its tanks."""

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

from tankframe.kernel.messages import Message, joined, key_name, phrase

MOST_WARNINGS, MOST_NAMES = 12, 6


class _Warned(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def warnings(self) -> tuple[str, ...]: ...


Warned = TypeVar("Warned", bound=_Warned)


def by_warning(tanks: Iterable[Warned]) -> dict[str, list[Warned]]:
    whose: dict[str, list[Warned]] = {}
    for tank in tanks:
        for warning in tank.warnings:
            whose.setdefault(warning, []).append(tank)
    return whose


def named_tanks(names: Sequence[str]) -> Message:
    return joined(names) if len(names) <= MOST_NAMES else Message("many-tanks", "{count:,} tanks", count=len(names))


def shared_warnings(whose: Sequence[tuple[str, Sequence[_Warned]]]) -> list[str]:
    """The first of these warnings with their tanks, and a count of the rest."""
    shown: list[str] = [
        Message("warning-of-tanks", "{tanks}: {warning}", tanks=named_tanks([each.name for each in own]), warning=text)
        for text, own in whose[:MOST_WARNINGS]
    ]
    if rest := len(whose) - len(shown):
        where = key_name("the JSON result", phrase("each one's own report"))
        shown.append(
            Message(
                "more-warnings", "{count:,} more warnings stand with their tanks, in {where}.", count=rest, where=where
            )
        )
    return shown
