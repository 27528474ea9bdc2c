"""Writing users' files safely."""

import os
import shutil
from pathlib import Path

from tankframe.kernel.errors import InputError, Problem

# Among the properties of a workbook that `report` or `fleet` wrote, and so may replace.
WORKBOOK_MARK = "tankframe report"


def write_atomically(path: Path, text: str | bytes) -> None:
    """Write a whole file or leave the old one as it was."""
    draft = path.parent / f".{os.urandom(8).hex()}.tmp"
    try:
        try:
            with draft.open("xb") as stream:
                stream.write(text.encode("utf-8") if isinstance(text, str) else text)
                stream.flush()
                os.fsync(stream.fileno())
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(Problem(f"cannot be written: {error.strerror}", file=str(path))) from None
