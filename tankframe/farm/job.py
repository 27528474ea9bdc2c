"""One tank of a farm, as a worker is told of it."""

from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from tankframe.errors import InputError, Problem
from tankframe.hooks.registry import Registry
from tankframe.study.documents import read_document
from tankframe.study.loader import load_recipe
from tankframe.study.schemas import resolved_study_schema
from tankframe.study.study import Recipe, Study


@frozen
class Job:
    """`source` is how the user named it, and `study` the absolute path of its file.

    `register` is its file and row there. A file found in a folder `may_be_a_part`: a tank or rates for others to use.
    """

    source: str
    study: str
    overrides: tuple[tuple[str, Any], ...] = ()
    preset: str | None = None
    plugins_dirs: tuple[Path, ...] = ()
    register: tuple[str, int] | None = None
    may_be_a_part: bool = False

    @property
    def inputs(self) -> tuple[object, ...]:
        """All but its place in a register, so that a row may move and keep its cached result."""
        return self.study, self.overrides, self.preset, self.plugins_dirs, self.may_be_a_part

    def is_a_part(self) -> bool:
        if not self.may_be_a_part:
            return False
        keys, known = set(read_document(Path(self.study)).data), resolved_study_schema()["properties"]
        parts = {*known["tank"]["properties"], *known["corrosion"]["properties"]} - set(known)
        return bool(keys & parts) and not keys & (set(known) - {"format", "base", "source", "$schema"})

    def load(self, registry: Registry) -> Study:
        try:
            study = load_recipe(
                Recipe(read_document(Path(self.study)), self.preset, self.overrides, self.plugins_dirs), registry
            )
        except InputError as error:
            raise InputError(*map(self._placed, error.problems)) from None
        given = dict(self.overrides)
        if self.register and "tank.commissioned" in given and "tank.age" not in given and not study.tank.age:
            fix = "Add an `age` column, or date them all with `--set tank.age=DATE`."
            raise InputError(Problem("with a commissioning date and no age it would count as new", fix, *self.register))
        return study

    def _placed(self, problem: Problem) -> Problem:
        if self.register and problem.file.startswith("--set "):
            return evolve(problem, file=self.register[0], line=self.register[1], key=problem.key or problem.file[6:])
        return problem
