"""The library of tanks, corrosion statistics and studies that ships with tankframe."""

from functools import cache
from pathlib import Path

from tankframe.inputs.files import data_folder, is_file
from tankframe.inputs.study.documents import SUFFIXES
from tankframe.kernel.errors import UnsuitableError, suggest

SHELVES = {"study": "studies", "tank": "tanks", "corrosion": "corrosion"}


@cache
def shelf(kind: str) -> dict[str, Path]:
    """The library's files of one kind, by name, with sizes in order."""
    paths = (data_folder("tank_library") / SHELVES[kind]).glob("*.yaml")
    return {path.stem: path for path in sorted(paths, key=lambda path: (path.stem[:3], len(path.stem), path.stem))}


def holds(path: Path | None) -> bool:
    return path is not None and path.resolve().is_relative_to(data_folder("tank_library").resolve())


def find(kind: str, name: str, folder: Path) -> Path:
    """A file, relative to `folder`, or a library entry. A study also serves as a tank or as statistics."""
    for path in (folder / name, folder / name.replace("\\", "/")):
        if is_file(path):
            return path
    known = shelf("study") | shelf(kind)
    if name.lower() in known:
        return known[name.lower()]
    if name.lower().endswith(SUFFIXES) or "/" in name:
        raise UnsuitableError(f"there is no file {folder / name}", "Check the path.")
    raise UnsuitableError(f"'{name[:80]}' is neither a file nor in the library", suggest(name, known))
