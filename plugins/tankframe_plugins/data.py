"""Records that ship as data: a TOML file for each."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tankframe_plugins import sources


def fields_of(path: Path, name: str) -> dict[str, Any]:
    """A record's fields. `{DESIGN}` and the like in its source stand for the papers."""
    fields = tomllib.loads(path.read_text(encoding="utf-8"))
    return fields | {"name": name, "source": fields["source"].format_map(vars(sources))}


def fields_beside(module_file: str) -> Iterator[dict[str, Any]]:
    """The fields of each file in a module's folder, named after the file."""
    return (fields_of(path, path.stem) for path in sorted(Path(module_file).parent.glob("*.toml")))
