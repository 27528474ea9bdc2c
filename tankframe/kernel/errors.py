"""Errors that reach users: bad input, and faults in plugins."""

from collections.abc import Iterable
from difflib import get_close_matches

from attrs import frozen


@frozen
class Problem:
    """One thing wrong with the input: where it is, what it is, and the likely fix."""

    message: str
    fix: str = ""
    file: str = ""
    line: int | None = None
    key: str = ""

    def __str__(self) -> str:
        file = f"{self.file}:{self.line}" if self.line else self.file
        text = ": ".join(part for part in (file, self.key, self.message) if part)
        return f"{text}. {self.fix}" if self.fix else text


class TankframeError(Exception):
    """The base of every error that tankframe raises on purpose."""


class InputError(TankframeError):
    """The input is wrong.

    Attributes
    ----------
    problems : tuple
        Everything that was found. Each has a `message`, a `fix`, and its `file`, `line` and `key` if they are known.
    """

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class PluginError(TankframeError):
    """A plugin raised, or returned something it must not."""


class UnsuitableError(Exception):
    """Raised by a plugin whose options, or whose method, do not suit the study. The user sees it as bad input.

    Parameters
    ----------
    message : str
        What is wrong, as a clause with no full stop.
    fix : str
        What to do, as a sentence.
    option : str, optional
        The option at fault. With none, the error points at the plugin's entry in the study.
    """

    def __init__(self, message: str, fix: str = "", option: str | None = None) -> None:
        super().__init__(message)
        self.message, self.fix, self.option = message, fix, option


def suggest(word: object, choices: Iterable[str]) -> str:
    """The fix for an unknown name: its near match, or else the choices."""
    names = list(choices)
    near = get_close_matches(str(word)[:100].lower(), names, n=1, cutoff=0.7)
    if near:
        return f"Did you mean '{near[0]}'?"
    if not names:
        return "Nothing can be given here."
    return f"The choices are: {', '.join(names[:30])}{', …' if len(names) > 30 else ''}."
