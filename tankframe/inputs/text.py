"""Decoding users' files."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager

from attrs import evolve

from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.messages import Message

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(content: bytes, file: str) -> tuple[str, str | None]:
    """A file's text with plain line ends, and a warning if its code page had to be guessed."""
    encoding, warning = _unicode_encoding(content), None
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        guess = None if encoding else _code_page(content)
        if guess is None:
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(Problem("this is not readable text", "Save it as UTF-8.", file, line)) from None
        text = content.decode(guess, errors="replace")
        warning = Message(
            "guessed-encoding",
            "{file} is not in UTF-8, and was read as {encoding}. If names look wrong, save it as UTF-8.",
            file=file,
            encoding=guess,
        )
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(Problem("this is not a text file", "Check that it is the right file.", file))
    return re.sub(r"\r+\n|\r", "\n", text), warning


def with_encoding_hint(problem: Problem, warning: str | None) -> Problem:
    """The problem, with `decode`'s warning as a possible cause if it quotes text that a wrong guess would garble."""
    if not warning or problem.message.isascii():
        return problem
    return evolve(problem, fix=f"{problem.fix} The cause may be the encoding: {warning}".lstrip())


@contextmanager
def encoding_hints(warning: str | None) -> Iterator[None]:
    """Apply `with_encoding_hint` to the problems of any InputError that is raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(*(with_encoding_hint(each, warning) for each in error.problems)) from None


def _unicode_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark gives; or UTF-16, which shows in its many zero bytes."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4000]
    zeros_at_even = head[::2].count(0)
    zeros_at_odd = head[1::2].count(0)
    if max(zeros_at_even, zeros_at_odd) > len(head) / 10:
        return "utf-16-le" if zeros_at_odd > zeros_at_even else "utf-16-be"
    return None


def _code_page(content: bytes) -> str:
    """Cyrillic words are runs of high bytes that touch no Latin letter; Western accents stand within Latin words."""
    sample = content[:200_000]
    runs = re.findall(rb"(?<![A-Za-z\x80-\xff])[\x80-\xff]{2,}(?![A-Za-z\x80-\xff])", sample)
    # A no-break space is a letter in cp866, and a run of one sign is a rule or a ditto.
    runs = [run.lstrip(b"\xa0") for run in runs if len(set(run)) > 1 or run in (b"\xec\xec", b"\xac\xac")]
    letters = {
        page: sum(len(word) for run in runs for word in run.decode(page, "replace").split() if _is_cyrillic_word(word))
        for page in ("cp1251", "cp866")
    }
    letters["cp1251"] += len(re.findall(rb"\d[ \xa0]?[\xec\xf2\xf0\xe3](?![A-Za-z\x80-\xff])", sample))
    accents = len(re.findall(rb"[A-Za-z][\xc0-\xff](?![\x80-\xff]{2})|(?<![\x80-\xff])[\xc0-\xff][a-z]", sample))
    best = max(letters, key=letters.__getitem__)
    return best if letters[best] > accents else "cp1252"


def _is_cyrillic_word(word: str) -> bool:
    return bool(re.fullmatch("[«№]?(?:[А-ЯЁІЇЄҐ]{0,2}[а-яёіїєґ’]+|[А-ЯЁІЇЄҐ]{2,})[»°]?", word)) and len(word) > 1
