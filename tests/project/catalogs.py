"""Brings each language's catalog up to date with the source: python tests/project/catalogs.py"""

import ast
import io
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from tankframe.analyses.report.input_sections import option_title
from tankframe.inputs.plugins import load_registry
from tankframe.outputs.languages import LANGUAGES
from tankframe.outputs.languages.catalog import FOLDER

ROOT = Path(__file__).parents[2]


def english_texts():
    """Each template and phrase of the source, and each title and label of a shipped plugin, with its file or hook."""
    found = {}
    for path in sorted((*ROOT.glob("tankframe/**/*.py"), *ROOT.glob("plugins/**/*.py"))):
        calls = (each for each in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(each, ast.Call))
        for call in sorted(calls, key=lambda each: each.lineno):
            place = {"Message": 1, "phrase": 0}.get(getattr(call.func, "id", None))
            if place is not None and isinstance(call.args[place], ast.Constant):
                found.setdefault(call.args[place].value, path.relative_to(ROOT).as_posix())
    for plugin in (each.plugin for each in load_registry().entries):
        for text in filter(None, texts_of(plugin)):
            found.setdefault(str(text), plugin.hook)
    return found


def texts_of(plugin):
    """What a report may show of it."""
    yield from (plugin.label, getattr(plugin, "title", ""))
    if plugin.hook not in ("reader", "analysis", "section"):
        yield from (plugin.source, "" if "`" in plugin.summary else plugin.summary)
    if plugin.hook in ("element", "tank_data", "degradation"):
        yield from option_titles({key.removeprefix("loads."): each for key, each in plugin.options.items()})
    if plugin.hook != "calibration":
        yield from (key.replace("_", " ") for key, each in plugin.options.items() if each.get("x-assumed"))
    for each in getattr(plugin, "follow_ups", ()):
        yield from texts_of(each)
    for action in plugin.actions if plugin.hook == "catalog" else ():
        yield action.get("title")


def option_titles(schemas):
    for key, schema in schemas.items():
        if "distribution" not in schemas:
            yield option_title(key, schema)
            yield from schema.get("x-enum-titles", schema.get("enum", ()))
            yield from option_titles(schema.get("items", schema).get("properties", {}))


def catalog(language):
    with (FOLDER / f"{language}.po").open("rb") as stream:
        return read_po(stream, abort_invalid=True)


def english_of(entry):
    return entry.id[0] if entry.pluralizable else entry.id


def update(language):
    """Entries that the source no longer has are dropped, and new ones are left blank. Units have a context."""
    old, texts = catalog(language), english_texts()
    new = Catalog(locale=language, project="tankframe", header_comment=old.header_comment, fuzzy=False)
    new.mime_headers, new.creation_date, new.revision_date = old.mime_headers, old.creation_date, old.revision_date
    entries = {}
    for entry in filter(lambda each: each.id, old):
        entries.setdefault(english_of(entry), []).append(entry)
    for text in [*(text for text, own in entries.items() if own[0].context == "unit"), *texts]:
        for entry in entries.get(text, ()):
            new.add(entry.id, entry.string, context=entry.context, user_comments=entry.user_comments)
        if text in texts and new.get(text) is None:
            new.add(text, "")
    stream = io.BytesIO()
    for entry in new:
        entry.flags.clear()
    write_po(stream, new, width=120, no_location=True)
    (FOLDER / f"{language}.po").write_bytes(stream.getvalue().rstrip() + b"\n")


if __name__ == "__main__":
    for language in LANGUAGES[1:]:
        update(language)
