"""What a study is loaded from."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from tankframe.inputs.study.documents import Document
from tankframe.inputs.study.overrides import override_document
from tankframe.kernel.registry import Registered


@frozen
class Recipe:
    """What a study was loaded from, so that it can be loaded again with a change.

    `overrides` are pairs of a dotted key and its value, or a Document of the value. Later ones win.
    `plugins` are those that were given as Python objects.
    """

    document: Document
    preset: str | None
    overrides: tuple[tuple[str, Any], ...]
    plugins_dirs: tuple[Path, ...]
    plugins: tuple[Registered, ...] = ()

    def changed(self, overrides: Mapping[str, Any]) -> "Recipe":
        """With more overrides. They are copied, so that the caller may go on to change a list or a table."""
        added = ((name, override_document(name, value).pinned()) for name, value in overrides.items())
        # A preset given as an argument outranks the key `preset`, and would hide a later change to that key.
        preset = overrides["preset"] if self.preset and "preset" in overrides else self.preset
        return evolve(self, preset=preset, overrides=(*self.overrides, *added))

    def extended(self, preset: str | None, overrides: Mapping[str, Any], plugins_dirs: Iterable[Path]) -> "Recipe":
        """With the arguments of `load_study` added to those that it has."""
        recipe = self.changed(overrides)
        folders = dict.fromkeys(folder.resolve() for folder in (*self.plugins_dirs, *plugins_dirs))
        return evolve(recipe, preset=preset or recipe.preset, plugins_dirs=tuple(folders))

    def with_plugins(self, plugins: Iterable[Registered]) -> "Recipe":
        """With more plugins. Each takes the place of an earlier one of its hook and name."""
        by_name = {(each.plugin.hook, each.plugin.name): each for each in (*self.plugins, *plugins)}
        return evolve(self, plugins=tuple(by_name.values()))


def paths_in(paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]]) -> tuple[Path, ...]:
    return (Path(paths),) if isinstance(paths, str | os.PathLike) else tuple(map(Path, paths))
