"""The folder that is served: its files, and the studies that are open in the browser."""

import copy
import io
import itertools
import re
import secrets
from pathlib import Path
from typing import Any

from attrs import define, field
from ruamel.yaml import YAML

from tankframe.analyses.load.model import load_recipe
from tankframe.analyses.study import Study
from tankframe.inputs.cells import tables
from tankframe.inputs.files import confined_to, is_file, read_bytes
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.study import documents
from tankframe.inputs.study.documents import Document, read_document
from tankframe.inputs.study.keys import ABSENT, key_of, lookup
from tankframe.inputs.study.layers import spelt_out
from tankframe.inputs.study.recipe import Recipe
from tankframe.kernel.errors import InputError, Problem
from tankframe.outputs.files import write_atomically
from tankframe.web.jobs import ReportJob

MOST_OPEN_STUDIES = 50
_LONGEST_NAME = 120
_WINDOWS_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")


@define(eq=False)
class OpenStudy:
    """A study as it stands in the browser. `origins` says, by dotted key, where a drafted value came from.

    The keys that a draft left `missing` must be given, even those that have a default.
    """

    data: dict[str, Any]
    file: str = ""
    units: str = "si"
    origins: dict[str, str] = field(factory=dict)
    missing: list[str] = field(factory=list)
    notes: list[str] = field(factory=list)
    job: ReportJob | None = None

    def change(self, data: dict[str, Any]) -> None:
        if data != self.data:
            self.data = data
            self.stop()

    def still_missing(self) -> list[str]:
        tank = self.data.get("tank", {})
        keys = (key for key in self.missing if re.fullmatch(r"tank(\.[a-z_]+)+", key))
        return [key for key in keys if lookup(self.data, key_of(key)) is ABSENT and "base" not in tank]

    def stop(self) -> None:
        job, self.job = self.job, None
        if job:
            job.cancel()


class Folder:
    def __init__(self, path: Path, plugins_dirs: tuple[Path, ...]) -> None:
        self.path, self.plugins_dirs = path.resolve(), tuple(each.resolve() for each in plugins_dirs)
        # Plugins are loaded once, before anything can be uploaded.
        self.registry = load_registry(self.plugins_dirs)
        self.suffixes = tables.suffixes(self.registry)
        self.studies: dict[str, OpenStudy] = {}

    def add(self, study: OpenStudy) -> str:
        """The key by which the pages know it."""
        if len(self.studies) >= MOST_OPEN_STUDIES:
            self.studies.pop(next(iter(self.studies))).stop()
        key = secrets.token_hex(4)
        self.studies[key] = study
        return key

    def saved(self) -> list[Path]:
        files = (each for each in self.path.iterdir() if each.suffix.lower() in documents.SUFFIXES)
        inside = (each for each in files if each.resolve().is_relative_to(self.path))
        return sorted(each for each in inside if not each.name.startswith(".") and each.is_file())

    def opened(self, name: str) -> OpenStudy:
        if name not in (each.name for each in self.saved()):
            raise InputError(Problem("there is no such study in the folder", file=name))
        document = read_document(self.path / name)
        if document.problems:
            raise InputError(*document.problems)
        return OpenStudy(spelt_out(copy.deepcopy(dict(document.data))), file=name)

    def load(self, study: OpenStudy) -> Study:
        """As if it stood in a file of the folder."""
        name = study.file or "the study"
        document = Document(name, copy.deepcopy(study.data), self.path / name, known_lines={})
        unsaid = [Problem("is missing", "The files do not give it clearly.", key=key) for key in study.still_missing()]
        try:
            with confined_to(self.path):
                loaded = load_recipe(Recipe(document, None, (), self.plugins_dirs), self.registry)
        except InputError as error:
            named = {each.key for each in error.problems}
            raise InputError(*error.problems, *(each for each in unsaid if each.key not in named)) from None
        # Only these have a default that could stand in unseen. Other methods may not need the rest.
        if unsaid := [each for each in unsaid if re.fullmatch(r"tank\.(age|roof\.type|joints\.\w+)", each.key)]:
            raise InputError(*unsaid)
        return loaded

    def keep_upload(self, name: str, content: bytes) -> Path:
        """Another file of that name is left alone, and the new one gets a number."""
        wanted = self.path / plain_name(name)
        if wanted.suffix.lower() not in self.suffixes:
            fix = f"Give a file that ends with one of {', '.join(self.suffixes)}."
            raise InputError(Problem("this is no spreadsheet", fix, wanted.name))
        if len(content) > tables.MOST_BYTES:
            raise InputError(Problem(f"the file is larger than {tables.MOST_BYTES / 1e6:g} MB", file=wanted.name))
        tables.read_content(content, wanted.name, self.registry)
        paths = itertools.chain([wanted], (wanted.with_stem(f"{wanted.stem} ({each})") for each in itertools.count(2)))
        path = next(each for each in paths if self._is_free(each) or self._holds(each, content))
        if self._is_free(path):
            write_atomically(path, content)
        return path

    def save(self, study: OpenStudy, name: str, *, may_replace: bool) -> bool:
        """False if that would replace another file, which needs the user's word."""
        path, stream, yaml = self.path / study_file_name(name), io.StringIO(), YAML(pure=True)
        yaml.representer.ignore_aliases = lambda data: True
        yaml.dump(study.data, stream)
        content = stream.getvalue().encode("utf-8")
        if not (may_replace or self._is_free(path) or self._holds(path, content)):
            return False
        write_atomically(path, content)
        study.file = path.name
        return True

    def _is_free(self, path: Path) -> bool:
        return not (path.is_symlink() or path.exists())

    def _holds(self, path: Path, content: bytes) -> bool:
        is_plain = not path.is_symlink() and is_file(path) and path.stat().st_size == len(content)
        return is_plain and read_bytes(path, len(content)) == content


def plain_name(name: str) -> str:
    """A name that every system takes for one visible file of the folder."""
    last = re.sub(r"[^\w .,()+#№-]", "_", re.split(r"[/\\]", name)[-1]).strip(" .")
    while len(last.encode()) > _LONGEST_NAME:
        last = last[1:].lstrip(" .")
    return f"_{last}" if not last or _WINDOWS_DEVICES.match(last) else last


def study_file_name(name: str) -> str:
    plain = plain_name(name.replace("/", "-"))
    return plain if plain.lower().endswith((".yaml", ".yml")) else f"{plain}.yaml"
