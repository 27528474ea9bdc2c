"""The files of a new plugin, from the templates."""

import keyword
import re
import sys
from pathlib import Path
from string import Template

from tankframe.inputs.plugins import load_registry
from tankframe.kernel.errors import InputError, Problem, suggest
from tankframe.kernel.records import COMMANDS, RECORD_TYPES
from tankframe.outputs.files import write_atomically

_TEMPLATES = Path(__file__).parent / "templates"


def write_plugin(hook: str, name: str, folder: Path, *, package: bool) -> list[Path]:
    """Write a working plugin and its test, and give their paths. Nothing is overwritten."""
    hook = hook.replace("-", "_")
    # A hook may be given in the plural, as a study's `limit_states` is.
    hook = hook if hook in RECORD_TYPES else hook.removesuffix("s")
    if hook not in RECORD_TYPES:
        raise InputError(Problem(f"there is no hook '{hook}'", suggest(hook, RECORD_TYPES)))
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name) or len(name) > 60:
        raise InputError(Problem(f"'{name}' cannot name a plugin", "Use lower-case words with hyphens, as in my-law."))
    name, word = name.replace("_", "-"), name.replace("-", "_")
    if any(entry.plugin.name == name for entry in load_registry().of_hook(hook)):
        raise InputError(Problem(f"the {RECORD_TYPES[hook].noun} '{name}' exists", "Choose another name."))
    if hook == "analysis" and name in COMMANDS:
        raise InputError(Problem(f"'{name}' is a built-in command", "Choose another name."))
    # The module must not hide another, nor look like a test.
    taken = keyword.iskeyword(word) or word in {*sys.stdlib_module_names, *sys.modules, "pytest", "conftest"}
    module = f"tankframe_{word}" if package or taken or word.startswith("test_") else word
    templates = {f"{module}.py": hook, f"test_{word}.py": "test"}
    if package:
        folder, templates["pyproject.toml"] = folder / f"tankframe-{name}", "pyproject"
    for file in templates:
        if (folder / file).exists():
            raise InputError(Problem("the file exists", "Choose another name or folder.", str(folder / file)))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(Problem(f"cannot be made: {error.strerror}", file=str(folder))) from None
    for file, template in templates.items():
        text = Template((_TEMPLATES / f"{template}.txt").read_text(encoding="utf-8"))
        write_atomically(folder / file, text.substitute(name=name, word=word, module=module))
    return [folder / file for file in templates]
