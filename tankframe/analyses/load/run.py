"""`load_study`, and the things that may stand for a study."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from tankframe.analyses.load.model import load_recipe
from tankframe.analyses.study import Study
from tankframe.inputs.plugins import session_plugins
from tankframe.inputs.study import library
from tankframe.inputs.study.documents import Document, given_document, read_document
from tankframe.inputs.study.recipe import Recipe, paths_in
from tankframe.kernel.errors import InputError, Problem, UnsuitableError
from tankframe.kernel.records import Plugin

StudySource: TypeAlias = Study | str | os.PathLike[str] | Mapping[str, Any]


def load_study(
    source: StudySource,
    *,
    preset: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    plugins_dirs: Iterable[str | os.PathLike[str]] = (),
    plugins: Iterable[Plugin] = (),
) -> Study:
    """Read and check a study.

    Parameters
    ----------
    source : str, path, mapping or Study
        A YAML, JSON or TOML file, a name in the library, the study's keys, or a loaded study. That last keeps its
        earlier overrides and plugins.
    preset : str, optional
        A preset to take the place of the study's pipeline.
    overrides : mapping, optional
        Values by dotted key, in the units of a study file or with their own, as "40 ft". None removes a key.
        Here and in `source`, a frozen distribution of `scipy.stats` may stand for any distribution.
    plugins_dirs : iterable of path
        Folders of plugin files.
    plugins : iterable of records
        Plugins that have no file, such as a `WearLaw` from a notebook's cell. The study chooses them by name.

    Returns
    -------
    Study

    Raises
    ------
    InputError
        With every problem found.

    Examples
    --------
    >>> import tankframe
    >>> study = tankframe.load_study("rvs-5000", overrides={"tank.age": 12})
    >>> study.tank.age, study.target
    (12.0, 0.99)
    """
    recipe = recipe_of(source).extended(preset, overrides or {}, paths_in(plugins_dirs))
    return load_recipe(recipe.with_plugins(session_plugins(plugins)))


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
