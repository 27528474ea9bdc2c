"""The folder that is served: its files, and the studies that are open in the browser."""

import copy
import itertools
import os
import re
import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any

from attrs import evolve

from tankframe.analyses.load.model import load_recipe
from tankframe.inputs import pictures
from tankframe.inputs.cells import tables
from tankframe.inputs.files import confined_to, is_file, read_bytes
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.study import documents
from tankframe.inputs.study.documents import Document, read_document
from tankframe.inputs.study.keys import Key, dotted, lookup, put
from tankframe.inputs.study.layers import Stack, study_layers
from tankframe.inputs.study.recipe import Recipe
from tankframe.inputs.survey.draft import draft_study
from tankframe.kernel.errors import InputError, Problem
from tankframe.outputs.files import write_atomically
from tankframe.web.jobs import Calculation, digest_of
from tankframe.web.open_study import FINDINGS, READINGS, OpenStudy, Version, leaves, rows_at
from tankframe.web.study_text import editable, study_text

MOST_OPEN_STUDIES = 50
PICTURE_ENDINGS = (".jpg", ".jpeg", ".png", ".webp", ".tif", ".tiff", ".bmp", ".gif")
_LONGEST_NAME = 120
_WINDOWS_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")
_UNSAVED = re.compile(r"\.unsaved-([0-9a-f]{8})\.json")


class Folder:
    """A study that is not saved is kept in a hidden file, so that it outlasts the server."""

    def __init__(self, path: Path, plugins_dirs: tuple[Path, ...]) -> None:
        self.path, self.plugins_dirs = path.resolve(), tuple(each.resolve() for each in plugins_dirs)
        # Plugins are loaded once, before anything can be uploaded.
        self.registry = load_registry(self.plugins_dirs)
        self.suffixes = tables.suffixes(self.registry)
        self.studies: dict[str, OpenStudy] = {}

    def add(self, study: OpenStudy, key: str = "") -> str:
        """The key by which the pages know it."""
        if len(self.studies) >= MOST_OPEN_STUDIES:
            self.studies.pop(next(iter(self.studies))).stop()
        key = key or secrets.token_hex(4)
        self.studies[key] = study
        return key

    def find(self, key: str) -> OpenStudy | None:
        if key not in self.studies and (study := self._kept(key)):
            self.add(study, key)
        return self.studies.get(key)

    def keep(self, key: str) -> None:
        """Write down the study as it stands, unless it is saved."""
        study, path = self.studies.get(key), self._unsaved_path(key)
        if study and study.is_saved:
            self._forget(key)
        elif study and not self._holds(path, content := study.to_json().encode()):
            write_atomically(path, content)

    def discard(self, key: str) -> None:
        if self.find(key):
            self.studies.pop(key).stop()
            self._forget(key)

    def unsaved(self) -> list[tuple[str, OpenStudy, float]]:
        """Each with its key and the time of its last change, the latest first."""
        keys = (found[1] for each in self.path.iterdir() if (found := _UNSAVED.fullmatch(each.name)))
        kept = [(key, study, self._unsaved_path(key).stat().st_mtime) for key in keys if (study := self._kept(key))]
        return sorted(kept, key=lambda each: -each[2])

    def _unsaved_path(self, key: str) -> Path:
        return self.path / f".unsaved-{key}.json"

    def _kept(self, key: str) -> OpenStudy | None:
        with suppress(InputError):
            if _UNSAVED.fullmatch((path := self._unsaved_path(key)).name):
                return OpenStudy.from_json(read_bytes(path, tables.MOST_BYTES))
        return None

    def _forget(self, key: str) -> None:
        with suppress(OSError):
            self._unsaved_path(key).unlink()

    def saved(self) -> list[Path]:
        files = (each for each in self.path.iterdir() if each.suffix.lower() in documents.SUFFIXES)
        inside = (each for each in files if each.resolve().is_relative_to(self.path))
        return sorted(each for each in inside if not each.name.startswith(".") and each.is_file())

    def saved_entries(self) -> list[dict[str, Any]]:
        """The `readings` of the saved studies, those of the latest last."""
        entries = []
        for path in sorted(self.saved(), key=lambda each: each.stat().st_mtime):
            with suppress(InputError):
                entries += rows_at(editable(read_document(path).data), READINGS)
        return entries

    def opened(self, name: str) -> OpenStudy:
        if name not in (each.name for each in self.saved()):
            raise InputError(Problem("there is no such study in the folder", file=name))
        document = read_document(self.path / name)
        if document.problems:
            raise InputError(*document.problems)
        study = OpenStudy(editable(document.data), file=name, text=document.text, is_saved=True)
        study.missing = [dotted(key) for key, value in leaves(study.data) if value is None]
        names = (str(entry.get("file")) for entry in self.version(study).data.get("readings", ()))
        study.digests = {each: digest_of(self.path / each) for each in names}
        study.drafted = {each: self._drafted_from(each, study.data) for each in study.digests}
        return study

    def _drafted_from(self, name: str, data: dict[str, Any]) -> dict[str, Any]:
        """The study's values that this file gives too. A correction of the file changes only these."""
        drafted: dict[str, Any] = {}
        with suppress(InputError):
            for key, value in leaves(draft_study([self.path / name], self.path, self.registry).data["tank"], ("tank",)):
                if lookup(data, key) == value:
                    put(drafted, key, value)
        return drafted

    def _document(self, study: OpenStudy, data: dict[str, Any]) -> Document:
        """As if it stood in a file of the folder."""
        name = study.file or "the study"
        return Document(name, copy.deepcopy(data), self.path / name, known_lines={})

    def stack(self, study: OpenStudy) -> Stack:
        """The study on its bases. It is empty if a base is at fault, which loading the study will tell."""
        document = self._document(study, study.data)
        try:
            return Stack(study_layers(document, document.data))
        except InputError:
            return Stack()

    def version(self, study: OpenStudy) -> Version:
        stack = Stack(self.stack(study).layers[:-1])
        inherited: dict[Key, list[Any]] = {
            key: [self._moved(each, stack.origin(key).document.folder) for each in rows]
            for key, value in leaves(stack.merged())
            if key[0] in ("tank", "readings", "inspection")
            if (rows := rows_at(value, ()))
        }
        return Version(study.data, inherited, study.units)

    def version_with_findings(self, study: OpenStudy) -> Version:
        """Those of its files are known only if the study can be loaded."""
        version = self.version(study)
        with suppress(InputError):
            found = rows_at(self.calculation(study).study.resolved, FINDINGS)[len(rows_at(version.data, FINDINGS)) :]
            return evolve(
                version, found=[{key: each[key] for key in ("part", "text") if key in each} for each in found]
            )
        return version

    def _moved(self, row: dict[str, Any], folder: Path) -> dict[str, Any]:
        """A row of a study in that folder, with its paths as a study in this one must give them."""

        def moved(name: object) -> str:
            path = Path(os.path.normpath(folder / str(name).replace("\\", "/")))
            return (path.relative_to(self.path) if path.is_relative_to(self.path) else path).as_posix()

        paths: dict[str, Any] = {"file": moved(row["file"])} if "file" in row else {}
        if isinstance(row.get("photos"), list):
            paths["photos"] = list(map(moved, row["photos"]))
        return row | paths

    def calculation(self, study: OpenStudy, data: dict[str, Any] | None = None) -> Calculation:
        """Of the study as it stands. With other `data`, the study is changed to that, unless it is refused."""
        before, earlier = study.data, study.calculation
        data = before if data is None else data
        if earlier and earlier.is_of(data):
            return earlier
        if data == before:
            study.stop()
        unsaid = [Problem("is missing", "The files do not give it clearly.", key=key) for key in study.unsaid(data)]
        try:
            with confined_to(self.path):
                loaded = load_recipe(Recipe(self._document(study, data), None, (), self.plugins_dirs), self.registry)
        except InputError as error:
            named = {each.key for each in error.problems}
            raise InputError(*error.problems, *(each for each in unsaid if each.key not in named)) from None
        # Only these have a default that could stand in unseen. Other methods may not need the rest.
        if unsaid := [each for each in unsaid if re.fullmatch(r"tank\.(age|roof\.type|joints\.\w+)", each.key)]:
            raise InputError(*unsaid)
        calculation = Calculation(data, loaded, self.path)
        # Another tab may have changed the study while it was being loaded.
        study.change(study.with_edit(Version(before, {}, study.units), data))
        if study.data == data:
            study.calculation = calculation
        return calculation

    def keep_upload(self, name: str, content: bytes) -> Path:
        """A file of readings."""
        plain = plain_name(name)
        if Path(plain).suffix.lower() not in self.suffixes:
            fix = f"Give a file that ends with one of {', '.join(self.suffixes)}."
            raise InputError(Problem("this is no spreadsheet", fix, plain))
        if len(content) > tables.MOST_BYTES:
            raise InputError(Problem(f"the file is larger than {tables.MOST_BYTES / 1e6:g} MB", file=plain))
        tables.read_content(content, plain, self.registry)
        return self._written(plain, content)

    def keep_picture(self, name: str, content: bytes) -> Path:
        plain = plain_name(name)
        if not plain.lower().endswith(PICTURE_ENDINGS):
            raise InputError(Problem("this is no picture that can be used", "Give a JPEG or a PNG.", plain))
        if len(content) > pictures.MOST_BYTES:
            raise InputError(Problem(f"the picture is larger than {pictures.MOST_BYTES / 1e6:g} MB", file=plain))
        pictures.picture_of(content, plain)
        return self._written(plain, content)

    def _written(self, name: str, content: bytes) -> Path:
        """Another file of that name is left alone, and the new one gets a number."""
        wanted = self.path / name
        paths = itertools.chain([wanted], (wanted.with_stem(f"{wanted.stem} ({each})") for each in itertools.count(2)))
        path = next(each for each in paths if self._is_free(each) or self._holds(each, content))
        if self._is_free(path):
            write_atomically(path, content)
        return path

    def replace(self, name: str, numbered: str, *, moves: bool) -> None:
        """Put an upload that was given a number in the place of the file whose name it had."""
        write_atomically(self.path / plain_name(name), read_bytes(self.path / numbered, tables.MOST_BYTES))
        if moves:
            (self.path / plain_name(numbered)).unlink(missing_ok=True)

    def save(self, study: OpenStudy, name: str, *, may_replace: bool) -> bool:
        """False if that would replace another file, which needs the user's word."""
        path, text = self.path / study_file_name(name), study_text(study.data, study.text)
        if not (may_replace or self._is_free(path) or self._holds(path, text.encode())):
            return False
        write_atomically(path, text)
        study.file, study.text, study.is_saved = path.name, text, True
        return True

    def is_as_opened(self, study: OpenStudy, name: str) -> bool:
        """Whether that is the study's own file, and nothing else has changed it meanwhile."""
        with suppress(InputError):
            return name == study.file and read_document(self.path / name).text == study.text
        return False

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
