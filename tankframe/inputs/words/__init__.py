"""The words that the importer, the drafts and the registers know, from a TOML file for each language.

Code asks by a template: a regular expression in which `{table.entry}` stands for that entry's words in every language.
"""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path

FOLDER = Path(__file__).parent
LATIN_TO_CYRILLIC = str.maketrans("aceiopxykmtbh", "асеіорхукмтвн")


@cache
def vocabulary() -> dict[str, dict[str, list[str]]]:
    """By table and entry, the alternatives of all the languages. English comes first, and lists every entry."""
    tables: dict[str, dict[str, list[str]]] = {}
    for path in sorted(FOLDER.glob("*.toml"), key=lambda each: (each.stem != "en", each.stem)):
        for table, entries in tomllib.loads(path.read_text(encoding="utf-8")).items():
            if path.stem == "en":
                tables[table] = {entry: [] for entry in entries}
            for entry, words in entries.items():
                known = tables[table][entry]
                known += [each for each in ([words] if isinstance(words, str) else words) if each and each not in known]
    return tables


def _expanded(template: str) -> str:
    def words(found: re.Match[str]) -> str:
        return f"(?:{_expanded('|'.join(vocabulary()[found[1]][found[2]])) or '(?!)'})"

    return re.sub(r"\{([a-z-]+)\.([^{}]+)\}", words, template)


@cache
def pattern(template: str) -> re.Pattern[str]:
    """The template as a regular expression, in which case does not count."""
    return re.compile(_expanded(template), re.IGNORECASE)


@cache
def _whole_words(template: str) -> re.Pattern[str]:
    return pattern(rf"(?<!\w)(?:{template})(?!\w)")


def says(text: str, template: str) -> re.Match[str] | None:
    """Where the text first has the template, as whole words."""
    return _whole_words(template).search(text)


def mentions(text: str, template: str) -> Iterator[re.Match[str]]:
    """Each place where the text has the template, as whole words."""
    return _whole_words(template).finditer(text)


def is_just(text: str, template: str) -> bool:
    """Whether the text is the template, and nothing else."""
    return pattern(template).fullmatch(text) is not None


def without(text: str, template: str) -> str:
    """The text less the template's words, with single spaces."""
    return " ".join(_whole_words(template).sub(" ", text).split())


@cache
def entries(table: str) -> dict[str, str]:
    """The template of each of a table's entries, by its name."""
    return {entry: f"{{{table}.{entry}}}" for entry in vocabulary()[table]}


def which(text: str, table: str) -> str | None:
    """The first entry of a table that the whole text is."""
    return next((entry for entry, template in entries(table).items() if is_just(text, template)), None)


@lru_cache(maxsize=16384)
def words_of(text: str) -> str:
    """Lower-case words and numbers, one space apart."""
    plain = re.sub("['’ʼ`]", "", unicodedata.normalize("NFKC", text[:300].replace("#", " no ").replace("№", " no ")))
    words = re.findall(r'[^\W\d_]+|\d+|[%°"”]', plain.casefold().replace("ё", "е"))
    # Typists mix Latin letters into Cyrillic words, above all the Ukrainian і.
    return " ".join(word.translate(LATIN_TO_CYRILLIC) if re.search("[а-ґ]", word) else word for word in words)
