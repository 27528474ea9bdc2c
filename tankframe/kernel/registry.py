"""The plugins that were found, and who provides each."""

from collections.abc import Sequence
from types import ModuleType

import pluggy
from attrs import frozen

from tankframe.kernel import specs
from tankframe.kernel.choice import Provider
from tankframe.kernel.errors import InputError, Problem, UnsuitableError, suggest
from tankframe.kernel.records import RECORD_TYPES, Plugin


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


def _hooks_of(module: ModuleType) -> ModuleType:
    """The module with only its marked functions, since pluggy is slow to inspect all the rest."""
    hooks = ModuleType(module.__name__)
    vars(hooks).update(
        (name, each) for name, each in vars(module).items() if callable(each) and hasattr(each, "tankframe_impl")
    )
    return hooks


def plugins_in(modules: Sequence[object], provider: Provider) -> list[Registered]:
    """The records that the modules' hooks yield. A record stands for itself."""
    # A manager for each provider tells us whose each record is.
    manager = pluggy.PluginManager("tankframe")
    manager.add_hookspecs(specs)
    # Hooks are called last in, first out.
    for module in reversed([each for each in modules if not isinstance(each, Plugin)]):
        manager.register(_hooks_of(module) if isinstance(module, ModuleType) else module)
    manager.check_pending()
    entries = [Registered(each, provider) for each in modules if isinstance(each, Plugin)]
    for hook, record_type in RECORD_TYPES.items():
        for yielded in getattr(manager.hook, f"tankframe_{hook}")():
            for record in yielded:
                if not isinstance(record, record_type):
                    raise TypeError(f"tankframe_{hook} yielded {type(record).__name__}, not a {record_type.noun}")
                entries.append(Registered(record, provider))
    return entries
