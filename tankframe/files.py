"""Finding the shipped data, and reading and writing users' files safely."""

import os
import shutil
from functools import cache
from pathlib import Path

from tankframe.errors import InputError, Problem


@cache
def data_folder(name: str) -> Path:
    """`schemas` or `tank_library`: at the top of a checkout, or beside the package when installed."""
    top = Path(__file__).resolve().parent.parent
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


def write_atomically(path: Path, text: str) -> None:
    """Write a whole file or leave the old one as it was."""
    draft = path.parent / f".{os.urandom(8).hex()}.tmp"
    try:
        try:
            with draft.open("x", encoding="utf-8", newline="") as stream:
                stream.write(text)
                stream.flush()
                os.fsync(stream.fileno())
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(Problem(f"cannot be written: {error.strerror}", file=str(path))) from None
