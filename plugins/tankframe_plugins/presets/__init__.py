"""Presets: a TOML file for each."""

import tomllib
from collections.abc import Iterator
from pathlib import Path

from tankframe.api import Preset, hookimpl
from tankframe_plugins import sources


@hookimpl
def tankframe_preset() -> Iterator[Preset]:
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        data = tomllib.loads(path.read_text(encoding="utf-8"))
        source = data.pop("source").format_map(vars(sources))
        yield Preset(name=path.stem, source=source, **data)
