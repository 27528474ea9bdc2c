"""Tanks that a program gives to `fleet` as dicts or loaded studies, with no file to name."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from attrs import evolve, field, frozen

from tankframe.inputs.farm.job import Job
from tankframe.inputs.study.documents import Document
from tankframe.inputs.study.overrides import override_document
from tankframe.inputs.study.recipe import Recipe


@frozen
class GivenJob(Job):
    """A job that carries its recipe to the worker."""

    given: Recipe = field(kw_only=True)

    @property
    def inputs(self) -> tuple[object, ...]:
        # The cache's key is a digest of the repr, and a recipe's repr holds all of its data.
        return (self.given,)

    def recipe(self) -> Recipe:
        return self.given


def given_jobs(recipes: Mapping[int, Recipe], warnings: list[str]) -> list[Job]:
    """One job for each distinct recipe. The keys are their places in the caller's list, counted from 0."""
    jobs: dict[str, Job] = {}
    for place, recipe in recipes.items():
        document, source = recipe.document, f"item {place} of the list"
        if document.path:
            document = evolve(document, path=(document.working_directory or Path.cwd()) / document.path)
        if repr(recipe) in jobs:
            warnings.append(f"The study in {source} is given twice, and counts once.")
        job = GivenJob(source, "", plugins_dirs=recipe.plugins_dirs, given=evolve(recipe, document=document))
        jobs.setdefault(repr(recipe), job)
    return list(jobs.values())


def copied_overrides(overrides: Mapping[str, Any]) -> dict[str, Document]:
    """As plain data, since the repr of an array is rounded and cannot serve in the cache's key."""
    copies = {name: override_document(name, value) for name, value in overrides.items()}
    return {name: each.pinned() if name.startswith("readings") else each for name, each in copies.items()}
