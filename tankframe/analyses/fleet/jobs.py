"""The jobs for the tanks that a caller gives: as paths, as dicts or as loaded studies."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from attrs import evolve, field, frozen

from tankframe.analyses.load.run import StudySource, recipe_of
from tankframe.inputs.cells.dataframes import is_dataframe
from tankframe.inputs.farm.discovery import find_jobs
from tankframe.inputs.farm.job import Failure, Job
from tankframe.inputs.study.documents import Document
from tankframe.inputs.study.overrides import override_document
from tankframe.inputs.study.recipe import Recipe, paths_in
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.messages import Message


@frozen
class _GivenJob(Job):
    """A tank that a program gave as a dict or a loaded study. It has no file, so its recipe goes to the worker."""

    given: Recipe = field(kw_only=True)

    @property
    def inputs(self) -> tuple[object, ...]:
        # The cache's key is a digest of the repr, and a recipe's repr holds all of its data.
        return (self.given,)

    def recipe(self) -> Recipe:
        return self.given


def _given_jobs(recipes: Mapping[int, Recipe], warnings: list[str]) -> list[Job]:
    """One job for each distinct recipe. The keys are their places in the caller's list, counted from 0."""
    jobs: dict[str, Job] = {}
    for place, recipe in recipes.items():
        document, source = recipe.document, f"item {place} of the list"
        if document.path:
            document = evolve(document, path=(document.working_directory or Path.cwd()) / document.path)
        if repr(recipe) in jobs:
            warnings.append(
                Message(
                    "given-twice", "The study in item {place} of the list is given twice, and counts once.", place=place
                )
            )
        job = _GivenJob(source, "", plugins_dirs=recipe.plugins_dirs, given=evolve(recipe, document=document))
        jobs.setdefault(repr(recipe), job)
    return list(jobs.values())


def _copied_overrides(overrides: Mapping[str, Any]) -> dict[str, Document]:
    """As plain data, since the repr of an array is rounded and cannot serve in the cache's key."""
    copies = {name: override_document(name, value) for name, value in overrides.items()}
    return {name: each.pinned() if name.startswith("readings") else each for name, each in copies.items()}


def jobs_of(
    given: StudySource | Iterable[StudySource],
    preset: str | None,
    overrides: Mapping[str, Any],
    plugins_dirs: Iterable[str | os.PathLike[str]],
    warnings: list[str],
) -> tuple[list[Job | Failure], tuple[Path, ...]]:
    """The tanks' jobs, and the plugin folders that they all share: those given, and those of any loaded study."""
    overrides = _copied_overrides(overrides)
    sources: list[Any] = [given]
    if isinstance(given, Iterable) and not (isinstance(given, str | Mapping) or is_dataframe(given)):
        sources = list(given)
    paths = [Path(each) for each in sources if isinstance(each, str | os.PathLike)]
    recipes = {place: recipe_of(each) for place, each in enumerate(sources) if not isinstance(each, str | os.PathLike)}
    for place, recipe in recipes.items():
        if recipe.plugins:
            message = f"item {place} of the list has plugins from this session, which a fleet's workers cannot load"
            raise InputError(Problem(message, "Save them in a file, and give its folder in `plugins_dirs`."))
    inherited = [folder for recipe in recipes.values() for folder in recipe.plugins_dirs]
    folders = tuple(dict.fromkeys(folder.resolve() for folder in (*paths_in(plugins_dirs), *inherited)))
    recipes = {place: recipe.extended(preset, overrides, folders) for place, recipe in recipes.items()}
    return [*find_jobs(paths, preset, overrides, folders, warnings), *_given_jobs(recipes, warnings)], folders
