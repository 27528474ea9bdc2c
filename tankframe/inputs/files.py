"""Finding the shipped data, and reading users' files safely."""

import os
from functools import cache
from pathlib import Path

from tankframe.kernel.errors import InputError, Problem


@cache
def data_folder(name: str) -> Path:
    """`schemas` or `tank_library`: at the top of a checkout, or beside the package when installed."""
    top = Path(__file__).resolve().parents[2]
    installed = top / "tankframe_data" / name
    return installed if installed.is_dir() else top / name


def is_file(path: Path) -> bool:
    """Like `Path.is_file`, but a name that the system refuses is simply no file."""
    return os.path.isfile(path)  # noqa: PTH113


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
