"""Records that ship as data: a TOML file for each."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tankframe_plugins import sources


def fields_beside(module_file: str) -> Iterator[dict[str, Any]]:
    """Each file's fields, named after the file. `{DESIGN}` and the like in its source stand for the papers."""
    for path in sorted(Path(module_file).parent.glob("*.toml")):
        fields = tomllib.loads(path.read_text(encoding="utf-8"))
        yield fields | {"name": path.stem, "source": fields["source"].format_map(vars(sources))}
