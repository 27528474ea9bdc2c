"""The languages that results are shown in. JSON and CSV stay in English."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tankframe.kernel.errors import InputError, Problem, suggest

LANGUAGES = ("en", "uk")
# A figure is drawn by a callable that is given only the units, so the language cannot be an argument.
_current: ContextVar[str] = ContextVar("language", default="en")


def current_language() -> str:
    return _current.get()


@contextmanager
def in_language(name: str) -> Iterator[None]:
    """Within it, and in this thread alone, every new `Wording` speaks that language."""
    if name not in LANGUAGES:
        raise InputError(Problem(f"there is no language '{name}'", suggest(name, LANGUAGES)))
    token = _current.set(name)
    try:
        yield
    finally:
        _current.reset(token)
