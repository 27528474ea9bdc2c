"""Everything that a user's program may rely on, a line for each.

Run it to add what is new to promises.txt. It removes nothing, since a promise is for good.
"""

import functools
import inspect
import re
from pathlib import Path

import attrs
import click

import tankframe
from tankframe import api
from tankframe.analyses.design.problem import DesignEvaluation
from tankframe.analyses.plan.evaluation import Evaluation, Evaluator
from tankframe.cli.main import tankframe as commands
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.study.library import SHELVES, shelf
from tankframe.inputs.study.schemas import read_schema, schema_names, study_schema
from tankframe.kernel import specs
from tankframe.kernel.errors import Problem

PROMISES = Path(__file__).with_name("promises.txt")
OF_A_STUDY = ("tank", "horizon", "step", "target", "warnings", "to_dict", "readings", "evidence")


def arguments(name, function):
    """The place of each that has one, and whether it is needed."""
    own = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for place, each in enumerate(own):
        # A new keyword before `**options` moves nothing for a caller, so `**options` keeps one place.
        place = min(place, 1) if each.kind == each.VAR_KEYWORD else place
        where = each.name if each.kind == each.KEYWORD_ONLY else f"{place}:{each.name}"
        yield f"{name}({where})"
        if each.default is not each.empty:
            yield f"{name}({where}) is optional"


def assigned(kind):
    """The attributes that a plain class gives itself."""
    if attrs.has(kind) or not inspect.isfunction(vars(kind).get("__init__")) or kind is api.Probability:
        return []
    return re.findall(r"\bself\.(\w+)", inspect.getsource(kind.__init__))


def members(name, kind):
    fields = [each.name for each in attrs.fields(kind)] if attrs.has(kind) else []
    bases = [base for base in kind.__mro__ if base.__module__.startswith("tankframe")]
    declared = [each for base in bases for each in (*vars(base), *assigned(base))]
    for member in OF_A_STUDY if kind is tankframe.Study else dict.fromkeys([*fields, *declared]):
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if callable(getattr(kind, member, None)):
                yield from arguments(f"{name}.{member}", getattr(kind, member))


def python_names():
    # These are reached through what is exported.
    for kind in (Problem, Evaluator, Evaluation, DesignEvaluation):
        yield from members(kind.__name__, kind)
    for module in (tankframe, tankframe.plots, api):
        for exported in module.__all__:
            name, value = f"{module.__name__}.{exported}", getattr(module, exported)
            yield name
            if inspect.isfunction(value):
                yield from arguments(name, value)
            elif (
                inspect.isclass(value) and value.__module__.startswith("tankframe") and not hasattr(value, "__origin__")
            ):
                yield from members(name, value)
                # Plugins build these, some of them by position.
                if module is api and attrs.has(value):
                    yield from (each for each in arguments(name, value) if ":" in each and "optional" not in each)


def command_names(command, path):
    yield path
    for parameter in command.params:
        yield from (f"{path} {each}" for each in parameter.opts if each.startswith("-"))
    for name in command.list_commands(None) if isinstance(command, click.Group) else ():
        yield from command_names(command.get_command(None, name), f"{path} {name}")


def keys(schema, path, seen):
    """A record that stands in several places is listed under the first, and wherever it has been promised."""
    shape = tuple(schema.get("properties", ()))
    is_listed = shape not in seen or any(f"{path}.{name}" in promised() for name in shape)
    for name in shape if is_listed else ():
        yield f"{path}.{name}"
        yield from keys(schema["properties"][name], f"{path}.{name}", seen)
    seen.add(shape)
    for part in (schema.get("items"), schema.get("additionalProperties")):
        if isinstance(part, dict):
            yield from keys(part, path, seen)


def surface():
    lines = [*python_names(), *command_names(commands, "command tankframe")]
    lines += [f"hook {name}" for name in vars(specs) if name.startswith("tankframe_")]
    for plugin in (each.plugin for each in load_registry().entries if each.provider.name == "tankframe"):
        lines += [f"plugin {plugin.hook} {plugin.name} {option}".strip() for option in ("", *plugin.options)]
    lines += [f"library {kind} {name}" for kind in SHELVES for name in shelf(kind)]
    lines += keys(study_schema(load_registry()), "study", set())
    seen = set()
    for name in (each for each in schema_names() if each not in ("study", "tank", "corrosion")):
        lines += keys(read_schema(name), f"json {name}", seen)
    return set(lines)


@functools.cache
def promised():
    return set(PROMISES.read_text("utf-8").splitlines())


if __name__ == "__main__":
    PROMISES.write_text("".join(f"{line}\n" for line in sorted(promised() | surface())), "utf-8")
