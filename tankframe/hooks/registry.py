"""Finding plugins: the shipped list, entry points, and folders of single files."""

import hashlib
import importlib
import importlib.metadata
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from types import ModuleType

import pluggy
from attrs import frozen

from tankframe.errors import InputError, PluginError, Problem, UnsuitableError, suggest
from tankframe.hooks import specs
from tankframe.hooks.records import RECORD_TYPES, Plugin


@frozen
class Provider:
    """Where a plugin came from: a distribution and its version, or a file and its checksum.

    `module` is the name under which an installed one is imported.
    """

    name: str
    version: str
    module: str = ""


@frozen
class Registered:
    plugin: Plugin
    provider: Provider


@frozen(eq=False)
class Registry:
    """Every plugin that was found, and a warning for each installed package that failed to load."""

    entries: tuple[Registered, ...]
    warnings: tuple[str, ...]

    def of_hook(self, hook: str) -> list[Registered]:
        return [entry for entry in self.entries if entry.plugin.hook == hook]

    def named(self, name: str) -> list[Registered]:
        """The plugins of that name, of any hook."""
        found = [entry for entry in self.entries if entry.plugin.name == name]
        if not found:
            fix = suggest(name, dict.fromkeys(entry.plugin.name for entry in self.entries))
            raise InputError(Problem(f"there is no plugin '{name}'", " ".join([fix, *self.warnings])))
        return found

    def find(self, hook: str, name: str) -> Registered:
        """The one plugin of that name; otherwise an UnsuitableError for the caller to place."""
        noun = RECORD_TYPES[hook].noun
        found = [entry for entry in self.of_hook(hook) if entry.plugin.name == name]
        if not found:
            fix = suggest(name, (entry.plugin.name for entry in self.of_hook(hook)))
            raise UnsuitableError(f"there is no {noun} '{name}'", " ".join([fix, *self.warnings]))
        if len(found) > 1:
            providers = " and ".join(entry.provider.name for entry in found)
            raise UnsuitableError(f"the {noun} '{name}' comes from {providers}", "Rename or remove one.")
        return found[0]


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
    from tankframe import __version__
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


def plugins_in(modules: Sequence[object], provider: Provider) -> list[Registered]:
    """The records that the modules' hooks yield. A record stands for itself."""
    # A manager for each provider tells us whose each record is.
    manager = pluggy.PluginManager("tankframe")
    manager.add_hookspecs(specs)
    # Hooks are called last in, first out.
    for module in reversed([each for each in modules if not isinstance(each, Plugin)]):
        manager.register(module)
    manager.check_pending()
    entries = [Registered(each, provider) for each in modules if isinstance(each, Plugin)]
    for hook, record_type in RECORD_TYPES.items():
        for yielded in getattr(manager.hook, f"tankframe_{hook}")():
            for record in yielded:
                if not isinstance(record, record_type):
                    raise TypeError(f"tankframe_{hook} yielded {type(record).__name__}, not a {record_type.noun}")
                entries.append(Registered(record, provider))
    return entries


def _describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"
