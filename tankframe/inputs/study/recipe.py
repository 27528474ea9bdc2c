"""What a study is loaded from."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from tankframe.inputs.study.documents import Document


@frozen
class Recipe:
    """What a study was loaded from, so that it can be loaded again with a change."""

    document: Document
    preset: str | None
    overrides: tuple[tuple[str, Any], ...]
    plugins_dirs: tuple[Path, ...]

    def changed(self, overrides: Mapping[str, Any]) -> "Recipe":
        return evolve(self, overrides=(*self.overrides, *overrides.items()))


def paths_in(paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]]) -> tuple[Path, ...]:
    return (Path(paths),) if isinstance(paths, str | os.PathLike) else tuple(map(Path, paths))
