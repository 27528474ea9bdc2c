"""Taking what files say into an open study: the first workbook, the next survey, or a file that was corrected."""

import copy
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from tankframe.inputs.study.consistency import INSPECTION_LASTS
from tankframe.inputs.study.keys import ABSENT, dotted, lookup, put
from tankframe.inputs.study.layers import merge
from tankframe.inputs.study.roles import file_roles, roles_for
from tankframe.inputs.study.schemas import resolved_study_schema
from tankframe.inputs.survey.draft import Draft, draft_study
from tankframe.kernel.errors import InputError
from tankframe.web.fields import checked, key_title
from tankframe.web.folder import Folder
from tankframe.web.history import age_of, bring_forward
from tankframe.web.jobs import digest_of
from tankframe.web.open_study import AGE, FINDINGS, READINGS, OpenStudy, leaves, rows_at

_OF_ONE_INSPECTION = ("report", "kind", "inspector", "reviewer", "equipment")


def follow_files(folder: Folder, study: OpenStudy) -> None:
    """Read again any file that has changed since the study took it in."""
    changed = [name for name, known in study.digests.items() if digest_of(folder.path / name) not in (known, "")]
    for name in changed:
        take_in(folder, study, [name])


def take_in(folder: Folder, study: OpenStudy, names: Sequence[str]) -> None:
    """These files of the folder, which may be in the study already."""
    version, whole = folder.version(study), folder.stack(study).merged()
    data, paths = version.data, [folder.path / name for name in names]
    entries = rows_at(data, READINGS)
    listed = {each.get("file"): each for each in entries}
    roles = [listed.get(name) or _new_entry(folder, study, name, entries) for name in names]
    draft = draft_study(paths, folder.path, folder.registry, roles=roles)
    digests = dict(zip(names, map(digest_of, paths), strict=True))
    study.news += [
        f"{name} has changed, and was read again. If its rows have moved, check any that you dismissed."
        for name in names
        if study.digests.get(name, digests[name]) != digests[name]
    ]
    if not study.data:
        data, study.origins = copy.deepcopy(draft.data), dict(draft.origins)
        study.units, study.missing = draft.units, list(draft.missing)
    else:
        study.news += _add_values(study, data, whole, draft, study.drafted.get(names[0], {}))
        data["readings"] = _with_drafted(entries, draft.data["readings"], folder.path)
        study.news += _catch_up(folder, data, merge(whole, data), names)
        if data["readings"] and not entries and data.get("corrosion") == _rates_of_a_blank_study(folder):
            data.pop("corrosion", None)
    study.change(study.with_edit(version, data))
    study.drafted |= {name: {"tank": draft.data["tank"]} for name in names}
    study.digests |= digests
    study.notes = list(dict.fromkeys([*study.notes, *draft.notes]))


def _rates_of_a_blank_study(folder: Folder) -> Any:
    """They are illustrative, and have served their turn once there are readings."""
    return draft_study([], folder.path, folder.registry).data.get("corrosion")


def _new_entry(folder: Folder, study: OpenStudy, name: str, entries: list[dict[str, Any]]) -> dict[str, Any]:
    """With the roles of a file of the same layout. The study's own files outrank those of the folder's others."""
    path, roles = folder.path / name, dict[str, Any]()
    with suppress(InputError):
        roles = roles_for(path, entries, folder.registry) or roles_for(path, folder.saved_entries(), folder.registry)
    if roles:
        study.news.append(f"{name} is laid out like an earlier file, and takes its roles and dismissals. Check them.")
    return {"file": name, **roles}


def _with_drafted(entries: list[dict[str, Any]], drafted: list[dict[str, Any]], folder: Path) -> list[dict[str, Any]]:
    """A file that is listed gains the roles that are beyond doubt, and any other is added.

    An entry with a mistake stays as it was typed, since a draft passes over the mistake's whole sheet.
    """
    entries, schema = list(entries), resolved_study_schema()["properties"]["readings"]["items"]
    paths = [os.path.normpath(folder / str(each.get("file"))) for each in entries]
    for entry in drafted:
        places = [at for at, path in enumerate(paths) if path == os.path.normpath(folder / entry["file"])]
        if not places:
            entries.append(entry)
        elif len(places) == 1 and checked(own := entries[places[0]], schema) is not None:
            entries[places[0]] = entry | {"file": own["file"]}
    return entries


def _add_values(
    study: OpenStudy, data: dict[str, Any], whole: dict[str, Any], draft: Draft, earlier: dict[str, Any]
) -> Iterator[str]:
    """A file fills the tank's gaps, and changes what it said `earlier` unless the user has changed that since.

    Else the study outranks it. A sentence is yielded for each value on which they differ, and one for those taken.
    """
    # A tank with a base is described there.
    has_base, taken = "base" in data or lookup(data, ("tank", "base")) is not ABSENT, []
    for key, value in leaves(draft.data["tank"], ("tank",)):
        held, said = lookup(whole, key), lookup(earlier, key)
        if value == said or _is_within(value, held):
            continue
        if (not has_base) if held in (ABSENT, None) else held == said:
            put(data, key, copy.deepcopy(value))
            study.origins |= {at: text for at, text in draft.origins.items() if f"{at}.".startswith(f"{dotted(key)}.")}
            taken.append(key_title(key))
        elif key != AGE:
            other = "otherwise" if isinstance(value, list | bool) else value
            yield f"{key_title(key)}: the file says {other}, and the study was not changed. Check it under The tank."
    if taken:
        yield f"Taken from the file: {'; '.join(taken)}."


def _is_within(part: Any, whole: Any) -> bool:
    """Whether it says nothing that the other does not."""
    if isinstance(part, dict) and isinstance(whole, dict):
        return all(_is_within(value, whole.get(name)) for name, value in part.items())
    if isinstance(part, list) and isinstance(whole, list):
        return len(part) <= len(whole) and all(map(_is_within, part, whole))
    return bool(part == whole)


def _catch_up(folder: Folder, data: dict[str, Any], whole: dict[str, Any], names: Sequence[str]) -> Iterator[str]:
    """Bring the study to the day of its latest readings, now that these files are in it. Yields what has changed."""
    entries = rows_at(data, READINGS)
    new = _surveys(folder, (each for each in entries if each.get("file") in names), whole)
    old = _surveys(folder, (each for each in entries if each.get("file") not in names), whole)
    if every := old | new:
        yield from bring_forward(data, whole, every[max(every)])
    for finding in rows_at(data, FINDINGS) if old else ():
        # What is open, or was put right before the new survey, was found at an earlier one.
        if max(old) <= (age_of(finding.get("done"), whole) or max(old)) < max(every):
            finding.setdefault("found", old[max(old)])
    inspection = data.get("inspection")
    if old and isinstance(inspection, dict) and max(every) > max(old) + INSPECTION_LASTS:
        for name in (name for name in _OF_ONE_INSPECTION if name in inspection):
            was = "; ".join(str(value) for _, value in leaves({name: inspection.pop(name)}))
            yield f"{key_title(('inspection', name))} was that of the earlier inspection, and is cleared: {was}."


def _surveys(folder: Folder, entries: Iterable[dict[str, Any]], whole: dict[str, Any]) -> dict[float, Any]:
    """By service age, the dates or the ages that the readings give."""
    given: set[str | float | None] = set()
    for entry in entries:
        with suppress(InputError):
            workbook = file_roles(folder.path / str(entry.get("file")), entry, folder.registry)
            given |= {each.date or each.age for each in workbook.readings.series}
    return {age: when for when in given if (age := age_of(when, whole)) is not None}
