"""Presets: a TOML file for each."""

from collections.abc import Iterator

from tankframe.api import Preset, hookimpl
from tankframe_plugins.data import fields_beside


@hookimpl
def tankframe_preset() -> Iterator[Preset]:
    return (Preset(**fields) for fields in fields_beside(__file__))
