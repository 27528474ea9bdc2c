"""Catalogs: a TOML file for each."""

from collections.abc import Iterator

from tankframe.api import Catalog, hookimpl
from tankframe_plugins.data import fields_beside


@hookimpl
def tankframe_catalog() -> Iterator[Catalog]:
    return (Catalog(**fields) for fields in fields_beside(__file__))
