"""Gathering a result's sections from the plugins that write them, tankframe's own among them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from numbers import Real
from typing import Any

import attrs
from attrs import evolve

from tankframe.analyses.analyse import AnalysisResult
from tankframe.analyses.results import Result
from tankframe.analyses.study import Study
from tankframe.analyses.titles import Titles, titles_of
from tankframe.inputs.plugins import load_registry
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import PluginError
from tankframe.kernel.messages import Message, Quantity, joined, name_of
from tankframe.kernel.registry import Registered, Registry
from tankframe.kernel.sections import Facts, Figure, Section
from tankframe.plain import shown_fields

_PLACE = {"headline": 0, "overview": 1, "main": 1, "detail": 2}


class Details(Section):
    """A section that the terminal shows only when it is asked to."""


def as_details(sections: Iterable[Section]) -> list[Section]:
    return [Details(each.title, each.blocks, prominence=each.prominence, anchor=each._anchor) for each in sections]


def sections_of(subject: Any, registry: Registry | None = None) -> list[Section]:
    """All that people may see of a study or a result: the headlines first, and the details last.

    The plugins are those of its study. A fleet and readings have none, and take the `registry`'s or those installed.
    """
    writers = registry.of_hook("section") if registry else _writers_of(subject)
    if isinstance(subject, AnalysisResult):
        sections = _written(subject.result, writers) or [_fields_section(subject)]
    else:
        sections = _written(subject, writers)
    return sorted(sections, key=lambda each: _PLACE[each.prominence])


def added_sections(part: Result) -> list[Section]:
    """What outside plugins add to a result that is part of another."""
    return _written(part, (each for each in _writers_of(part) if each.provider.name != "tankframe"))


def titles_for(subject: Any) -> Titles:
    """The titles in which the sections of a study or a result are worded."""
    return titles_of(subject) if isinstance(subject, Study) else getattr(subject, "_titles", Titles())


def _writers_of(subject: Any) -> Iterable[Registered]:
    study = getattr(subject, "_study", subject)
    if isinstance(study, Study):
        return study.registry.of_hook("section")
    return subject.provenance._section_writers if isinstance(subject, Result) else load_registry().of_hook("section")


def _written(subject: object, writers: Iterable[Registered]) -> list[Section]:
    sections = []
    for writer in (Choice(each.plugin, each.provider, {}) for each in writers):
        if writer.plugin._is_for(subject):
            with writer.blamed():
                sections += [_checked(each, writer) for each in writer(subject)]
    return [each for each in sections if each.blocks]


def _checked(section: object, writer: Choice) -> Section:
    if not isinstance(section, Section):
        raise PluginError(f"{writer} gave a {type(section).__name__}, and not a Section")
    if not all(map(math.isfinite, _numbers_in(section))):
        raise PluginError(f"{writer} gave NaN or infinity; give None where there is no number")
    blocks = (
        evolve(each, draw=partial(_drawn, each, writer)) if isinstance(each, Figure) else each
        for each in section.blocks
    )
    return evolve(section, blocks=blocks)


def _numbers_in(value: Any) -> Iterator[float]:
    if isinstance(value, Real):
        yield float(value)
    elif isinstance(value, Message):
        yield from _numbers_in(value.values)
    elif isinstance(value, Mapping):
        yield from _numbers_in(value.items())
    elif attrs.has(type(value)) and not isinstance(value, Titles):
        yield from _numbers_in(attrs.astuple(value, recurse=False))
    elif isinstance(value, Iterable) and not isinstance(value, str | bytes):
        for each in value:
            yield from _numbers_in(each)


def _drawn(figure: Figure, writer: Choice, units: str) -> Any:
    with writer.blamed():
        drawing = figure.draw(units)
    if not hasattr(drawing, "savefig"):
        raise PluginError(f"{writer} drew a {type(drawing).__name__}, and not a matplotlib figure")
    return drawing


def _fields_section(result: AnalysisResult) -> Section:
    """An analysis for which no plugin writes sections is shown by its fields."""
    analysis = name_of("analysis", result.analysis)
    title = Message("analysis-of-tank", "{tank}: {analysis}", tank=result.tank, analysis=analysis)
    return Section(title, [Facts(_fields(result.result))], prominence="headline")


def _fields(record: Any) -> list[tuple[str, Any]]:
    return [
        (each.name.replace("_", " "), _in_a_line(getattr(record, each.name))) for each in shown_fields(type(record))
    ]


def _in_a_line(value: Any) -> Any:
    if isinstance(value, str | Quantity):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Real):
        return Quantity(float(value), "")
    if isinstance(value, Mapping) or attrs.has(type(value)):
        pairs = value.items() if isinstance(value, Mapping) else _fields(value)
        return joined(joined([key, _in_a_line(each)], ": ") for key, each in pairs)
    if isinstance(value, Iterable):
        return joined(map(_in_a_line, value), "; ")
    return "-" if value is None else str(value)
