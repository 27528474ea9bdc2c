"""Telling whether what a result was computed from has changed."""

import hashlib
import sys
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path

from tankframe.analyses.study import Study
from tankframe.inputs.cells.dataframes import names_table_in_memory
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.registry import Registry


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()


@cache
def code_digest(module: str) -> str:
    """A checksum of the source of the module's whole package, since an edit need not change a version."""
    top = sys.modules.get(module.partition(".")[0])
    files: Iterable[Path] = [Path(str(top.__file__))] if top and getattr(top, "__file__", None) else []
    if top and hasattr(top, "__path__"):
        files = sorted(
            path for folder in top.__path__ for ending in ("py", "toml") for path in Path(folder).rglob(f"*.{ending}")
        )
    return digest(*(path.read_bytes().replace(b"\r", b"") for path in files if path.is_file()))


class Fingerprints:
    """Checksums by name: `file PATH`, `code PACKAGE` or `plugin HOOK NAME`. Each is computed once."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._known: dict[str, str] = {}

    def of_study(self, study: Study) -> dict[str, str]:
        """The checksums of the study's files, as they were when read, and of the code that it uses."""
        # By the names that the study gives, since a link may since have been pointed at another file.
        files = {str(each.path.absolute()): each.sha256 for each in study.documents if each.path}
        # A table in memory is part of the job's recipe, and so of the cache's key.
        on_disk = (each for each in study.readings if not names_table_in_memory(each.file))
        files |= {str(Path(each.file).absolute()): each.sha256 for each in on_disk}
        pipeline, actions = study.pipeline, study.resolved.get("actions")
        choices = (
            *pipeline.degradation,
            *pipeline.limit_states,
            pipeline.probability,
            pipeline.set_probability,
            pipeline.aggregation,
            *pipeline.extensions,
        )
        optional = (pipeline.calibration, pipeline.cost, pipeline.discounting, pipeline.planner)
        plugins = [f"{each.plugin.hook} {each.name}" for each in (*choices, *filter(None, optional))]
        plugins += [f"preset {study.resolved['preset']}"] if "preset" in study.resolved else []
        plugins += [f"catalog {actions['use']}"] if isinstance(actions, dict) else []
        code = ["code tankframe", *(f"plugin {name}" for name in plugins)]
        return {f"file {path}": checksum for path, checksum in files.items()} | {name: self[name] for name in code}

    def changed(self, recorded: Mapping[str, str]) -> list[str]:
        return [name for name, checksum in recorded.items() if self[name] != checksum]

    def __getitem__(self, name: str) -> str:
        if name not in self._known:
            try:
                self._known[name] = self._checksum(*name.split(" ", 1))
            except (OSError, UnsuitableError):
                self._known[name] = ""
        return self._known[name]

    def _checksum(self, kind: str, name: str) -> str:
        if kind == "file":
            return hashlib.sha256(Path(name).read_bytes()).hexdigest()
        if kind == "code":
            return code_digest(name)
        provider = self._registry.find(*name.split(" ", 1)).provider
        return digest(provider.version, provider.module and code_digest(provider.module))
