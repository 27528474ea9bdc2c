"""Write the files that follow from the code: the result schemas, docs/reference.md and docs/papers.md.

Run `python docs/generate.py` after changing a result, a command, a plugin, the study schema or a paper's claims.
A test fails while they are stale.
"""

import inspect
import json
import types
import typing
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click

import tankframe
from tankframe.analyses.sections import sections_of
from tankframe.cli.main import tankframe as commands
from tankframe.cli.plugins import option_rows
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.study.schemas import study_schema
from tankframe.kernel.records import RECORD_TYPES
from tankframe.kernel.sections import Bullets, Table
from tankframe.outputs.files import write_atomically
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording, readable
from tankframe.plain import shown_fields

ROOT = Path(__file__).resolve().parent.parent
PAPERS_PAGE = ROOT / "docs" / "papers.md"
RESULTS = {
    "assess": tankframe.Assessment,
    "compare": tankframe.Comparison,
    "plan": tankframe.Plan,
    "design": tankframe.Design,
    "backtest": tankframe.Backtest,
    "readings": tankframe.Readings,
    "report": tankframe.Report,
    "fleet": tankframe.Fleet,
    "fit": tankframe.Fit,
    "papers": tankframe.Papers,
}
SIMPLE_TYPES = {str: "string", float: "number", int: "integer", bool: "boolean", type(None): "null"}


def schema_of(annotation: Any) -> dict[str, Any]:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if annotation in SIMPLE_TYPES:
        return {"type": SIMPLE_TYPES[annotation]}
    if origin in (types.UnionType, typing.Union):
        own = schema_of(arguments[0])
        return own | {"type": [schema_of(each)["type"] for each in arguments]}
    if origin is tuple:
        return {"type": "array", "items": schema_of(arguments[0])}
    if origin is Mapping:
        return {"type": "object"} | ({} if arguments[1] is Any else {"additionalProperties": schema_of(arguments[1])})
    # Later releases may add fields, so a result's schema stays open.
    properties = {field.name: schema_of(field.type) for field in shown_fields(annotation)}
    description = " ".join(inspect.getdoc(annotation).split())
    return {"description": description, "type": "object", "properties": properties, "required": list(properties)}


def table(header: list[str], rows: list[Any]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def key_rows(schema: dict[str, Any], prefix: str = "") -> Iterator[list[str]]:
    for name, member in schema.get("properties", {}).items():
        default = "required" if name in schema.get("required", []) else member.get("default", "")
        about = member.get("description", "") + " May be a distribution." * bool(member.get("x-distribution"))
        yield [f"`{prefix}{name}`", member.get("x-unit", ""), "" if default in ({}, []) else str(default), about]
        inner = member.get("items", member)
        is_copy = prefix == "corrosion." and name != "shell"
        if not (inner.get("x-distribution") or inner.get("x-hook") or inner.get("x-brief") or is_copy):
            yield from key_rows(inner, f"{prefix}{name}{'.N' if 'items' in member else ''}.")


def command_sections(group: click.Group, parent: click.Context) -> Iterator[str]:
    for name in group.list_commands(parent):
        command = group.get_command(parent, name)
        context = click.Context(command, parent, name, terminal_width=100)
        if isinstance(command, click.Group):
            yield from command_sections(command, context)
        else:
            # Click remembers the help option's names from its first use, so that line is left out.
            text = command.get_help(context).rpartition("\n")[0].removesuffix("\n\nOptions:")
            yield f"### {context.command_path}\n\n```text\n{text}\n```"


def plugin_sections() -> Iterator[str]:
    for hook in RECORD_TYPES:
        for entry in load_registry().of_hook(hook):
            plugin = entry.plugin
            if entry.provider.name == "tankframe":
                yield f"### `{plugin.name}` ({plugin.noun})\n\n{plugin.summary}"
                if plugin.options:
                    rows = [[f"`{name}`", *rest] for name, *rest in option_rows(plugin)]
                    yield table(["option", "unit", "default", "meaning"], rows)


def papers_page(result: tankframe.Papers) -> str:
    """What `tankframe papers` prints, as Markdown."""
    words = Wording(UNITS["si"])
    parts = [
        "# The papers beside our results",
        "Generated from `tankframe papers`. `tankframe papers NAME` runs one [paper](methods.md), and `-o FILE.html` "
        "draws the schedules.",
    ]
    for title, _, blocks in readable(sections_of(result)):
        parts += [f"## {words(title)}"] if title else []
        for block in blocks:
            if isinstance(block, Table):
                worded = words.table(block)
                parts.append(table(worded.header, worded.rows))
            elif isinstance(block, Bullets):
                parts.append("\n".join(f"{number}. {words(item)}" for number, item in enumerate(block.items, 1)))
            else:
                parts.append(words(block.text))
    return "\n\n".join(parts) + "\n"


def generated_files() -> dict[Path, str]:
    """All but the papers' page, which takes seconds to compute."""
    sections = [
        "# Reference",
        "Generated by `python docs/generate.py`. [Studies](studies.md) explains how the keys combine.",
        "## Study keys",
        "`N` stands for a position in a list, from 0.",
        table(["key", "unit", "default", "meaning"], list(key_rows(study_schema(load_registry())))),
        "## Commands",
        *command_sections(commands, click.Context(commands, info_name="tankframe", **commands.context_settings)),
        "## Plugins",
        *plugin_sections(),
    ]
    files = {ROOT / "docs" / "reference.md": "\n\n".join(sections) + "\n"}
    for name, result in RESULTS.items():
        head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": f"The result of tankframe {name}"}
        text = json.dumps(head | schema_of(result), indent=2, ensure_ascii=False)
        files[ROOT / "schemas" / f"{name}.schema.json"] = text + "\n"
    return files


if __name__ == "__main__":
    for path, text in (generated_files() | {PAPERS_PAGE: papers_page(tankframe.papers())}).items():
        write_atomically(path, text)
