"""Stacking a study on its bases and its preset, and remembering where each value came from."""

from pathlib import Path
from typing import Any

from attrs import define, field, frozen

from tankframe.inputs.study import library
from tankframe.inputs.study.documents import Document, read_document
from tankframe.inputs.study.keys import ABSENT, Key, dotted, lookup
from tankframe.inputs.text import with_encoding_hint
from tankframe.kernel.errors import InputError, Problem, UnsuitableError

FORMAT = 1
MOST_BASES = 20
SECTIONS = ("tank", "corrosion")


@frozen(eq=False)
class Layer:
    """One document's part of a study. `at` is the key of `data` in the study, and `within` its key in the document."""

    document: Document
    data: Any
    at: Key = ()
    within: Key = ()

    def holds(self, key: Key) -> bool:
        return key[: len(self.at)] == self.at and lookup(self.data, key[len(self.at) :]) is not ABSENT


@define
class Stack:
    """Layers from the weakest to the strongest."""

    layers: list[Layer] = field(factory=list)

    def merged(self) -> dict[str, Any]:
        study: dict[str, Any] = {}
        for layer in self.layers:
            data = layer.data
            for part in reversed(layer.at):
                data = {part: data}
            study = merge(study, data)
        return study

    def rank(self, key: Key) -> int:
        """The place of the strongest layer that gives the key; −1 if none does."""
        return max((rank for rank, layer in enumerate(self.layers) if layer.holds(key)), default=-1)

    def origin(self, key: Key) -> Layer:
        """The layer that gives the key, or else comes nearest to it."""
        for length in range(len(key), 0, -1):
            if (rank := self.rank(key[:length])) >= 0:
                return self.layers[rank]
            for layer in reversed(self.layers):
                if layer.at[:length] == key[:length]:
                    return layer
        return next(layer for layer in reversed(self.layers) if not layer.at)

    def problem(self, key: Key, message: str, fix: str = "") -> Problem:
        layer = self.origin(key)
        line = layer.document.line((*layer.within, *key[len(layer.at) :]))
        problem = Problem(message, fix, layer.document.name, line, dotted(key).removesuffix(".use"))
        return with_encoding_hint(problem, layer.document.warning)


def merge(weaker: Any, stronger: Any) -> Any:
    """Mappings merge key by key. A list, a named plugin or a named distribution replaces what was there."""
    if not (isinstance(weaker, dict) and isinstance(stronger, dict)) or {"use", "distribution"} & set(stronger):
        return stronger
    return weaker | {key: merge(weaker.get(key), value) for key, value in stronger.items()}


def spelt_out(study: dict[str, Any]) -> dict[str, Any]:
    """A study in which each bare name has become a mapping, so that it can take options."""

    def entry(value: Any, key: str = "use") -> Any:
        return {key: value} if isinstance(value, str) else value

    study = study | {
        name: entry(study[name], key) for name, key in (("actions", "use"), ("budget", "mode")) if name in study
    }
    if isinstance(study.get("readings"), str | list | dict):
        files = study["readings"] if isinstance(study["readings"], list) else [study["readings"]]
        study["readings"] = [entry(each, "file") for each in files]
    if isinstance(study.get("pipeline"), dict):
        study["pipeline"] = {
            stage: [entry(item) for item in value] if isinstance(value, list) else entry(value)
            for stage, value in study["pipeline"].items()
        }
    return study


def study_layers(document: Document, data: dict[str, Any], chain: tuple[Path, ...] = ()) -> list[Layer]:
    """The layers of a study: its base study, the bases of its sections, and itself.

    `chain` holds the files whose bases led here, so that a circle is noticed.
    """
    _check_format(document, data)
    data = dict(data)
    layers: list[Layer] = []
    if "base" in data:
        base, base_chain = _base("study", document, ("base",), data.pop("base"), chain)
        layers += study_layers(base, base.data, base_chain)
    for section in SECTIONS:
        if isinstance(data.get(section), str):
            data[section] = {"base": data[section]}
        if isinstance(data.get(section), dict) and "base" in data[section]:
            # A section with a base of its own inherits nothing from the base study's section.
            layers = [_without(layer, section) for layer in layers if layer.at != (section,)]
            data[section] = dict(data[section])
            layers += _section_layers(section, document, (section,), data[section].pop("base"), chain)
    return [*layers, Layer(document, spelt_out(data))]


def without_pipelines(layers: list[Layer]) -> list[Layer]:
    return [_without(layer, "pipeline") for layer in layers]


def _without(layer: Layer, key: str) -> Layer:
    if layer.at:
        return layer
    return Layer(layer.document, {name: value for name, value in layer.data.items() if name != key})


def _section_layers(section: str, document: Document, key: Key, name: Any, chain: tuple[Path, ...]) -> list[Layer]:
    """The layers of a section's base, which is a whole study or a file of that section alone."""
    base, chain = _base(section, document, (*key, "base"), name, chain)
    if {"tank", "corrosion", "preset", "pipeline"} & set(base.data):
        return [
            layer if layer.at else Layer(layer.document, layer.data[section], (section,), (section,))
            for layer in study_layers(base, base.data, chain)
            if layer.at == (section,) or (not layer.at and section in layer.data)
        ]
    _check_format(base, base.data)
    data = {name: value for name, value in base.data.items() if name not in ("base", "format")}
    lower = _section_layers(section, base, (), base.data["base"], chain) if "base" in base.data else []
    return [*lower, Layer(base, data, (section,))]


def _base(
    kind: str, document: Document, key: Key, name: Any, chain: tuple[Path, ...]
) -> tuple[Document, tuple[Path, ...]]:
    """The base that the document names under `key`, and the chain of files with the document's own added."""
    if document.path:
        chain = (*chain, document.path.resolve())
    try:
        if not isinstance(name, str):
            raise UnsuitableError("a base is the name of a library entry or of a file", "Write it as text.")
        path = library.find(kind, name, document.folder)
        if path.resolve() in chain:
            circle = " → ".join(each.name for each in (*chain, path))
            raise UnsuitableError(f"the bases are circular: {circle}", "Remove one `base`.")
        if len(chain) > MOST_BASES:
            raise UnsuitableError(f"the chain of bases is longer than the limit of {MOST_BASES}", "Shorten it.")
    except UnsuitableError as error:
        raise InputError(Problem(error.message, error.fix, document.name, document.line(key), dotted(key))) from None
    return read_document(path), chain


def _check_format(document: Document, data: dict[str, Any]) -> None:
    version = data.get("format")
    if isinstance(version, int | float) and version > FORMAT:
        message = f"the file is in format {version}, which is newer than this tankframe reads ({FORMAT})"
        raise InputError(Problem(message, "Upgrade tankframe.", document.name, document.line(("format",)), "format"))
