"""The rules for file readers."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress

from tankframe.conformance.rules import BrokenRuleError, Candidate, Rule, require
from tankframe.conformance.studies import own_registry
from tankframe.inputs.cells.tables import read_content, takes
from tankframe.inputs.survey.importer import import_readings
from tankframe.inputs.survey.records import Hints, Readings
from tankframe.kernel.errors import InputError, PluginError

_ROWS = (("element", "date", "thickness_mm"), ("roof", "2026-05-12", "3.9"))


def _workbook() -> bytes:
    """The rows as the smallest OpenDocument spreadsheet."""
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in _ROWS)
    spaces = (
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in ("office", "table", "text")
    )
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {' '.join(spaces)}><office:body><office:spreadsheet>"
            f'<table:table table:name="Roof">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return stream.getvalue()


def _own_samples(choice: Candidate) -> list[tuple[str, bytes]]:
    ending = "".join(choice.plugin.suffixes[:1]).lower()
    return [(f"sample-{number}{ending}", each) for number, each in enumerate(choice.plugin.samples, 1)]


def _ordinary_files(choice: Candidate) -> list[tuple[str, bytes]]:
    """Those of a plain CSV file and a plain workbook that the reader takes for its own."""
    files = (("ordinary.csv", "\n".join(map(",".join, _ROWS)).encode()), ("ordinary.ods", _workbook()))
    return [(file, content) for file, content in files if takes(choice, file, content)]


def _samples(choice: Candidate) -> Iterator[tuple[str, bytes]]:
    return (each for each in (*_own_samples(choice), *_ordinary_files(choice)) if takes(choice, *each))


def _readings(choice: Candidate, file: str, content: bytes) -> Readings:
    return import_readings(read_content(content, file, own_registry(choice)), Hints())


def takes_its_samples(choice: Candidate) -> None:
    for ending in choice.plugin.suffixes:
        require(bool(re.fullmatch(r"(\.[^.\s]+)+", ending)), "`suffixes` are endings such as ('.csv',)", suffix=ending)
    for file, content in _own_samples(choice):
        require(takes(choice, file, content), "neither `recognises` nor `suffixes` takes its own sample", file=file)
    require(any(_samples(choice)), "it cannot be tried, so it needs `samples`")


def gives_readings(choice: Candidate) -> None:
    for file, content in _samples(choice):
        require(_readings(choice, file, content).count > 0, "its sheets hold no reading", file=file)


def repeatability(choice: Candidate) -> None:
    for file, content in _samples(choice):
        first, second = (_readings(choice, file, content).to_dict() for _ in range(2))
        require(first == second, "two calls gave different readings", file=file)


def refuses_damaged_files(choice: Candidate) -> None:
    """A damaged file is the user's to mend, so it must not be reported as a fault in the plugin."""
    for file, content in _samples(choice):
        ends = sorted({len(content) * eighths // 8 for eighths in range(8)})
        damaged = {f"cut after {end} bytes": content[:end] for end in ends}
        damaged["with stray bytes at its end"] = content + b"\xff\x00?\n"
        for damage, rest in damaged.items():
            try:
                with suppress(InputError):
                    if takes(choice, file, rest):
                        read_content(rest, file, own_registry(choice))
            except PluginError as error:
                raise BrokenRuleError(f"{error}, on {file} {damage}. Raise UnsuitableError instead") from None


def keeps_ordinary_files(choice: Candidate) -> None:
    """An outside reader outranks the shipped ones, so it must read rightly any ordinary file that it takes."""
    for file, content in _ordinary_files(choice):
        try:
            found = [(each.element, *each.values) for each in _readings(choice, file, content).series]
        except (InputError, PluginError):
            found = []
        complaint = "it takes an ordinary file from tankframe's own readers, and misreads it. Narrow its `recognises`"
        require(found == [("roof", 3.9)], complaint, file=file)


RULES: tuple[Rule, ...] = (
    takes_its_samples,
    keeps_ordinary_files,
    gives_readings,
    repeatability,
    refuses_damaged_files,
)
