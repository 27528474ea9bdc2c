"""Taking what files say into an open study: the first workbook, the next survey, or a file that was corrected."""

import copy
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from tankframe.inputs.study.keys import ABSENT, dotted, lookup, put
from tankframe.inputs.study.layers import merge
from tankframe.inputs.survey.draft import Draft, draft_study
from tankframe.kernel.errors import InputError
from tankframe.web.fields import key_title
from tankframe.web.folder import Folder
from tankframe.web.history import age_of, bring_forward
from tankframe.web.jobs import digest_of
from tankframe.web.open_study import AGE, FINDINGS, READINGS, OpenStudy, leaves, rows_at
from tankframe.web.sheets import readings_of


def follow_files(folder: Folder, study: OpenStudy) -> None:
    """Read again any file that has changed since the study took it in."""
    changed = [name for name, known in study.digests.items() if digest_of(folder.path / name) not in (known, "")]
    for name in changed:
        study.news.append(f"{name} has changed, and was read again.")
        take_in(folder, study, [name])


def take_in(folder: Folder, study: OpenStudy, names: Sequence[str]) -> None:
    """These files of the folder, which may be in the study already."""
    version, whole = folder.version(study), folder.stack(study).merged()
    data = version.data
    entries = rows_at(data, READINGS)
    draft = draft_study([folder.path / name for name in names], folder.path, folder.registry)
    if not study.data:
        data, study.origins = copy.deepcopy(draft.data), dict(draft.origins)
        study.units, study.missing = draft.units, list(draft.missing)
    else:
        study.news += _add_values(study, data, whole, draft, is_correction=set(names) <= study.digests.keys())
        added = [
            each for each in draft.data["readings"] if each["file"] not in (entry.get("file") for entry in entries)
        ]
        data["readings"] = [*entries, *added]
        study.news += catch_up(folder, data, merge(whole, data), names)
        if added and data.get("corrosion") == draft_study([], folder.path, folder.registry).data.get("corrosion"):
            # The illustrative rates of a draft with no readings have served their turn.
            data.pop("corrosion", None)
    study.change(version.as_own(data))
    study.drafted = merge(study.drafted, draft.data)
    study.digests |= {name: digest_of(folder.path / name) for name in names}
    study.notes = list(dict.fromkeys([*study.notes, *draft.notes]))


def _add_values(
    study: OpenStudy, data: dict[str, Any], whole: dict[str, Any], draft: Draft, *, is_correction: bool
) -> Iterator[str]:
    """The study outranks a later file, and a sentence is yielded for each value on which they differ.

    A corrected file changes what was drafted from it, unless the user has changed that since.
    """
    # A tank with a base is described there.
    has_base = "base" in data or lookup(data, ("tank", "base")) is not ABSENT
    for key, value in leaves(draft.data):
        held, drafted = lookup(whole, key), lookup(study.drafted, key)
        if key == READINGS or _is_within(value, held):
            continue
        if (held in (ABSENT, None) and drafted is ABSENT and not has_base) or (is_correction and held == drafted):
            put(data, key, copy.deepcopy(value))
            study.origins |= {at: text for at, text in draft.origins.items() if f"{at}.".startswith(f"{dotted(key)}.")}
        elif key[0] == "tank" and key != AGE and value != drafted:
            said = "otherwise" if isinstance(value, list | bool) else value
            yield f"{key_title(key)}: the file says {said}, and the study was not changed. Check it under The tank."


def _is_within(part: Any, whole: Any) -> bool:
    """Whether it says nothing that the other does not."""
    if isinstance(part, dict) and isinstance(whole, dict):
        return all(_is_within(value, whole.get(name)) for name, value in part.items())
    if isinstance(part, list) and isinstance(whole, list):
        return len(part) <= len(whole) and all(map(_is_within, part, whole))
    return bool(part == whole)


def catch_up(folder: Folder, data: dict[str, Any], whole: dict[str, Any], names: Sequence[str]) -> Iterator[str]:
    """Bring the study to the day of these files' latest readings, if that is later. Yields what has changed."""
    entries = rows_at(data, READINGS)
    new = _surveys(folder, (each for each in entries if each.get("file") in names), whole)
    if not new:
        return
    yield from bring_forward(data, whole, new[max(new)])
    if undated := [each for each in rows_at(data, FINDINGS) if "found" not in each]:
        # Else they would pass for findings of the new survey.
        old = _surveys(folder, (each for each in entries if each.get("file") not in names), whole)
        for each in undated if old and max(old) < max(new) else ():
            each["found"] = old[max(old)]


def _surveys(folder: Folder, entries: Iterable[dict[str, Any]], whole: dict[str, Any]) -> dict[float, Any]:
    """By service age, the dates or the ages that the readings give."""
    given: set[str | float | None] = set()
    for entry in entries:
        with suppress(InputError):
            given |= {each.date or each.age for each in readings_of(folder.path, entry, folder.plugins_dirs).series}
    return {age: when for when in given if (age := age_of(when, whole)) is not None}
