"""The code's preset, and its catalog of actions."""

from collections.abc import Iterator
from pathlib import Path

from tankframe.api import Catalog, Preset, hookimpl
from tankframe_plugins.data import fields_of


@hookimpl
def tankframe_preset() -> Iterator[Preset]:
    yield Preset(**fields_of(Path(__file__).with_name("preset.toml"), "api-653"))


@hookimpl
def tankframe_catalog() -> Iterator[Catalog]:
    yield Catalog(**fields_of(Path(__file__).with_name("catalog.toml"), "api-653"))
