"""Recording the work of a list as done."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from attrs import frozen

from tankframe.analyses.verdict.results import WorkItem
from tankframe.inputs.cells.dates import parse_date
from tankframe.inputs.study.keys import ABSENT, lookup, put
from tankframe.inputs.study.schemas import resolved_study_schema
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Quantity
from tankframe.outputs.wording import Wording
from tankframe.web.fields import checked
from tankframe.web.open_study import AGE, FILL, FINDINGS, HISTORY, rows_at

_LOOKS = {"visit": "An inspection from outside", "open": "An inspection from inside"}


@frozen
class Tick:
    """A box that says that something was done. Its `name` is what, and to which element."""

    name: str
    value: str
    label: str


@frozen
class Task:
    title: str
    ticks: list[Tick]
    note: str = ""


def tasks(work: Iterable[WorkItem], study: Mapping[str, Any], wording: Wording) -> Iterator[Task]:
    """The list's repairs, the open findings, and the looks that leave no readings."""
    for item in (each for each in work if each.because not in ("inspector", "code") and each.do != "scan"):
        task, name = wording(item._task), f"{item.do}:{item.element}"
        title = task[:1].upper() + task[1:]
        if item.do in ("patch", "insert") and item.locations:
            yield Task(title, [Tick(name, each, each) for each in item.locations])
        elif item.do == "patch":
            tick = Tick(f"partial:{item.element}", "", "Every pit that the readings list for this part was patched")
            yield Task(title, [tick], "The readings name no places, so single patches cannot be recorded.")
        elif item.do == "renew":
            yield Task(title, [Tick(f"full:{item.element}", "", "Renewed")])
        elif item.do == "line":
            yield Task(title, [Tick(f"lining:{item.element}", "", "Lined")])
        elif item.fill_height is not None:
            height = wording(Quantity(item.fill_height, "m", rounding="down"))
            yield Task(title, [Tick("fill", height, f"The fill is lowered to {height}")])
        elif item.do not in (*_LOOKS, "read"):
            yield Task(title, [], "This is closed by a new survey, or by a change under The tank.")
    findings = [
        Tick("finding", str(place), ": ".join(str(each[key]) for key in ("part", "text") if key in each))
        for place, each in enumerate(rows_at(study, FINDINGS))
        if "done" not in each
    ]
    if findings:
        yield Task("Findings that were put right", findings)
    yield Task("Inspections that left no readings", [Tick("look", *each) for each in _LOOKS.items()])


def record(data: dict[str, Any], ticked: Iterable[Tick], when: Any, lining_life: Any) -> None:
    entries: dict[object, dict[str, Any]] = {}
    for tick in ticked:
        kind, _, element = tick.name.partition(":")
        if kind == "fill":
            put(data, FILL, tick.value)
        elif kind == "finding":
            put(data, (*FINDINGS, int(tick.value), "done"), when)
        elif kind == "look":
            entries[tick] = {"at": when, "look": tick.value}
        else:
            entry = entries.setdefault(tick.name, {"at": when, "element": element, "repair": kind})
            if tick.value:
                entry.setdefault("locations", []).append(tick.value)
            if kind == "lining":
                # As in the work list, it earns nothing in the forecast: the soil side goes on under it.
                entry |= {"life": lining_life, "factor": 1}
    if entries:
        put(data, HISTORY, [*rows_at(data, HISTORY), *entries.values()])


def bring_forward(data: dict[str, Any], whole: dict[str, Any], when: Any) -> Iterator[str]:
    """Let the tank be assessed no earlier than this date or age. `whole` is the study on its bases."""
    age, today = age_of(when, whole), age_of(lookup(whole, AGE), whole)
    if age is not None and today is not None and age > today:
        put(data, AGE, when)
        yield f"The tank is now assessed as of {when if isinstance(when, str) else f'age {when:g}'}."


def age_of(when: Any, whole: dict[str, Any]) -> float | None:
    """The service age that a date or a number means in this study; None if it means none."""
    commissioned = None
    with suppress(UnsuitableError):
        commissioned = parse_date(str(lookup(whole, ("tank", "commissioned"))))
    schema = resolved_study_schema()["properties"]["tank"]["properties"]["age"]
    age: float | None = None if when is ABSENT else checked(when, schema, commissioned)
    return age
