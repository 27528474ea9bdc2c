"""`load_study`, and the things that may stand for a study."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from tankframe.analyses.load.model import load_recipe
from tankframe.analyses.study import Study
from tankframe.inputs.study import library
from tankframe.inputs.study.documents import Document, given_document, read_document
from tankframe.inputs.study.recipe import Recipe, paths_in
from tankframe.kernel.errors import InputError, Problem, UnsuitableError

StudySource: TypeAlias = Study | str | os.PathLike[str] | Mapping[str, Any]


def load_study(
    source: StudySource,
    *,
    preset: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    plugins_dirs: Iterable[str | os.PathLike[str]] = (),
) -> Study:
    """Read and check a study: a YAML, JSON or TOML file, a name in the library, a mapping, or a loaded study.

    `preset` replaces its pipeline. `overrides` maps dotted keys to values; None removes a key.
    `plugins_dirs` are folders of plugin files. A loaded study keeps its earlier overrides and plugin folders.
    Raises InputError with every problem found.
    """
    return load_recipe(recipe_of(source).extended(preset, overrides or {}, paths_in(plugins_dirs)))


def as_study(source: StudySource) -> Study:
    """The study itself if it is loaded already, and else what `load_study` makes of it."""
    return source if isinstance(source, Study) else load_study(source)


def recipe_of(source: StudySource) -> Recipe:
    if isinstance(source, Study):
        return source.recipe
    return Recipe(_document(source).pinned(), None, (), ())


def _document(source: object) -> Document:
    if isinstance(source, Mapping):
        return given_document("the study", source)
    if not isinstance(source, str | os.PathLike):
        fix = "Give a name from the library, a path, a dict or a loaded study."
        raise InputError(Problem(f"a value of type {type(source).__name__} is not a study", fix))
    try:
        return read_document(library.find("study", os.fspath(source), Path()))
    except UnsuitableError as error:
        raise InputError(Problem(error.message, error.fix)) from None
