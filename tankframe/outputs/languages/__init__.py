"""The languages that results are shown in. JSON and CSV stay in English."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

from tankframe.kernel.errors import InputError, Problem, suggest

if TYPE_CHECKING:
    from tankframe.outputs.languages.catalog import Catalog

LANGUAGES = ("en", "uk")
# A figure is drawn by a callable that is given only the units, so the language cannot be an argument.
_current: ContextVar[str] = ContextVar("language", default="en")


def current_language() -> str:
    return _current.get()


def current_catalog() -> "Catalog | None":
    """None for English, which then does not wait for Babel."""
    if _current.get() == "en":
        return None
    from tankframe.outputs.languages.catalog import catalog_of

    return catalog_of(_current.get())


def local_number(english: str) -> str:
    """A number as written in English, with the current language's decimal and thousands marks."""
    catalog = current_catalog()
    return catalog.number(english) if catalog else english


@contextmanager
def in_language(name: str) -> Iterator[None]:
    """Within it, and in this thread alone, every `Wording` and all `Units` use that language."""
    if name not in LANGUAGES:
        raise InputError(Problem(f"there is no language '{name}'", suggest(name, LANGUAGES)))
    token = _current.set(name)
    try:
        yield
    finally:
        _current.reset(token)
