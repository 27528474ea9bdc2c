"""One tank of a farm, as a worker is told of it."""

from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from tankframe.inputs.study.documents import read_document
from tankframe.inputs.study.recipe import Recipe
from tankframe.inputs.study.schemas import resolved_study_schema
from tankframe.inputs.text import with_encoding_hint
from tankframe.kernel.errors import Problem


@frozen
class Job:
    """`source` is how the user named it, and `study` the absolute path of its file.

    `register` is its file and row there. A file found in a folder `may_be_a_part`: a tank or rates for others to use.
    `encoding_warning` is the register's, if its code page was guessed.
    """

    source: str
    study: str
    overrides: tuple[tuple[str, Any], ...] = ()
    preset: str | None = None
    plugins_dirs: tuple[Path, ...] = ()
    register: tuple[str, int] | None = None
    may_be_a_part: bool = False
    encoding_warning: str | None = None

    @property
    def inputs(self) -> tuple[object, ...]:
        """What its result is cached under. Its place in a register is left out, so that a row may move."""
        return self.study, self.overrides, self.preset, self.plugins_dirs, self.may_be_a_part

    def is_a_part(self) -> bool:
        """Whether the file holds only a tank or rates, and no study."""
        if not self.may_be_a_part:
            return False
        keys = set(read_document(Path(self.study)).data)
        schema = resolved_study_schema()["properties"]
        part_keys = {*schema["tank"]["properties"], *schema["corrosion"]["properties"]} - set(schema)
        study_keys = set(schema) - {"format", "base", "source", "$schema"}
        return bool(keys & part_keys) and not keys & study_keys

    def recipe(self) -> Recipe:
        return Recipe(read_document(Path(self.study)), self.preset, self.overrides, self.plugins_dirs)

    def placed(self, problem: Problem) -> Problem:
        """The problem at the register's row, if a value from that row caused it."""
        if self.register and problem.file.startswith("--set "):
            file, row = self.register
            placed = evolve(problem, file=file, line=row, key=problem.key or problem.file.removeprefix("--set "))
            return with_encoding_hint(placed, self.encoding_warning)
        return problem


@frozen
class Failure:
    """A tank that was left out: for `bad_input`, or else for a fault in the program, a plugin or a worker."""

    source: str
    bad_input: bool
    messages: tuple[str, ...]
