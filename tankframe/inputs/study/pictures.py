"""The logo and the photographs that a study names. Only a report opens them, so no verdict waits for a picture."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from attrs import evolve

from tankframe.inputs.files import is_file
from tankframe.inputs.study.keys import Key, dotted, lookup
from tankframe.inputs.study.validation import Validation
from tankframe.kernel.errors import InputError
from tankframe.kernel.sections import Picture

MOST_PHOTOGRAPHS = 200
LOGO = ("inspection", "logo")


def picture_paths(study: Mapping[str, Any]) -> Iterator[tuple[Key, str]]:
    inspection = study.get("inspection", {})
    if "logo" in inspection:
        yield LOGO, inspection["logo"]
    for place, each in enumerate(inspection.get("observations", ())):
        for number, path in enumerate(each.get("photos", ())):
            yield ("inspection", "observations", place, "photos", number), path


def settle_pictures(study: dict[str, Any], validation: Validation) -> None:
    """Make their paths absolute: each is relative to the file that states it."""
    if not validation.is_sound("inspection"):
        return
    paths = dict(picture_paths(study))
    for key, name in paths.items():
        lookup(study, key[:-1])[key[-1]] = str((validation.stack.origin(key).document.folder / name).absolute())
    if (count := len(paths.keys() - {LOGO})) > MOST_PHOTOGRAPHS:
        message = f"there are {count:,} photographs, and the limit is {MOST_PHOTOGRAPHS}"
        validation.report(("inspection", "observations"), message, "Keep those that show the findings best.")


def read_pictures(study: Mapping[str, Any]) -> dict[Key, Picture]:
    """By their keys in the resolved study. All that are missing or damaged are reported at once."""
    pictures, problems = {}, []
    for key, name in picture_paths(study):
        # Slow to load, and most studies do not need it.
        from tankframe.inputs.pictures import read_picture

        try:
            path = Path(name if is_file(Path(name)) else name.replace("\\", os.sep))
            pictures[key] = read_picture(path, is_logo=key == LOGO)
        except InputError as error:
            problems += [evolve(each, key=dotted(key)) for each in error.problems]
    if problems:
        raise InputError(*problems)
    return pictures
