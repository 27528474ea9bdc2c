"""How a result becomes a page. Analyses do not import outputs, so the package's top plugs the writers in here."""

from collections.abc import Callable

writers: dict[str, Callable[..., str]] = {}
