"""Every name of `tankframe` and `tankframe.api` says what it takes and holds, and its examples run."""

import ast
import doctest
import inspect
import re
from importlib import import_module
from itertools import pairwise

import attrs
import pytest

import tankframe
from tankframe import api

EXPORTS = [(module, name) for module in (tankframe, api) for name in module.__all__]
each_export = pytest.mark.parametrize(("module", "name"), EXPORTS, ids=[name for _, name in EXPORTS])
# The rest of a study is internal.
OF_A_STUDY = ("tank", "horizon", "step", "target", "warnings", "to_dict")


def is_own_class(value):
    return inspect.isclass(value) and value.__module__.startswith("tankframe") and not hasattr(value, "__origin__")


def alias_docstring(module, name):
    """An alias has no `__doc__` of its own: its docstring is the string that follows its assignment."""
    imports = (node for node in ast.walk(ast.parse(inspect.getsource(module))) if isinstance(node, ast.ImportFrom))
    home = next(node.module for node in imports if name in (each.name for each in node.names))
    for node, after in pairwise(ast.parse(inspect.getsource(import_module(home))).body):
        if re.match(rf"{name}(:| =)", ast.unparse(node)) and isinstance(after, ast.Expr):
            return after.value.value
    return None


def unmentioned(names, docstring):
    """A name is mentioned in backticks, or at the head of a numpydoc entry."""
    heads = re.findall(r"(?m)^(\**\w+(?:, \**\w+)*)(?: : .*)?$", inspect.cleandoc(docstring))
    mentioned = set(re.findall(r"\w+", " ".join([*heads, *re.findall(r"`([^`]+)`", docstring)])))
    return [name for name in names if name not in mentioned]


def function_faults(function):
    if not function.__doc__:
        return [f"{function.__qualname__} has no docstring"]
    arguments = [name for name in inspect.signature(function).parameters if name not in ("self", "cls")]
    return [f"{function.__qualname__} leaves out `{name}`" for name in unmentioned(arguments, function.__doc__)]


def class_faults(kind):
    if not kind.__doc__:
        return [f"{kind.__name__} has no docstring"]

    def is_public(name):
        return name in OF_A_STUDY if kind is tankframe.Study else not name.startswith("_")

    # An inherited field may be told of where it is defined.
    told = "\n".join(inspect.cleandoc(base.__doc__ or "") for base in kind.__mro__ if is_own_class(base))
    fields = filter(is_public, attrs.fields_dict(kind) if attrs.has(kind) else ())
    faults = [f"{kind.__name__} leaves out `{name}`" for name in unmentioned(fields, told)]
    for name, member in inspect.getmembers(kind, inspect.isroutine):
        if is_public(name) and (getattr(member, "__module__", None) or "").startswith("tankframe") and callable(member):
            faults += function_faults(member)
    return faults


@each_export
def test_it_tells_its_arguments_and_fields(module, name):
    value = getattr(module, name)
    if inspect.isfunction(value):
        assert not function_faults(value)
    elif is_own_class(value):
        assert not class_faults(value)
    else:
        assert value.__doc__ if inspect.ismodule(value) else alias_docstring(module, name)


@each_export
def test_its_examples_run(module, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    value, runner = getattr(module, name), doctest.DocTestRunner()
    for examples in (
        doctest.DocTestFinder().find(value, name) if inspect.isfunction(value) or is_own_class(value) else ()
    ):
        runner.run(examples)
    assert not runner.failures
    assert runner.tries or not (module is tankframe and inspect.isfunction(value)), "it needs an example"


def test_what_is_left_out_is_noticed():
    @attrs.frozen
    class Plate:
        """A plate, with a width.

        Attributes
        ----------
        length, thickness : float
        """

        __module__ = "tankframe"
        length: float
        thickness: float
        width: float

    def worn(plate, years):
        """The `plate` after some years."""

    assert class_faults(Plate) == ["Plate leaves out `width`"]
    assert [each.rpartition(" ")[2] for each in function_faults(worn)] == ["`years`"]
