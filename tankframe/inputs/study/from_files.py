"""What a study takes from its files beside their readings: settlement, the bottom's edge, findings and the cover.

The files stay the source. A resolved study holds copies, and lists them under `from_files`, so that they can be told
from its own statements and read anew. Where both speak, the study's own statement holds.
"""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from copy import deepcopy
from pathlib import PurePath
from typing import Any, Generic, TypeVar

import numpy as np
from attrs import evolve, frozen

from tankframe.inputs.cells.dates import service_age
from tankframe.inputs.study.build import build_tank, validate_tank_data
from tankframe.inputs.study.consistency import INSPECTION_LASTS
from tankframe.inputs.study.covers import take_from_cover
from tankframe.inputs.study.inspections import Inspections
from tankframe.inputs.study.keys import ABSENT, Key, dotted, lookup, put
from tankframe.inputs.study.schemas import study_schema
from tankframe.inputs.study.validation import Validation
from tankframe.inputs.survey.contents import Located, Observation, Unused, sheets_key, unused_for
from tankframe.inputs.survey.lists.findings import PRIORITIES
from tankframe.inputs.survey.parts import ANNULAR_PLATE, TANK_KEYS, element_of
from tankframe.inputs.survey.records import keys_named
from tankframe.kernel.errors import InputError, UnsuitableError
from tankframe.kernel.messages import Message, key_name, phrase
from tankframe.kernel.surveys import SAME_TIME

_OBSERVATIONS = ("inspection", "observations")
# In mm: levels that were copied from a file may have been rounded by this much.
_SAME_LEVEL = 2.0
Item = TypeVar("Item", bound=Located)


@frozen
class _Dated(Generic[Item]):
    """Something in the file at the place `file`, at the service age of its survey."""

    item: Item
    file: int
    age: float


def take_from_files(study: dict[str, Any], found: Inspections, validation: Validation) -> None:
    taker = _Taker(study, found, validation)
    taker.settlement()
    taker.edge()
    if validation.is_sound("inspection"):
        take_from_cover(study, found)
        taker.observations()


class _Taker:
    def __init__(self, study: dict[str, Any], found: Inspections, validation: Validation) -> None:
        self.study, self.found, self.validation = study, found, validation
        self.latest = max((each.age for each in found.series), default=0.0)

    def _age(self, date: str | None) -> float | None:
        with suppress(UnsuitableError):
            return service_age(datetime.date.fromisoformat(date), self.validation.commissioned) if date else None
        return None

    def _newest_first(self, kind: str) -> list[_Dated[Any]]:
        every = [
            _Dated(
                item,
                file,
                next(age for age in (self._age(item.date), self.found.ages[file], self.latest) if age is not None),
            )
            for file, readings in enumerate(self.found.files)
            for item in getattr(readings._contents, kind)
        ]
        # With no commissioning date, a file's surveys are told apart by their dates alone.
        return sorted(every, key=lambda each: (each.age, each.item.date or ""), reverse=True)

    def _leave(self, dated: _Dated[Any], why: str) -> None:
        self.found.leave_unused(dated.file, Unused(why, dated.item.sheet, dated.item.row))

    def _yield_to_study(self, dated: _Dated[Any], key: Key) -> None:
        why = Message(
            "study-differs",
            "The study has other figures, which are used. {advice}",
            advice=Message(
                "advice",
                "Which are right? Take {key} out of the study, or dismiss the sheet with {ignore} under {sheets}.",
                key=key_name(f"`{dotted(key)}`", phrase("the figures")),
                sheets=sheets_key(),
                **keys_named("ignore"),
            ),
        )
        self._leave(dated, why)

    def _put(self, dated: _Dated[Any], values: dict[Key, Any]) -> None:
        """Unless the tank's plugins would refuse the values: that is a question about the sheet, and no error."""
        trial = {"tank": deepcopy(self.study["tank"])}
        for key, value in values.items():
            put(trial, key, value)
        given = self.validation
        check = Validation(given.stack, given.courses, given.commissioned, registry=given.registry, unchecked=[])
        tank = check.checked(trial["tank"], study_schema(check.registry)["properties"]["tank"], ("tank",))
        try:
            if not check.problems:
                validate_tank_data(build_tank(tank, check), check)
        except InputError as error:
            check.problems += error.problems
        if check.problems:
            self._leave(dated, unused_for(check.problems[0], dated.item.sheet).text)
            return
        for key, value in values.items():
            put(self.study, key, value)
            put(self.study, ("from_files", *key), deepcopy(value))

    def settlement(self) -> None:
        """The latest survey supersedes the others."""
        surveys = self._newest_first("settlements")
        if not surveys:
            return
        latest, key = surveys[0], ("tank", "settlement", "elevations")
        for other in surveys[1:]:
            dates = other.item.date, latest.item.date
            is_earlier = other.age < latest.age - INSPECTION_LASTS or (all(dates) and dates[0] < dates[1])
            if not (is_earlier or _are_alike(other.item.elevations, latest.item.elevations)):
                why = Message(
                    "two-settlement-surveys",
                    "It is a second settlement survey, and no earlier than the one that is used. {advice}",
                    advice=Message(
                        "advice",
                        "Which holds? Give each its {date} under {sheets}, or dismiss one with {ignore}.",
                        sheets=sheets_key(),
                        **keys_named("date", "ignore"),
                    ),
                )
                self._leave(other, why)
        if (own := lookup(self.study, key)) is ABSENT:
            readings, sheet = self.found.files[latest.file], latest.item.sheet
            values: dict[Key, Any] = {key: list(latest.item.elevations)}
            if lookup(self.study, source := (*key[:2], "source")) is ABSENT:
                place = [PurePath(readings.file).name, sheet and f"'{sheet}'", f"sha256 {readings.sha256}"]
                values[source] = ", ".join(filter(None, place))
            self._put(latest, values)
        elif not _are_alike(own, latest.item.elevations):
            self._yield_to_study(latest, key[:2])

    def edge(self) -> None:
        """The least sizes of the latest survey, unless the plate has been renewed since."""
        history = self.study["tank"]["history"] if self.validation.is_sound("tank", "history") else []
        outermost = TANK_KEYS[ANNULAR_PLATE] if TANK_KEYS[ANNULAR_PLATE] in self.study["tank"] else "bottom"
        renewals = (each["at"] for each in history if (each.get("repair"), each.get("element")) == ("full", outermost))
        renewed = max(renewals, default=-1.0)
        every = [each for each in self._newest_first("edges") if each.age > renewed + SAME_TIME]
        for size in dict.fromkeys(each.item.size for each in every):
            own = [each for each in every if each.item.size == size]
            worst = min(
                (each for each in own if each.age > own[0].age - INSPECTION_LASTS), key=lambda each: each.item.least
            )
            key = ("tank", "bottom", f"edge_{size}")
            if (stated := lookup(self.study, key)) is ABSENT:
                self._put(worst, {key: worst.item.least})
            elif stated > 1.01 * worst.item.least:
                self._yield_to_study(worst, key)

    def observations(self) -> None:
        """The study's own come first, each filled in from the finding that has its words. None counts twice."""
        alike = _by_words(self._newest_first("observations"))
        if alike and not self.found.series:
            message = "they hold findings and no readings, so there is no verdict for those to count in"
            self.validation.report(("readings",), message, "Add the inspection's readings.")
        own = lookup(self.study, _OBSERVATIONS)
        listed, copies = [] if own is ABSENT else own, []
        for stated in listed:
            keys = (
                key for key in alike if key[0] == _words(stated["text"]) and _is_same_part(stated, alike[key][0].item)
            )
            if (key := next(keys, None)) is None:
                continue
            match = next((each for each in alike[key] if not _is_found_anew(stated, each)), None)
            if match is alike[key][0]:
                del alike[key]
            if match:
                added = {name: value for name, value in self._as_entry(match).items() if name not in stated}
                stated |= added
                copies.append(added | {"text": stated["text"]})
        for newest, *_ in sorted(alike.values(), key=lambda own: (own[0].file, own[0].item.sheet, own[0].item.row)):
            listed.append(self._as_entry(newest))
            copies.append(dict(listed[-1]))
        if copies:
            put(self.study, _OBSERVATIONS, listed)
            put(self.study, ("from_files", *_OBSERVATIONS), copies)
        self._answer_remarks(listed)

    def _as_entry(self, dated: _Dated[Observation]) -> dict[str, Any]:
        found, today = dated.item, self.study["tank"]["age"]
        entry: dict[str, Any] = {
            key: getattr(found, key) for key in ("part", "text", "recommendation", "priority") if getattr(found, key)
        }
        entry["found"] = min(dated.age, today)
        if found.done is None:
            return entry
        done = self._age(found.done) or dated.age
        if done <= today + INSPECTION_LASTS:
            return entry | {"found": min(entry["found"], done), "done": min(done, today)}
        warning = Message(
            "done-after-today",
            "The finding '{text}' was put right after the tank's stated age, so it still counts. Raise its {key}.",
            text=found.text,
            key=key_name("`age`", phrase("stated age")),
        )
        self.found.warnings.append(warning)
        return entry

    def _answer_remarks(self, observations: Sequence[dict[str, Any]]) -> None:
        for at, readings in enumerate(self.found.files):
            since = (self.found.ages[at] or 0.0) - INSPECTION_LASTS
            answers, contents = [each for each in observations if each.get("done", since) >= since], readings._contents
            kept = tuple(
                each
                for each in contents.unused
                if not (each.quote and any(_quotes(one, each.quote) for one in answers))
            )
            self.found.files[at] = evolve(readings, contents=evolve(contents, unused=kept))


def _is_found_anew(stated: dict[str, Any], dated: _Dated[Observation]) -> bool:
    """Whether a survey has the study's finding again after it was put right, or ranks it higher than it then was."""
    before, ranks = dated.age - INSPECTION_LASTS, (*PRIORITIES, None)
    is_graver = ranks.index(dated.item.priority) < ranks.index(stated.get("priority", PRIORITIES[0]))
    return bool(stated.get("done", dated.age) < before or (is_graver and stated.get("found", dated.age) < before))


def _words(text: str) -> str:
    """Case, spaces and punctuation do not count."""
    return " ".join(re.findall(r"\w+", text.casefold()))


def _by_words(findings: Sequence[_Dated[Observation]]) -> dict[tuple[str, str, int], list[_Dated[Observation]]]:
    """Those of one text and part are one finding, unless one list gives them different remedies or priorities."""
    alike: dict[tuple[str, str, int], list[_Dated[Observation]]] = {}
    in_one_list: dict[tuple[object, ...], list[tuple[object, ...]]] = {}
    for each in sorted(findings, key=_precedence):
        words, rest = (_words(each.item.text), _words(each.item.part)), (each.item.recommendation, each.item.priority)
        seen = in_one_list.setdefault((each.file, each.item.sheet, words), [])
        seen.append(rest)
        alike.setdefault((*words, seen.index(rest)), []).append(each)
    return alike


def _quotes(observation: dict[str, Any], remark: str) -> bool:
    """A remark of a word or two could stand in any finding, so it must be the whole of one."""
    text, words = _words(observation["text"]), _words(remark)
    return text == words or (len(words.split()) > 2 and f" {words} " in f" {text} ")


def _precedence(dated: _Dated[Observation]) -> tuple[object, ...]:
    """Of findings with the same words, the latest holds; and of one survey's, the strictest."""
    found = dated.item
    return (
        -round(dated.age / INSPECTION_LASTS),
        found.done is not None,
        (PRIORITIES[0], None, *PRIORITIES[1:]).index(found.priority),
    )


def _is_same_part(stated: dict[str, Any], found: Observation) -> bool:
    part = stated.get("part")
    return not (part and found.part) or _words(found.part) in (_words(part), _words(element_of(part) or part))


def _are_alike(first: Sequence[float], second: Sequence[float]) -> bool:
    """Whether two surveys are one, from any datum."""
    return len(first) == len(second) and any(
        np.ptp(np.subtract(first, sign * np.array(second))) <= _SAME_LEVEL for sign in (1, -1)
    )
