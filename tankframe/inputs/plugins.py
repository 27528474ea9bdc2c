"""Finding plugins: the shipped list, entry points, folders of single files, and a program's own records."""

import hashlib
import importlib
import importlib.metadata
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from types import ModuleType

from tankframe.inputs.cells.delimited import read_delimited
from tankframe.inputs.quantile_tables import BY_QUANTILES
from tankframe.kernel.choice import Provider
from tankframe.kernel.errors import InputError, PluginError, Problem
from tankframe.kernel.records import Plugin, Reader
from tankframe.kernel.registry import Registered, Registry, plugins_in
from tankframe.kernel.sheets import Sheet

SHIPPED_MODULE = "tankframe_plugins"
_ZIP_OR_XLS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def _is_workbook(content: bytes) -> bool:
    return content.startswith(_ZIP_OR_XLS)


def _is_text(content: bytes) -> bool:
    return not _is_workbook(content)


def _read_workbook(content: bytes, file: str) -> list[Sheet]:
    # Slow to load, and most studies do not need it.
    from tankframe.inputs.cells.workbooks import read_workbook

    return read_workbook(content, file)


# The content tells the format, since exports often have the wrong ending.
_READERS = (
    Reader(
        name="delimited-text",
        label="delimited text",
        summary="CSV, TSV and other delimited text, in Unicode or a Windows code page.",
        source="tankframe's own",
        function=read_delimited,
        suffixes=(".csv", ".tsv", ".txt"),
        recognises=_is_text,
        samples=[b"element,date,thickness_mm\nroof,2026-05-12,3.9\n"],
    ),
    Reader(
        name="spreadsheet-workbook",
        label="workbook",
        summary="Excel and OpenDocument workbooks, with their per cents, units in formats and hidden cells.",
        source="tankframe's own",
        function=_read_workbook,
        suffixes=(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
        recognises=_is_workbook,
    ),
)


def load_registry(folders: Iterable[str | Path] = (), given: Iterable[Registered] = ()) -> Registry:
    """The shipped and installed plugins, those that are `given`, and those in the `.py` files of these folders."""
    installed = _installed()
    entries = [*installed.entries, *given]
    for folder in dict.fromkeys(Path(folder).resolve() for folder in folders):
        if not folder.is_dir():
            raise InputError(Problem("there is no such plugin folder", "Check the path.", str(folder)))
        for path in sorted(folder.glob("*.py")):
            if not path.name.startswith(("test_", "conftest.", "_", ".")):
                entries += _file_plugins(path, path.read_bytes())
    return Registry(tuple(entries), installed.warnings)


def session_plugins(records: Plugin | Iterable[Plugin]) -> list[Registered]:
    """Records that come from a running program, such as a notebook, and so have no file or version to cite."""
    listed = list(records) if isinstance(records, Iterable) and not isinstance(records, str) else [records]
    for each in (each for each in listed if not isinstance(each, Plugin)):
        fix = "Give a record, as `WearLaw(name=..., function=..., ...)`. A folder of files goes in `plugins_dirs`."
        raise InputError(Problem(f"`plugins` holds a value of type {type(each).__name__}, which is no plugin", fix))
    return plugins_in(listed, Provider("a Python session", "not saved"))


@cache
def _installed() -> Registry:
    from tankframe.version import __version__
    from tankframe_plugins import SHIPPED

    shipped = Provider("tankframe", __version__, SHIPPED_MODULE)
    entries = plugins_in([*map(importlib.import_module, SHIPPED), *_READERS, BY_QUANTILES], shipped)
    warnings = []
    for point in importlib.metadata.entry_points(group="tankframe"):
        provider = Provider(
            *((point.dist.name, point.dist.version) if point.dist else (point.name, "")), module=point.module
        )
        try:
            entries += plugins_in([point.load()], provider)
        except Exception as error:
            warnings.append(f"The plugin package {provider.name} failed to load ({_describe(error)}).")
    return Registry(tuple(entries), tuple(warnings))


@cache
def _file_plugins(path: Path, content: bytes) -> list[Registered]:
    checksum = hashlib.sha256(content).hexdigest()[:12]
    # The name is the same in every process, so that the plugin's functions can be pickled.
    place = hashlib.sha256(bytes(path)).hexdigest()[:8]
    module = ModuleType(f"tankframe_file_{path.stem.replace('.', '_')}_{place}_{checksum}")
    module.__file__ = str(path)
    module = sys.modules.setdefault(module.__name__, module)
    try:
        if "__builtins__" not in vars(module):
            exec(compile(content, path, "exec"), vars(module))
        return plugins_in([module], Provider(path.name, f"sha256:{checksum}"))
    except Exception as error:
        del sys.modules[module.__name__]
        raise PluginError(f"the plugin file {path} failed to load: {_describe(error)}") from error


def _describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"
