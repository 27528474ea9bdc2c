"""A study's data from its file, and back into that file's text with the comments kept."""

import copy
import io
import re
from contextlib import suppress
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from tankframe.inputs.study.layers import SECTIONS, spelt_out
from tankframe.inputs.study.yaml_reader import read_yaml
from tankframe.kernel.errors import InputError

# The first branch passes over a quoted value, in which a # is no comment.
_COMMENT = re.compile(r"""(?<![^\s\[{,])(?:"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')|(?<!\S)(#.*)""")


def editable(data: dict[str, Any]) -> dict[str, Any]:
    """A copy with each short form written out, so that the pages meet only one."""
    study = spelt_out(copy.deepcopy(data))
    study |= {name: {"base": study[name]} for name in SECTIONS if isinstance(study.get(name), str)}
    if "readings" in study:
        entries = study["readings"] if isinstance(study["readings"], list) else [study["readings"]]
        study["readings"] = [each if isinstance(each, dict) else {"file": each} for each in entries if each is not None]
    return study


def study_text(data: dict[str, Any], earlier: str) -> str:
    """The data as YAML, laid out as the `earlier` text is. A comment that has lost its place goes to the end."""
    text = _edited(earlier, data) or _dumped(data)
    kept = set(_comments(text))
    lost = [each for each in _comments(earlier) if each not in kept]
    return "\n".join([text, *lost, ""]) if lost else text


def _edited(text: str, data: dict[str, Any]) -> str:
    """Empty if the text cannot be made to say just that, as when a changed value is shared through an alias."""
    with suppress(InputError, YAMLError, ValueError):
        # Our own reader goes first. It refuses tags and limits aliases, so ruamel.yaml's loader meets neither.
        if (before := _data_of(text)) in (None, data):
            return text if before else ""
        edited = _dumped(_updated(_yaml().load(text), before, data))
        return edited if _data_of(edited) == data else ""
    return ""


def _data_of(text: str) -> dict[str, Any] | None:
    data = read_yaml(text, "")[0]
    return editable(data) if isinstance(data, dict) else None


def _updated(node: Any, before: Any, after: Any) -> Any:
    """ruamel.yaml's node, which means `before`, changed only where `after` differs."""
    if before == after:
        return node
    if all(isinstance(each, dict) for each in (node, before, after)):
        for name in before.keys() - after.keys():
            node.pop(name, None)
        for name, value in after.items():
            node[name] = _updated(node[name], before[name], value) if name in node and name in before else value
    elif all(isinstance(each, list) for each in (node, before, after)) and len(node) == len(before):
        before = list(before)
        # A row that was taken out goes first, so that the others keep their own comments.
        for place in reversed(range(len(before))):
            if len(before) > len(after) and before[place] not in after:
                del node[place], before[place]
        for place, (was, value) in enumerate(zip(before, after, strict=False)):
            node[place] = _updated(node[place], was, value)
        node.extend(after[len(before) :])
    else:
        return after
    return node


def _yaml() -> YAML:
    yaml = YAML(pure=True)
    yaml.preserve_quotes, yaml.width = True, 4096
    yaml.indent(mapping=2, sequence=4, offset=2)
    return yaml


def _dumped(data: Any) -> str:
    stream = io.StringIO()
    _yaml().dump(data, stream)
    return stream.getvalue()


def _comments(text: str) -> list[str]:
    return [each.rstrip() for each in _COMMENT.findall(text) if each]
