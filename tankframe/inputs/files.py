"""Finding the shipped data, and reading users' files safely."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from tankframe.kernel.errors import InputError, Problem, UnsuitableError

_confinement: ContextVar[Path | None] = ContextVar("confinement", default=None)


@cache
def data_folder(name: str) -> Path:
    """`schemas` or `tank_library`: at the top of a checkout, or beside the package when installed."""
    top = Path(__file__).resolve().parents[2]
    installed = top / "tankframe_data" / name
    return installed if installed.is_dir() else top / name


@contextmanager
def confined_to(folder: Path) -> Iterator[None]:
    """In this thread, refuse to look at any file outside the folder and the library, even through a link."""
    earlier = _confinement.set(folder.resolve())
    try:
        yield
    finally:
        _confinement.reset(earlier)


def _check_confinement(path: Path) -> None:
    if (folder := _confinement.get()) is None:
        return
    allowed = folder, data_folder("tank_library").resolve()
    try:
        # The plain name is judged first, since merely to resolve a network path would reach that host.
        is_inside = all(
            any(Path(form(path)).is_relative_to(each) for each in allowed)
            for form in (os.path.abspath, os.path.realpath)
        )
    except ValueError:
        is_inside = False
    if not is_inside:
        raise InputError(
            Problem("the file is outside the folder that is served", "Copy it into the folder.", str(path))
        )


def is_file(path: Path) -> bool:
    """Like `Path.is_file`, but a name that the system refuses is simply no file."""
    _check_confinement(path)
    return os.path.isfile(path)  # noqa: PTH113


def file_in(folder: Path, name: str) -> Path:
    """The file that a study in this folder names. Its path may be written with Windows's backslashes."""
    paths = [folder / name, folder / name.replace("\\", "/")]
    if name.startswith("tank_library/"):
        # So a report names the library's files, wherever tankframe is installed.
        paths.append(data_folder("tank_library").parent / name)
    path = next(filter(is_file, paths), None)
    if path is None:
        raise UnsuitableError(f"there is no file {folder / name}", "Check the path.")
    return path


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content, if it is no larger than `limit` bytes."""
    if not is_file(path):
        raise InputError(Problem("there is no such file", "Check the path.", str(path)))
    try:
        with path.open("rb") as stream:
            content = stream.read(limit + 1)
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", file=str(path))) from None
    if len(content) > limit:
        message = f"the file is larger than the limit of {limit / 1e6:g} MB"
        raise InputError(Problem(message, "Check that it is the right file.", str(path)))
    return content
