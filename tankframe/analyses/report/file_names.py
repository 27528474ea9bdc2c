"""What a report calls the study's files. It is sent to others, so it holds no path of the machine that made it."""

import re
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

from attrs import fields

from tankframe.analyses.study import Study
from tankframe.inputs.files import data_folder
from tankframe.inputs.study.pictures import picture_paths
from tankframe.kernel.messages import Message
from tankframe.kernel.sections import Bullets, Facts, Listing, Paragraph, Section, Table

Shown = TypeVar("Shown")


def without_paths(shown: Shown, study: Study) -> Shown:
    """Sections, or any part of one, with each file called by its name, and by as many folders as tell it apart."""
    paths = _paths(study)
    return _renamed(shown, {text: _tail(path, paths.values()) for text, path in paths.items()})


def portable_study(study: Study) -> dict[str, Any]:
    """The resolved study, to be saved beside the user's own. A file from outside that folder goes by its name."""
    paths, own, library = _paths(study), study.recipe.document, data_folder("tank_library").resolve()

    def name(path: Path) -> str:
        if path.is_relative_to(library):
            return path.relative_to(library.parent).as_posix()
        if own.path and path.is_relative_to(own.folder.resolve()):
            return path.relative_to(own.folder.resolve()).as_posix()
        return _tail(path, paths.values())

    return _renamed(study.to_dict(), {text: name(path) for text, path in paths.items() if Path(text).is_absolute()})


def _paths(study: Study) -> dict[str, Path]:
    """Each file, by every way in which a text may spell it."""
    paths = {each.name: (each.folder / each.path.name).resolve() for each in study.documents if each.path}
    paths |= {name: Path(name).resolve() for _, name in picture_paths(study.resolved)}
    for read, entry in zip(study.readings, study.resolved["readings"], strict=True):
        if Path(entry["file"]).is_absolute():
            paths[read.file] = Path(entry["file"])
    return paths | {str(path): path for path in paths.values()}


def _tail(path: Path, among: Collection[Path]) -> str:
    others = [each.parts for each in among if each != path and each.name == path.name]
    count = next(n for n in range(1, len(path.parts) + 1) if all(each[-n:] != path.parts[-n:] for each in others))
    return "/".join(path.parts[-count:])


def _renamed(shown: Shown, names: Mapping[str, str]) -> Shown:
    if not names:
        return shown
    pattern = re.compile("|".join(map(re.escape, sorted(names, key=len, reverse=True))))

    def later(whole: Callable[[], Table] | None) -> Callable[[], Table] | None:
        return whole and (lambda: renamed(whole()))

    def renamed(value: Any) -> Any:
        if isinstance(value, Message) and pattern.search(value):
            return Message(value.code, value.template, **renamed(dict(value.values)))
        if type(value) is str:
            return pattern.sub(lambda found: names[found[0]], value)
        if isinstance(value, tuple | list):
            return type(value)(map(renamed, value))
        if isinstance(value, dict):
            return {key: renamed(each) for key, each in value.items()}
        if isinstance(value, Section | Paragraph | Bullets | Facts | Table):
            changes: dict[str, Any] = {each.alias: renamed(getattr(value, each.name)) for each in fields(type(value))}
            if isinstance(value, Listing):
                changes["whole"] = later(value.whole)
            return type(value)(**changes)
        return value

    return cast(Shown, renamed(shown))
