"""Finding plugins: the shipped list, entry points, and folders of single files."""

import hashlib
import importlib
import importlib.metadata
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from types import ModuleType

from tankframe.kernel.choice import Provider
from tankframe.kernel.errors import InputError, PluginError, Problem
from tankframe.kernel.registry import Registered, Registry, plugins_in


def load_registry(folders: Iterable[str | Path] = ()) -> Registry:
    """The shipped and installed plugins, and those in the `.py` files of these folders."""
    installed = _installed()
    entries = list(installed.entries)
    for folder in dict.fromkeys(Path(folder).resolve() for folder in folders):
        if not folder.is_dir():
            raise InputError(Problem("there is no such plugin folder", "Check the path.", str(folder)))
        for path in sorted(folder.glob("*.py")):
            if not path.name.startswith(("test_", "conftest.", "_", ".")):
                entries += _file_plugins(path, path.read_bytes())
    return Registry(tuple(entries), installed.warnings)


@cache
def _installed() -> Registry:
    from tankframe.version import __version__
    from tankframe_plugins import SHIPPED

    shipped = Provider("tankframe", __version__, "tankframe_plugins")
    entries = plugins_in([importlib.import_module(name) for name in SHIPPED], shipped)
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
