"""The tanks that some paths stand for."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from attrs import evolve

from tankframe.inputs.cells.tables import suffixes
from tankframe.inputs.farm.job import Failure, Job
from tankframe.inputs.farm.register import register_jobs
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.study import documents, library
from tankframe.kernel.errors import InputError, Problem, UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.registry import Registry


def find_jobs(
    paths: Iterable[Path],
    preset: str | None,
    overrides: Mapping[str, Any],
    plugins_dirs: tuple[Path, ...],
    warnings: list[str],
) -> list[Job | Failure]:
    """A job for each study file, each study in a folder and each row of a register; a failure for each that is bad."""
    found: dict[str, Job | Failure] = {}
    registry = load_registry(plugins_dirs)
    for name in map(str, paths):
        try:
            for job in _jobs_at(name, registry, warnings):
                if isinstance(job, Job):
                    job = evolve(
                        job,
                        preset=preset or job.preset,
                        overrides=(*job.overrides, *overrides.items()),
                        plugins_dirs=plugins_dirs,
                    )
                key = job.source if isinstance(job, Failure) or job.register else job.study
                if key in found:
                    warnings.append(
                        Message("given-twice", "{source} is given twice, and counts once.", source=job.source)
                    )
                found.setdefault(key, job)
        except (InputError, UnsuitableError) as error:
            messages = map(str, error.problems) if isinstance(error, InputError) else [f"{error.message}. {error.fix}"]
            found[name] = Failure(name, True, tuple(messages))
    return list(found.values())


def _jobs_at(name: str, registry: Registry, warnings: list[str]) -> Iterator[Job | Failure]:
    path = Path(name)
    if os.path.isdir(path):  # noqa: PTH112
        files = [
            each for each in sorted(path.rglob("*")) if each.suffix.lower() in documents.SUFFIXES and each.is_file()
        ]
        studies = [
            each for each in files if not any(part.startswith((".", "_")) for part in each.relative_to(path).parts)
        ]
        if not studies:
            raise InputError(Problem("the folder has no study files", "Name a register itself, not its folder.", name))
        yield from (Job(str(each), str(each.resolve()), may_be_a_part=True) for each in studies)
    elif path.suffix.lower() in {*suffixes(registry)} - {*documents.SUFFIXES}:
        yield from register_jobs(path, registry, warnings)
    else:
        yield Job(name, str(library.find("study", name, Path()).resolve()))
